"""The spatial index: from each line of one side, the lines of the other.

Those are the leaves of a packed Hilbert tree. With n leaves, leaf k is node n + k, and the box of
node v holds those of 2v and 2v + 1. A pool's leaves lie side by side, under a few nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from app.fleet.day import NO_RUN, Day
from app.fleet.links.ruler import Scale
from app.fleet.reach import Spots, listed_pairs
from app.fleet.space import SLACK_METRES, in_curve_order, longest_arc
from app.flow.arrays import FloatArray, Int64Array
from app.flow.kernel import kernel, primitive

MOST_PENDING = 256
"""Nodes that a search can have yet to visit: two for each level to begin with, and one more."""

_TOO_FAR = 2.0**40
_longest_arc = primitive(longest_arc)


class Tree(NamedTuple):
    line: Int64Array  # by leaf
    place: Int64Array  # by leaf
    box: FloatArray  # by node: its least three coordinates and its greatest. Infinite if unknown.


class Outlook(NamedTuple):
    tree: Tree
    place: Int64Array  # by own line
    start: Int64Array  # by own line: the leaves of its pool are start:stop
    stop: Int64Array
    # The runs that geometry does not decide, shortest first: the table's, and staying put.
    first_listed: Int64Array  # those of own line k are first_listed[k]:first_listed[k + 1]
    listed_leaf: Int64Array
    listed_seconds: Int64Array


def outlooks(day: Day, scale: Scale, arrivals: Spots, departures: Spots) -> tuple[Outlook, Outlook]:
    """From the arrivals, and from the departures."""
    origin, goal = listed_pairs(day, arrivals, departures)
    seconds = day.empty_seconds(arrivals.place[origin], departures.place[goal])
    origin, goal, seconds = (column[seconds != NO_RUN] for column in (origin, goal, seconds))

    def outlook(own: Spots, others: Spots, near: Int64Array, far: Int64Array) -> Outlook:
        line = in_curve_order(others.pool, scale.point[others.place])
        leaf, order = np.argsort(line), np.lexsort((seconds, near))
        return Outlook(
            new_tree(scale, line, others.place[line].astype(np.int64)),
            own.place.astype(np.int64),
            np.searchsorted(others.pool, own.pool, "left"),
            np.searchsorted(others.pool, own.pool, "right"),
            np.searchsorted(near[order], np.arange(len(own.place) + 1)),
            leaf[far[order]],
            seconds[order],
        )

    return outlook(arrivals, departures, origin, goal), outlook(departures, arrivals, goal, origin)


def new_tree(scale: Scale, line: Int64Array, place: Int64Array) -> Tree:
    tree = Tree(line, place, np.empty((2 * len(line), 6)))
    _fit_boxes(tree, scale.point)
    return tree


@kernel
def _fit_boxes(tree: Tree, point: FloatArray) -> None:
    box, leaves = tree.box, len(tree.line)
    for node in range(2 * leaves - 1, 0, -1):
        for low in range(3):
            high = low + 3
            if node < leaves:
                box[node, low] = min(box[2 * node, low], box[2 * node + 1, low])
                box[node, high] = max(box[2 * node, high], box[2 * node + 1, high])
            else:
                at = point[tree.place[node - leaves], low]
                box[node, low], box[node, high] = (np.inf, -np.inf) if math.isnan(at) else (at, at)


@primitive
def cover(tree: Tree, start: int, stop: int, nodes: Int64Array) -> int:
    """List the few `nodes` that have just the leaves start:stop under them, and count them."""
    count, start, stop = 0, start + len(tree.line), stop + len(tree.line)
    while start < stop:
        nodes[count] = start
        count += start & 1
        nodes[count] = stop - 1
        count += stop & 1
        start, stop = (start + 1) >> 1, stop >> 1
    return count


@primitive
def least_seconds(scale: Scale, tree: Tree, node: int, place: int) -> int:
    """Of a run between `place` and any under `node`, unless it is listed."""
    square = 0.0
    for axis in range(3):
        at = scale.point[place, axis]
        square += max(tree.box[node, axis] - at, at - tree.box[node, axis + 3], 0.0) ** 2
    metres = math.sqrt(square) - SLACK_METRES
    return 0 if metres <= scale.same_place else int(min(metres / scale.speed, _TOO_FAR)) + 1


@primitive
def most_seconds(scale: Scale, tree: Tree, node: int, place: int) -> int:
    square = 0.0
    for axis in range(3):
        at = scale.point[place, axis]
        square += max(at - tree.box[node, axis], tree.box[node, axis + 3] - at) ** 2
    return int(min(_longest_arc(math.sqrt(square)) / scale.speed + 1, scale.most))


@primitive
def is_located(scale: Scale, place: int) -> bool:
    return not math.isnan(scale.point[place, 0])
