"""The proofs that the samplers are exact, which the long study and the tests share."""
