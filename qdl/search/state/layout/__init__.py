"""From a constraint model to the columns that the state works on."""
