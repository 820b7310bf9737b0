"""The moves of the sampler, each a pure function of a key and a state."""
