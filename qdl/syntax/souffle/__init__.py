"""Soufflé's dialect: its grammar, declarations and inputs, translated for either route."""
