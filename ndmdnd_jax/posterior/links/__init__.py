"""What the draws say about links."""
