"""The Network, its names and its weights. It knows no file."""
