"""The sampler as a kernel for NumPyro's `MCMC`."""
