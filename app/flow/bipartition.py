"""The two sides of a bipartite network, or the odd cycle that shows there are none."""

import numpy as np

from app.errors import Fault, NotBipartiteError
from app.flow.arrays import BoolArray, Int64Array
from app.flow.network import Network
from app.flow.search import spanning_forest

_NODES_SHOWN = 25


class Bipartition:
    """Colours the nodes of a network by its arcs. Waiting plays no part."""

    def __init__(self, network: Network) -> None:
        self._network = network
        tail, head = network.arcs.tail, network.arcs.head
        self._forest = spanning_forest(tail, head, len(network.nodes))
        self._odd: BoolArray = self._forest.depth % 2 == 1
        self._clashes = np.flatnonzero(self._odd[tail] == self._odd[head])

    @property
    def exists(self) -> bool:
        return len(self._clashes) == 0

    def odd_cycle(self) -> list[str] | None:
        """The nodes around one cycle of odd length, the arcs' directions aside."""
        if self.exists:
            return None
        # Breadth-first search leaves the ends of a clashing arc at the same depth.
        arcs, arc = self._network.arcs, self._clashes[0]
        left, right = [arcs.tail[arc]], [arcs.head[arc]]
        while left[-1] != right[-1]:
            left.append(self._forest.parent[left[-1]])
            right.append(self._forest.parent[right[-1]])
        return [self._network.nodes[node] for node in left[::-1] + right[:-1]]

    def require(self, algorithm: str) -> None:
        """Raise `NotBipartiteError` unless there are two sides for `algorithm` to work on."""
        if cycle := self.odd_cycle():
            shown = cycle if len(cycle) <= _NODES_SHOWN else [*cycle[:_NODES_SHOWN], "..."]
            message = (
                f"{algorithm} needs a bipartite network, and these nodes form an odd cycle of "
                f"length {len(cycle)}: {' - '.join([*shown, cycle[0]])}. Choose auto, or put "
                "a new node in the middle of one of the cycle's arcs."
            )
            raise NotBipartiteError([Fault("algorithm", message)])

    def large_side(self, weight: Int64Array) -> BoolArray:
        """The nodes on the heavier side of their connected component."""
        lead = np.zeros(len(weight), np.int64)
        np.add.at(lead, self._forest.root, np.where(self._odd, weight, -weight))
        large: BoolArray = self._odd == (lead[self._forest.root] >= 0)
        return large
