"""From a constraint model to the columns that the kernels work on."""
