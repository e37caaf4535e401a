"""Successive shortest paths, each found by a search around one node.

Throughout, no open dart has a negative *reduced cost*: its cost, plus the price where it starts,
less the price where it leads. So the flow is the cheapest as soon as every node is balanced.

A search runs forwards from a node with an excess, or backwards from one with a deficit. It stops at
the nearest *partner*, which is a node with the opposite need, or the root. It reads and reprices
only what is nearer than that, so on most networks it costs next to nothing. The root is the last
node. It gives and takes any amount, no search passes it, and its price stays 0.

Prices stay small. Those of nodes with an excess only fall, and those with a deficit only rise. A
search sets a price to its partner's, give or take the costs of two paths. So no price ends further
from 0 than the furthest at the start, plus twice the sum of all costs.
"""

import numpy as np

from app.flow.arrays import UNBOUNDED, IndexArray, Int64Array
from app.flow.costs.dijkstra import Search, label, widen
from app.flow.costs.graph import Graph, send
from app.flow.kernel import kernel, prefetch, primitive, signed

_NO_NODE = -1
_GOLDEN = np.uint32(0x9E3779B1)
_BLOCK_BITS = 8


def search_around(
    graph: Graph, search: Search, price: Int64Array, excess: Int64Array, most_steps: int, stint: int
) -> bool:
    """Balance the nodes whose partners lie within `most_steps`. False if there is no flow.

    It takes about `stint` steps at most. The root's excess is kept up, but not brought to 0.
    """
    # Taken in their own order, nodes would push what is left over ahead of them, ever further.
    # They are shuffled in blocks, within which one search finds the last one's nodes in the cache.
    nodes = np.flatnonzero(excess[:-1]).astype(np.uint32)
    waiting = nodes[np.argsort((nodes >> _BLOCK_BITS) * _GOLDEN, kind="stable")]
    return _take_turns(graph, search, price, excess, waiting, most_steps, stint)


@kernel
def _take_turns(
    graph: Graph,
    search: Search,
    price: Int64Array,
    excess: Int64Array,
    waiting: IndexArray,
    most_steps: int,
    stint: int,
) -> bool:
    """A path each."""
    count = len(waiting)
    while count:
        turns, count = count, 0
        for node in waiting[:turns]:
            if excess[node] == 0 or stint < 0:
                continue
            way = 1 if excess[node] > 0 else -1
            partner, steps = _find_partner(graph, search, price, excess, node, way, most_steps)
            stint -= steps
            if partner != _NO_NODE:
                _augment(graph, search.via, excess, node, partner, way)
                waiting[count] = node
                count += 1
            elif steps <= most_steps:
                return False
    return True


@primitive
def _find_partner(
    graph: Graph,
    search: Search,
    price: Int64Array,
    excess: Int64Array,
    start: int,
    way: int,
    most_steps: int,
) -> tuple[int, int]:
    """The partner, to which there is then a path of no reduced cost; and the steps taken."""
    distance, settled = search.distance, search.settled
    begin, end = (graph.first, graph.outward) if way > 0 else (graph.inward, graph.first[1:])
    root, partner, bound = len(price) - 1, _NO_NODE, UNBOUNDED
    settled[0], distance[start] = start, 0
    scanned, count, entries, filled, radius, steps = 0, 1, 0, 0, 0, 0
    while radius < bound:
        if scanned < count:
            node = settled[scanned]
            scanned += 1
            steps += 1 + signed(end[node]) - signed(begin[node])
            if steps > most_steps:
                partner, bound = _NO_NODE, 0
                break
            base = radius + way * price[node]
            for slot in range(begin[node], end[node]):
                other = graph.other[slot]
                found = base + way * (graph.cost[slot] - price[other])
                if found >= min(distance[other], bound):
                    continue
                search.via[other] = graph.dart[slot]
                prefetch(graph.other, begin[other])
                prefetch(graph.cost, begin[other])
                if way * excess[other] < 0 or other == root:
                    partner, bound = signed(other), found
                else:
                    count, entries, filled = label(
                        search, other, found, radius, count, entries, filled
                    )
        elif filled:
            filled, count, radius = widen(search, filled, count)
        else:
            break
    for node in settled[:count]:
        price[node] -= way * max(bound - distance[node], 0)
        distance[node] = UNBOUNDED
    for node in search.heap.node[1 : entries + 1]:
        distance[node] = UNBOUNDED
    return partner, steps


@primitive
def _augment(
    graph: Graph, via: IndexArray, excess: Int64Array, start: int, partner: int, way: int
) -> None:
    is_backward = way < 0
    amount = way * excess[start]
    if partner != len(excess) - 1:
        amount = min(amount, -way * excess[partner])
    node = partner
    while node != start:
        amount = min(amount, graph.room[via[node] ^ is_backward])
        node = graph.origin[via[node]]
    node = partner
    while node != start:
        send(graph, via[node] ^ is_backward, amount)
        node = graph.origin[via[node]]
    excess[start] -= way * amount
    excess[partner] += way * amount
