"""What the draws say about blocks."""
