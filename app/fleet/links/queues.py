"""Queues at places, in a tree that finds one whose front can be somewhere in time."""

from typing import NamedTuple

import numpy as np

from app.fleet.day import NO_RUN
from app.fleet.links.outlook import MOST_PENDING, Tree, cover, is_located, least_seconds
from app.fleet.links.ruler import Scale, run_seconds
from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.kernel import kernel, primitive, signed

NONE = -1


class Queues(NamedTuple):
    """One at each leaf. Its members leave it earliest first."""

    tree: Tree
    front: Int64Array  # by leaf: the members that are left are front:stop
    stop: Int64Array
    time: Int64Array  # by member
    earliest: Int64Array  # by node: of the members that are left under it
    pending: Int64Array  # the nodes that a search has yet to visit
    remoteness: Int64Array  # in seconds, of those that it begins with


def new_queues(tree: Tree, start: Int64Array, stop: Int64Array, time: Int64Array) -> Queues:
    scratch = np.empty((2, MOST_PENDING), np.int64)
    queues = Queues(tree, start.copy(), stop, time, np.empty(2 * len(stop), np.int64), *scratch)
    _note_earliest(queues)
    return queues


@kernel
def _note_earliest(queues: Queues) -> None:
    earliest, leaves = queues.earliest, len(queues.stop)
    for leaf in range(leaves):
        earliest[leaves + leaf] = _time_at_front(queues, leaf)
    for node in range(leaves - 1, 0, -1):
        earliest[node] = min(earliest[2 * node], earliest[2 * node + 1])


@primitive
def _time_at_front(queues: Queues, leaf: int) -> int:
    front = queues.front[leaf]
    return signed(queues.time[front]) if front < queues.stop[leaf] else UNBOUNDED


@primitive
def has_by(queues: Queues, leaf: int, time: int) -> bool:
    return bool(queues.earliest[len(queues.stop) + leaf] <= time)


@primitive
def earliest_among(queues: Queues, start: int, stop: int) -> int:
    """Of the members that are left at the leaves start:stop. It ends any search."""
    earliest = UNBOUNDED
    for node in queues.pending[: cover(queues.tree, start, stop, queues.pending)]:
        earliest = min(earliest, queues.earliest[node])
    return earliest


@primitive
def advance(queues: Queues, leaf: int, front: int) -> None:
    queues.front[leaf] = front
    earliest, node, time = queues.earliest, len(queues.stop) + leaf, _time_at_front(queues, leaf)
    while node and earliest[node] != time:
        earliest[node], time = time, min(time, earliest[node ^ 1])
        node >>= 1


@primitive
def begin(scale: Scale, queues: Queues, start: int, stop: int, place: int, time: int) -> int:
    """Start a search of the leaves start:stop. Returns how many nodes are pending."""
    if not is_located(scale, place):
        return 0
    pending, remoteness, count = queues.pending, queues.remoteness, 0
    for node in pending[: cover(queues.tree, start, stop, pending)]:
        if queues.earliest[node] > time:
            continue
        seconds, position = least_seconds(scale, queues.tree, node, place), count
        if seconds > min(time - queues.earliest[node], scale.most):
            continue
        while position and remoteness[position - 1] < seconds:  # The nearest goes on top.
            pending[position] = pending[position - 1]
            remoteness[position] = remoteness[position - 1]
            position -= 1
        pending[position], remoteness[position] = node, seconds
        count += 1
    return count


@primitive
def next_in_time(
    scale: Scale, queues: Queues, count: int, place: int, time: int, is_mirrored: bool
) -> tuple[int, int, int]:
    """The next leaf whose front can be at `place` by `time`, or NONE; its run; the new `count`.

    Near ones come first, roughly. Where time `is_mirrored`, the run goes the other way.
    """
    tree, earliest, pending = queues.tree, queues.earliest, queues.pending
    while count:
        count -= 1
        node = pending[count]
        if node >= len(tree.line):
            leaf = signed(node - len(tree.line))
            origin, goal = (place, tree.place[leaf]) if is_mirrored else (tree.place[leaf], place)
            seconds = run_seconds(scale, origin, goal)
            if seconds != NO_RUN and earliest[node] + seconds <= time:
                return leaf, seconds, count
            continue
        one = least_seconds(scale, tree, 2 * node, place)
        other = least_seconds(scale, tree, 2 * node + 1, place)
        far, near = 2 * node + (other > one), 2 * node + (other <= one)
        pending[count] = far
        count += max(one, other) <= min(time - earliest[far], scale.most)
        pending[count] = near
        count += min(one, other) <= min(time - earliest[near], scale.most)
    return NONE, 0, 0
