"""Finds the few links that matter among the very many that a day has.

An `outlook` is the spatial index, and the `ruler` times a run. On them, `matching` looks for the
links of the fewest vehicles, and `offers` for those that prices call for.
"""
