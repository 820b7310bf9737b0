"""The file formats of network programs."""
