"""What `qdl certify` claims about a model or an answer, and the hints that let Lean check it."""
