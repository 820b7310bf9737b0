"""The nodes' names, other spellings of them, and attributes."""
