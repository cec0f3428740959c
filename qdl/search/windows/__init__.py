"""Windows: a local search on the state, in which a sampler picks each step from some moves."""
