"""The energy of every assignment of a small model: its minima, their barriers, and a walk."""
