"""Tables and lists in plain text."""
