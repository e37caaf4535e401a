"""The command `minflow`."""
