"""Sweeps: every combination of programs and settings, measured, stored and resumed."""
