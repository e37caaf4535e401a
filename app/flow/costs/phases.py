"""A phase: one search from all nodes with an excess at once, and then many paths.

The search reprices every node, so that each deficit has a *tight* path, of no reduced cost, from
its nearest excess. That costs as much as one far search of `shortest_paths`, and serves them all.
With `way` -1, excesses and deficits change roles. The root is a node like any other here.
"""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import UNBOUNDED, IndexArray, Int32Array, Int64Array
from app.flow.costs.dijkstra import Search, label, widen
from app.flow.costs.graph import Graph, send
from app.flow.kernel import kernel, primitive, signed

_NO_DART = -1
_HUB = 64  # darts


class _Phase(NamedTuple):
    price: Int64Array
    excess: Int64Array
    way: int
    rank: Int32Array  # by node, from 1 as they were settled; negative while no walk may enter
    read: IndexArray  # by node: the slots of a hub that need no second look


class _Walk(NamedTuple):
    """By depth."""

    dart: IndexArray  # that leads there
    asked: Int64Array  # over that dart
    lacking: Int64Array  # of that and the node's own deficit


def run_phase(
    graph: Graph, search: Search, price: Int64Array, excess: Int64Array, way: int
) -> bool:
    """It settles at least one unit. False if there is no flow."""
    size = len(price)
    phase = _Phase(price, excess, way, np.zeros(size, np.int32), np.zeros(size, np.uint32))
    settled = search.settled[: _reprice(graph, search, phase)]
    price -= price[-1]
    needy = settled[way * excess[settled] < 0]
    walk = _Walk(np.empty(size, np.uint32), *np.empty((2, size), np.int64))
    _serve(graph, phase, needy, walk)
    return len(settled) > 0


@kernel
def _reprice(graph: Graph, search: Search, phase: _Phase) -> int:
    """Returns how many nodes were settled, or 0 if some deficit cannot be reached."""
    (price, excess, way, rank, _), distance, settled = phase, search.distance, search.settled
    begin, end = (graph.first, graph.outward) if way > 0 else (graph.inward, graph.first[1:])
    scanned = count = wanted = entries = filled = radius = 0
    for node in range(len(price)):
        wanted += way * excess[node] < 0
        if way * excess[node] > 0:
            settled[count], distance[node] = node, 0
            count += 1
    while wanted and (scanned < count or filled):
        if scanned == count:
            filled, count, radius = widen(search, filled, count)
            continue
        node = settled[scanned]
        rank[node] = scanned = scanned + 1
        wanted -= way * excess[node] < 0
        base = radius + way * price[node]
        for slot in range(begin[node], end[node]):
            other = graph.other[slot]
            found = base + way * (graph.cost[slot] - price[other])
            if found < distance[other]:
                count, entries, filled = label(search, other, found, radius, count, entries, filled)
    for node in range(len(price)):
        price[node] -= way * max(radius - distance[node], 0)
        distance[node] = UNBOUNDED
    return 0 if wanted else scanned


@kernel
def _serve(graph: Graph, phase: _Phase, needy: IndexArray, walk: _Walk) -> None:
    """Depth first from each deficit, the nearest first, over tight darts.

    A walk takes along the deficits that it passes, and flow moves only as it backs up. So many
    units travel a long way as cheaply as one.
    """
    _, excess, way, rank, _ = phase
    for start in needy:
        if rank[start] < 0 or excess[start] == 0:
            continue
        node, depth = signed(start), 0
        walk.asked[0], walk.lacking[0], rank[node] = 0, -way * excess[node], -rank[node]
        while depth >= 0:
            lacking = walk.lacking[depth]
            dart = _tight_dart(graph, phase, node) if lacking > 0 else _NO_DART
            if dart != _NO_DART:
                node, depth = signed(graph.origin[dart ^ 1]), depth + 1
                walk.dart[depth], rank[node] = dart, -rank[node]
                walk.asked[depth] = min(lacking, graph.room[dart ^ (way > 0)])
                walk.lacking[depth] = walk.asked[depth] - way * excess[node]
                continue
            # Those who asked are served before the node itself.
            unserved = max(lacking - max(-way * excess[node], 0), 0)
            given, excess[node] = walk.asked[depth] - unserved, -way * (lacking - unserved)
            if lacking <= 0:
                rank[node] = -rank[node]
            if depth:
                if given:
                    send(graph, walk.dart[depth] ^ (way > 0), given)
                node = signed(graph.origin[walk.dart[depth]])
                walk.lacking[depth - 1] -= given
            depth -= 1


@primitive
def _tight_dart(graph: Graph, phase: _Phase, node: int) -> int:
    """To a neighbour that can serve `node`, of the least rank; or for a hub, the next."""
    price, rank, best, least = phase.price, phase.rank, _NO_DART, len(phase.rank) + 1
    start = signed(graph.inward[node] if phase.way > 0 else graph.first[node])
    stop = signed(graph.first[node + 1] if phase.way > 0 else graph.outward[node])
    is_hub = stop - start > _HUB
    for slot in range(start + phase.read[node], stop):
        other = graph.other[slot]
        if graph.cost[slot] + price[node] == price[other] and 0 < rank[other] < least:
            best, least = signed(graph.dart[slot]), signed(rank[other])
            if is_hub:
                phase.read[node] = slot - start
                break
    return best
