"""The proof that a compiled model is right: its steps, the log that collects them, and lemmas."""
