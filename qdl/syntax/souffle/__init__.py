"""Soufflé's dialect: its grammar and declarations, translated to Datalog or to ASP."""
