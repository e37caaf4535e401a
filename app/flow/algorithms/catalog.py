"""The algorithms by name."""

from collections.abc import Callable
from dataclasses import dataclass

from app.errors import Fault, InvalidInputError
from app.flow.algorithms import (
    bipartite_excess_scaling,
    bipartite_fifo,
    bipartite_highest_label,
    bipartite_karzanov,
    decreasing_path,
    dinic,
    excess_scaling,
    fifo,
    highest_label,
    karzanov,
    minimax,
)
from app.flow.algorithms.auto import method as auto
from app.flow.algorithms.phases import Operations, Settle, solve_bipartite, solve_in_two_phases
from app.flow.arrays import BoolArray
from app.flow.choices import AlgorithmName
from app.flow.progress import Gauge
from app.flow.static import Answer, StaticNetwork


@dataclass(frozen=True)
class Algorithm:
    """It either settles deficits, within the common phases, or is a `whole` method of its own.

    In `complexity`, n and m count node and arc copies, n2 the small side's node copies, and L is
    the sum of the lower bounds.
    """

    name: AlgorithmName
    complexity: str
    description: str
    settle: Settle | None = None
    whole: Callable[[StaticNetwork, Gauge], tuple[Answer, Operations]] | None = None

    @property
    def bipartite_only(self) -> bool:
        return self.name.startswith("bipartite-")

    def solve(
        self, network: StaticNetwork, large: BoolArray | None, gauge: Gauge | None = None
    ) -> tuple[Answer, Operations]:
        """`large` marks the large side, for an algorithm that is `bipartite_only`."""
        gauge = gauge or Gauge()
        if self.whole:
            return self.whole(network, gauge)
        assert self.settle is not None
        if large is not None:
            return solve_bipartite(network, self.settle, gauge, large)
        return solve_in_two_phases(network, self.settle, gauge)


_ALGORITHMS = (
    Algorithm(
        "auto",
        "O(n^2 m)",
        "The fastest: shrinks the network, guesses greedily, and finishes by pseudoflow.",
        whole=auto.solve,
    ),
    Algorithm(
        "decreasing-path",
        "O(n m^2)",
        "Decreases the flow along one shortest path at a time, with a new search for each.",
        decreasing_path.settle,
    ),
    Algorithm(
        "dinic",
        "O(n^2 m)",
        "Blocks all shortest decreasing paths in each phase, by depth-first search.",
        dinic.settle,
    ),
    Algorithm(
        "karzanov",
        "O(n^3)",
        "Blocks all shortest decreasing paths in each phase, by waves of preflow.",
        karzanov.settle,
    ),
    Algorithm(
        "fifo",
        "O(n^3)",
        "Preflow-pull that examines active nodes first in, first out.",
        fifo.settle,
    ),
    Algorithm(
        "highest-label",
        "O(n^2 sqrt(m))",
        "Preflow-pull that examines the active node with the highest label, with the gap rule.",
        highest_label.settle,
    ),
    Algorithm(
        "excess-scaling",
        "O(n m + n^2 log L)",
        "Preflow-pull that halves the largest deficit in each phase.",
        excess_scaling.settle,
    ),
    Algorithm(
        "minimax",
        "O(n^2 m)",
        "A feasible flow, less a maximum flow in its residual network.",
        whole=minimax.solve,
    ),
    Algorithm(
        "bipartite-karzanov",
        "O(n2 m + n2^3)",
        "Karzanov's waves by the two-arc rule.",
        bipartite_karzanov.settle,
    ),
    Algorithm(
        "bipartite-fifo",
        "O(n2 m + n2^3)",
        "The paper's GBFIFOP: FIFO preflow-pull by the two-arc rule.",
        bipartite_fifo.settle,
    ),
    Algorithm(
        "bipartite-highest-label",
        "O(n2 m + min(n2^3, n2^2 sqrt(m)))",
        "Highest-label preflow-pull by the two-arc rule.",
        bipartite_highest_label.settle,
    ),
    Algorithm(
        "bipartite-excess-scaling",
        "O(n2 m + n2^2 log L)",
        "Deficit scaling by the two-arc rule.",
        bipartite_excess_scaling.settle,
    ),
)
ALGORITHMS: dict[str, Algorithm] = {algorithm.name: algorithm for algorithm in _ALGORITHMS}
ALIASES = {"gbfifop": "bipartite-fifo"}


def find(name: str) -> Algorithm:
    try:
        return ALGORITHMS[ALIASES.get(name, name)]
    except KeyError:
        message = f"There is no algorithm {name!r}. Choose one of {', '.join(ALGORITHMS)}."
        raise InvalidInputError([Fault("algorithm", message)]) from None
