"""The formats of ownership registers, read one record at a time."""
