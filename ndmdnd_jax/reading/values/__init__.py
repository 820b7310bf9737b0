"""What one cell says: a number, a date, a stake or a heading."""
