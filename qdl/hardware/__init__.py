"""Topologies, embedding, precision and devices."""
