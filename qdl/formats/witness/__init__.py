"""Lean witnesses: their content, their text, and having Lean check them."""
