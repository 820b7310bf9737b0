"""What changed between two networks. None of it needs a fit."""
