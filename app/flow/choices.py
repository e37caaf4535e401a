"""What a user can choose for a solve. `--help` reads this, so it imports no arrays."""

from typing import Literal

Objective = Literal["minimum", "maximum", "cheapest"]

AlgorithmName = Literal[
    "auto",
    "decreasing-path",
    "dinic",
    "karzanov",
    "fifo",
    "highest-label",
    "excess-scaling",
    "minimax",
    "bipartite-karzanov",
    "bipartite-fifo",
    "bipartite-highest-label",
    "bipartite-excess-scaling",
]
