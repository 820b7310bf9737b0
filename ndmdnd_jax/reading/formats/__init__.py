"""One file a format. Each turns content into a table, or into rows of edges."""
