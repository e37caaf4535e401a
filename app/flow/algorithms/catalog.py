"""The algorithms by name."""

from dataclasses import dataclass

from app.errors import Fault, InvalidInputError
from app.flow.algorithms import bipartite_fifo, fifo
from app.flow.algorithms.phases import Operations, Settle, solve_bipartite, solve_in_two_phases
from app.flow.arrays import BoolArray
from app.flow.static import Answer, StaticNetwork


@dataclass(frozen=True)
class Algorithm:
    """In `complexity`, n and m count node and arc copies, and n2 those of the small side."""

    name: str
    complexity: str
    description: str
    settle: Settle
    bipartite_only: bool = False

    def solve(self, network: StaticNetwork, large: BoolArray | None) -> tuple[Answer, Operations]:
        if large is not None:
            return solve_bipartite(network, self.settle, large)
        return solve_in_two_phases(network, self.settle)


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("auto", "O(n^3)", "The fastest method here for any network.", fifo.settle),
        Algorithm(
            "bipartite-fifo",
            "O(n2 m + n2^3)",
            "The paper's GBFIFOP: FIFO preflow-pull by the two-arc rule.",
            bipartite_fifo.settle,
            bipartite_only=True,
        ),
    )
}
ALIASES = {"gbfifop": "bipartite-fifo"}


def find(name: str) -> Algorithm:
    try:
        return ALGORITHMS[ALIASES.get(name, name)]
    except KeyError:
        message = f"There is no algorithm {name!r}. Choose one of {', '.join(ALGORITHMS)}."
        raise InvalidInputError([Fault("algorithm", message)]) from None
