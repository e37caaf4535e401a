"""A smaller problem, in which each cluster of nodes that are much alike is one node.

Its prices hold for the whole, and its flow lacks only the short ways within the clusters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.costs.graph import Arcs, change_flow

Clusterings = Sequence[Int64Array]
"""The first gives each node but the root its cluster, and each next one clusters those clusters."""


class Coarse(NamedTuple):
    arcs: Arcs
    price: Int64Array
    excess: Int64Array
    cluster: Int64Array  # by node of the whole
    kept: Int64Array  # by arc: the one of the whole that it stands for


def coarsen(arcs: Arcs, excess: Int64Array, cluster: Int64Array) -> Coarse:
    """Takes all flow off the whole."""
    change_flow(arcs, excess, np.flatnonzero(arcs.flow), -arcs.flow[arcs.flow > 0])
    cluster = np.append(cluster, cluster.max() + 1)
    supply = np.zeros(cluster[-1] + 1, np.int64)
    np.add.at(supply, cluster, excess)
    tail, head = cluster[arcs.tail], cluster[arcs.head]

    # Of the unbounded arcs from one cluster to another, the cheapest will do.
    wide = np.flatnonzero((tail != head) & (arcs.capacity == UNBOUNDED))
    wide = wide[np.argsort(arcs.cost[wide], kind="stable")]
    wide = wide[np.unique(tail[wide] << 32 | head[wide], return_index=True)[1]]
    kept = np.append(wide, np.flatnonzero((tail != head) & (arcs.capacity != UNBOUNDED)))
    ends = tail[kept].astype(np.uint32), head[kept].astype(np.uint32)
    between = Arcs(*ends, arcs.cost[kept], arcs.capacity[kept], arcs.flow[kept])
    return Coarse(between, np.zeros_like(supply), supply, cluster, kept)


def refine(coarse: Coarse, arcs: Arcs, price: Int64Array, excess: Int64Array) -> None:
    price[:] = coarse.price[coarse.cluster]
    change_flow(arcs, excess, coarse.kept, coarse.arcs.flow)
