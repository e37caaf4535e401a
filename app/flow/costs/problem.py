"""A minimum-cost flow problem that may gain arcs between one solve and the next."""

import numpy as np
from numpy.typing import ArrayLike

from app.flow.arrays import UNBOUNDED, Int64Array, stacked
from app.flow.costs.balancing import balance, imbalance
from app.flow.costs.clusters import Clusterings
from app.flow.costs.graph import Arcs, change_flow

_KINDS = (np.uint32, np.uint32, np.int64, np.int64, np.int64)


class Problem:
    """Each node sends its supply. One more node, the `root`, sends or takes whatever is needed.

    After a solve, cost + price[tail] - price[head] is at least 0 on arcs with room, and at most 0
    on arcs with flow. The root's price is 0. The next solve goes on from these flows and prices.
    """

    def __init__(self, supply: Int64Array, clusterings: Clusterings = ()) -> None:
        self._clusterings = clusterings
        self.root = len(supply)
        self.arcs = Arcs._make(np.empty(0, kind) for kind in _KINDS)
        self.price = np.zeros(self.root + 1, np.int64)
        self._excess = np.append(supply, 0)

    def add(
        self, tail: ArrayLike, head: ArrayLike, cost: ArrayLike, capacity: ArrayLike = UNBOUNDED
    ) -> slice:
        """Add empty arcs, and return where they stand in `arcs`.

        Costs are never negative, and capacities are above 0. A number stands for a whole column.
        """
        start, more = len(self.arcs.tail), np.broadcast_arrays(tail, head, cost, capacity, 0)
        columns = [column.astype(kind) for column, kind in zip(more, _KINDS, strict=True)]
        self.arcs = Arcs._make(stacked(self.arcs, columns))
        return slice(start, len(self.arcs.tail))

    def suggest(self, flow: Int64Array) -> None:
        """Start from `flow` where the prices allow, if that leaves less to be sent."""
        reduced = self.arcs.cost + self.price.take(self.arcs.tail) - self.price.take(self.arcs.head)
        arcs = np.flatnonzero((flow != self.arcs.flow) & (reduced == 0))
        change, before = flow[arcs] - self.arcs.flow[arcs], imbalance(self._excess)
        change_flow(self.arcs, self._excess, arcs, change)
        if imbalance(self._excess) >= before:
            change_flow(self.arcs, self._excess, arcs, -change)

    def solve(self, unit: int = 1) -> bool:
        """False if there is no flow, after which the problem is of no further use.

        Costs are rounded down to a multiple of `unit`.
        """
        cost = self.arcs.cost // unit * unit if unit > 1 else self.arcs.cost
        return balance(self.arcs._replace(cost=cost), self.price, self._excess, self._clusterings)
