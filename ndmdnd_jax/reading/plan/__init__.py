"""What each column and each kind of row is."""
