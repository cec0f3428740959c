"""Samplers, exact solving, strategies and splitting."""
