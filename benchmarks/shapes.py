"""Static networks whose shape, not their size, is what hurts a flow algorithm.

All have a flow, with the first node as the source and the last as the sink.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from app.flow.arrays import UNBOUNDED, stacked
from app.flow.static import StaticNetwork

Shape = Callable[[np.random.Generator, int], StaticNetwork]


def from_arcs(*groups: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]) -> StaticNetwork:
    """From groups of arcs, each as (tail, head, lower, upper)."""
    table = stacked(*groups)
    tail, head, lower, upper = (row.take(np.argsort(table[0], kind="stable")) for row in table)
    nodes = np.arange(head.max() + 1)
    ends = nodes == 0, nodes == nodes[-1]
    time = np.zeros(len(nodes), np.int32)
    return StaticNetwork(tail.astype(np.uint32), head.astype(np.uint32), lower, upper, *ends, time)


def _path(lower: np.ndarray) -> StaticNetwork:
    nodes = np.arange(len(lower))
    return from_arcs((nodes, nodes + 1, lower, UNBOUNDED))


def chain(rng: np.random.Generator, size: int) -> StaticNetwork:
    """One path, with a lower bound of its own on every arc."""
    return _path(rng.integers(0, 1000, size))


def valley(_rng: np.random.Generator, size: int) -> StaticNetwork:
    """One path whose lower bounds fall and then rise: every unit has far to go."""
    return _path(np.abs(np.arange(size) - size // 2))


def backlog(rng: np.random.Generator, size: int) -> StaticNetwork:
    """A queue that fills faster than it is served: no arc to the sink is wide."""
    steps = 1 + np.arange(max(2, size // 3))
    arrivals = rng.integers(2, 5, len(steps)) * (steps < len(steps) // 2)
    return from_arcs(
        (0, steps, arrivals, UNBOUNDED),
        (steps[:-1], steps[1:], 0, UNBOUNDED),
        (steps, len(steps) + 1, 0, 2),
    )


def ladder(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Two rails, crossed at every step: the paths double with each."""
    steps = max(1, size // 4)
    left = 1 + 2 * np.arange(steps)
    lower = rng.integers(0, 10, (4, steps))
    rungs = [(left + i // 2, left + 2 + i % 2, lower[i], 20 + lower[i]) for i in range(4)]
    last = 2 * steps + np.array([1, 2])
    return from_arcs((0, [1, 2], 0, UNBOUNDED), *rungs, (last, last[1] + 1, 0, UNBOUNDED))


def hub(rng: np.random.Generator, size: int, most: int = 10) -> StaticNetwork:
    """Everything passes through one node, which has `size` arcs."""
    spokes = size // 2
    before, centre = 1 + np.arange(spokes), spokes + 1
    after = before + centre
    lower = rng.integers(0, most, (2, spokes))
    return from_arcs(
        (0, before, lower[0], UNBOUNDED),
        (before, centre, 0, 2 * most),
        (centre, after, 0, 2 * most),
        (after, after[-1] + 1, lower[1], UNBOUNDED),
    )


def huge_bounds(rng: np.random.Generator, size: int) -> StaticNetwork:
    """Random arcs and cycles with bounds near 10^12, and lower bounds that add up to near 2^53."""
    count = max(2, size // 8)
    inner = 1 + np.arange(count)
    tail, head = rng.integers(1, count + 1, (2, 6 * count))
    lower = np.zeros(len(tail), np.int64)
    lower[:9000] = 10**12 - rng.integers(0, 10**6, len(lower[:9000]))
    return from_arcs(
        (0, inner, 0, UNBOUNDED),
        (tail, head, lower, np.where(rng.random(len(tail)) < 0.5, 10**12, UNBOUNDED)),
        (inner, count + 1, 0, UNBOUNDED),
    )


SHAPES: dict[str, Shape] = {
    shape.__name__: shape for shape in (chain, valley, backlog, ladder, hub, huge_bounds)
}
