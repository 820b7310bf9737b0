"""`ownership`, and the `Ownership` that answers by name."""
