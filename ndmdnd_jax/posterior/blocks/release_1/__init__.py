"""The blocks of a version 1 file, which holds no tree. Nothing here may change their members."""
