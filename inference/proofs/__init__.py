"""The proofs that the samplers are exact, which `inference.sampling.exactness` and the tests share."""
