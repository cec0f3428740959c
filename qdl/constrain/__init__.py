"""From a ground answer set program to its constraint model, and presolve."""
