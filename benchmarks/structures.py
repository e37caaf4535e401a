"""More families, as arrays of copies, each built unlike any workload.

All have a flow, with the first node as the source and the last as the sink. A `size` is about the
number of arcs.
"""

import math

import numpy as np

from app.flow.arrays import UNBOUNDED, Int64Array, stacked
from app.flow.static import StaticNetwork
from benchmarks.shapes import Shape, from_arcs


def _walked(
    rng: np.random.Generator, tail: Int64Array, head: Int64Array, walks: int, most: int = 1
) -> Int64Array:
    """The flow of random walks from the first node to the last, each of up to `most` units."""
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(head.max() + 1))
    flow = np.zeros(len(tail), np.int64)
    node, amount = np.zeros(walks, np.int64), rng.integers(1, most + 1, walks)
    while len(node):
        arc = order[rng.integers(first[node], first[node + 1])]
        np.add.at(flow, arc, amount)
        going = head[arc] < len(first) - 1
        node, amount = head[arc][going], amount[going]
    return flow


def _around(
    rng: np.random.Generator, tail: Int64Array, head: Int64Array, walks: int, most: int = 1
) -> StaticNetwork:
    """Finite bounds on either side of a walked flow."""
    flow = _walked(rng, tail, head, walks, most)
    upper = flow + rng.integers(0, 2 * most + 1, len(flow))
    return from_arcs((tail, head, rng.integers(0, flow + 1), upper))


def _over_time(network: StaticNetwork, width: int) -> StaticNetwork:
    return network._replace(time=(np.arange(network.node_count, dtype=np.int32) - 1) // width + 1)


def _lattice(*sides: int) -> tuple[Int64Array, list[tuple[Int64Array, Int64Array]]]:
    """Nodes from 1, and the arcs both ways between neighbours."""
    nodes = 1 + np.arange(math.prod(sides)).reshape(sides)
    views = (np.moveaxis(nodes, axis, 0) for axis in range(len(sides)))
    pairs = [(view[:-1].ravel(), view[1:].ravel()) for view in views]
    return nodes, pairs + [pair[::-1] for pair in pairs]


def layers(rng: np.random.Generator, size: int) -> StaticNetwork:
    """A hundred layers, joined at random by arcs with tight bounds."""
    width = max(2, size // 400)
    nodes = 1 + np.arange(100 * width).reshape(100, width)
    onward = [(nodes[:-1].ravel(), rng.permuted(nodes[1:], axis=1).ravel()) for _ in range(4)]
    return _around(rng, *stacked((0, nodes[0]), *onward, (nodes[-1], nodes.size + 1)), 8 * width)


def roads(rng: np.random.Generator, size: int) -> StaticNetwork:
    """A street grid over time, with few places to wait and few gates to enter and leave by."""
    side, horizon = max(3, math.isqrt(size // 1000)), 200
    places, streets = _lattice(side, side)
    start, end = stacked(*streets, (places.ravel(), places.ravel()))
    transit = np.where(start == end, 1, rng.integers(1, 5, len(start)))
    time, sink = np.arange(horizon)[:, None], horizon * places.size + 1
    tail = (start + time * places.size).ravel()
    head = np.minimum(end + (time + transit) * places.size, sink).ravel()
    gates = (rng.choice(places.ravel(), side // 2) + time * places.size).ravel()
    arcs = stacked((0, gates), (tail, head), (gates, sink))
    return _over_time(_around(rng, *arcs, size // 50), places.size)


def sparse(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Random arcs, and so cycles everywhere, with amounts in the thousands."""
    nodes = 1 + np.arange(max(100, size // 5))
    inner = [(nodes, rng.permutation(nodes)) for _ in range(5)]
    arcs = stacked((0, nodes[::50]), *inner, (nodes[25::50], len(nodes) + 1))
    return _around(rng, *arcs, size // 200, 1000)


def assignment(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Dense and bipartite: each side has its least amounts, and each pair a small limit."""
    count = max(2, math.isqrt(2 * size))
    nodes = 1 + np.arange(count)
    appeal = np.outer(*rng.random((2, count)) ** 0.4)
    left, right = np.nonzero(rng.random((count, count)) < appeal)
    upper = rng.integers(1, 4, len(left))
    sent, taken = (np.bincount(side, upper, count).astype(np.int64) for side in (left, right))
    return from_arcs(
        (0, nodes, rng.integers(0, sent + 1), UNBOUNDED),
        (1 + left, 1 + count + right, 0, upper),
        (nodes + count, 2 * count + 1, rng.integers(0, taken + 1), UNBOUNDED),
    )


def cube(rng: np.random.Generator, size: int) -> StaticNetwork:
    """A grid in three dimensions, from one face to the opposite one."""
    side = max(2, round((size / 6) ** (1 / 3)))
    nodes, arcs = _lattice(side, side, side)
    ends = (0, nodes[0].ravel()), (nodes[-1].ravel(), nodes.size + 1)
    return _around(rng, *stacked(*ends, *arcs), side**2 // 4, 20)


def frames(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Roomy square grids in a row, each joined to the next at random by arcs with lower bounds."""
    side = max(2, round((size / 20) ** (1 / 3)))
    _, grid = _lattice(side, side)
    start, end = stacked(*grid)
    nodes = 1 + np.arange(4 * side**3).reshape(4 * side, side**2)
    offset, onward = nodes[:, :1] - 1, rng.permuted(nodes[1:], axis=1).ravel()
    lower = rng.integers(0, 1000, len(onward))
    return from_arcs(
        (0, [1], 0, UNBOUNDED),
        ((start + offset).ravel(), (end + offset).ravel(), 0, 1000 * side**2),
        (nodes[:-1].ravel(), onward, lower, lower + rng.integers(500, 1000, len(lower))),
        ([nodes.size], nodes.size + 1, 0, UNBOUNDED),
    )


def seasons(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Twelve places over a very long horizon, with free waiting and a demand that swells."""
    width, horizon = 12, max(10, size // 48)
    nodes, sink = 1 + np.arange(width * horizon), width * horizon + 1
    busy = 0.2 + 0.15 * np.sin(nodes * 20 / sink)
    moves = []
    for _ in range(3):
        onward = nodes + np.tile(rng.integers(width, 6 * width, width), horizon)
        moves.append((nodes, np.minimum(onward, sink), rng.binomial(3, busy), 6))
    waits = nodes, np.minimum(nodes + width, sink), 0, UNBOUNDED
    return _over_time(from_arcs((0, nodes[:width], 0, UNBOUNDED), waits, *moves), width)


def freight(rng: np.random.Generator, size: int) -> StaticNetwork:
    """A random network over time with finite bounds, and amounts far beyond 32 bits in all."""
    width, horizon = max(2, size // 2000), 400
    nodes, sink = 1 + np.arange(width * horizon), width * horizon + 1
    tick = (nodes - 1) // width
    moves = []
    for _ in range(5):
        transit, place = rng.integers(1, 9, width), 1 + rng.permutation(width)
        onward = (tick + np.tile(transit, horizon)) * width + np.tile(place, horizon)
        moves.append((nodes, np.minimum(onward, sink)))
    arcs = stacked((0, nodes[: 8 * width]), *moves)
    return _over_time(_around(rng, *arcs, 30 * width, 10**8), width)


def shifts(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Tasks to be covered by crews, who go on to a task that is a little later and near by."""
    count = max(10, size // 11)
    task, streets = np.arange(count), max(2, math.isqrt(count) // 2)
    start, end, sink = 1 + 2 * task, 2 + 2 * task, 2 * count + 1
    later = task + streets * rng.integers(1, 6, (8, count)) + rng.integers(-3, 4, (8, count))
    fits = (task < later) & (later < count)
    return from_arcs(
        (0, start, 0, UNBOUNDED),
        (start, end, rng.integers(1, 5, count), UNBOUNDED),
        (np.broadcast_to(end, later.shape)[fits], start[later[fits]], 0, 3),
        (end, sink, 0, UNBOUNDED),
    )


def airline(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Over time, with a few airports that take most of the flights, and finite bounds on all."""
    width, horizon = max(4, size // 1500), 300
    nodes, sink = 1 + np.arange(width * horizon), width * horizon + 1
    start, end = (width * rng.random((2, 4 * len(nodes))) ** 4).astype(np.int64)
    depart = rng.integers(0, horizon, len(start))
    arrive = depart + 2 + (start + end) % 9
    flights = 1 + depart * width + start, np.minimum(1 + arrive * width + end, sink)
    arcs = stacked((0, nodes[:width]), flights, (nodes, np.minimum(nodes + width, sink)))
    return _over_time(_around(rng, *arcs, size // 40), width)


_STATIC = layers, sparse, assignment, cube, frames, shifts
_OVER_TIME = roads, seasons, freight, airline
STRUCTURES: dict[str, Shape] = {family.__name__: family for family in _STATIC + _OVER_TIME}
