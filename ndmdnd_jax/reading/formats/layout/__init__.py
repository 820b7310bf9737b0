"""Find a table among titles, units, comments and footers."""
