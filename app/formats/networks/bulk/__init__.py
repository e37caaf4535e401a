"""Arcs in JSON, read with no Python object for each."""
