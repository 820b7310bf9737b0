"""Who owns and controls whom, through chains of stakes. It needs no fit, and no JAX."""
