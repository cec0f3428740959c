"""Chips, simulated or real, as samplers."""
