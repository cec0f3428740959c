"""Terms, atoms and rules; grammars; source positions."""
