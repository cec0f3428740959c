"""An answer as tables that read back as the same facts."""
