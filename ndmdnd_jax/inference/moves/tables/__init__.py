"""The paper's Algorithm 1: collapsed Gibbs sampling of who sits at which table."""
