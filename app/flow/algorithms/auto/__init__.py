"""The default algorithm. `method` has the outline."""
