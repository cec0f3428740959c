"""Clauses, gates, weights and the encodings; the compiled model."""
