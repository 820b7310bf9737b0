"""Array operations and random draws, in the forms that compile to fast code."""
