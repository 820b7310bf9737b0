"""The saved format of fits and checkpoints."""
