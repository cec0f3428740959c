"""Compiled ways of changing a state, from which `native` and the windows build their moves."""
