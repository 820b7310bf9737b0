"""Choose each column's part. Names suggest, and values decide."""
