"""Paths, archives, folders and objects, each to a table or to rows of edges."""
