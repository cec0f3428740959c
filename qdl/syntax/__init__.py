"""Terms, atoms and rules; grammars; fact files; source positions."""
