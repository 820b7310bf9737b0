"""A plan applied to its table, and the rows made into a Network."""
