"""Soufflé's dialect: its grammar, declarations and inputs, translated to Datalog or to ASP."""
