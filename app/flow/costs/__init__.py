"""The minimum-cost engine.

`engine` takes a static network, and `problem` supplies and arcs that may come in several rounds.
`balancing` makes their flow the best on one `graph`: by `mending`, `shortest_paths`, `phases`,
`clusters` and `scaling`.
"""
