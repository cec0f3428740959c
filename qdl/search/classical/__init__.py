"""Answers by classical engines, for `eval` and `explain`. `solve` never comes here."""
