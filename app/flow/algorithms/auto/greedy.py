"""A good first guess in linear time, over the arcs that lead to higher-numbered nodes.

Deficits are served from the last to the first, each by the earliest outlet that it can reach. That
is best fit: the later outlets, which more can reach, are kept. On networks over time it comes
within a few per cent of the minimum.

Each node keeps a *remoteness*: the time of the best outlet beyond it, plus the arcs in between.
Using up an outlet makes those values too low, and a walk mends them as it passes. It backs up to
choose again only where it finds much worse than it expected.

Where every path is short beside the horizon, as through the tiers of a supply chain, a later outlet
is no easier to reach than an earlier one. Then only the arcs count.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow.algorithms.auto.graph import NONE, ArcLists
from app.flow.arrays import IndexArray, Int32Array, Int64Array
from app.flow.kernel import kernel, primitive, signed

_UNREACHABLE = 2**29
_ARC_BITS = 32
_ARCS_PER_TICK = 16
_LONG_LIST = 16
_SHORT_PATH = 32  # arcs, and no more than a quarter of the horizon
_STEPS_PER_ARC = 12  # after which the guess is not worth finishing
# A walk accepts 1/64 more remoteness than it expected; 1/2 after two choices for three arcs.
_STRICT, _LENIENT = 6, 1


class _Walk(NamedTuple):
    remoteness: IndexArray  # by node
    current: IndexArray  # by node: the arc that was last chosen out of it
    path: IndexArray  # arcs


def serve_greedily(lists: ArcLists, deficit: Int64Array, time: Int32Array) -> int:
    """Move deficits forward to outlets, never undoing a move; return the number of paths."""
    remoteness = np.full(len(deficit), _UNREACHABLE, np.uint32)
    walk = _Walk(remoteness, np.empty_like(remoteness), np.empty_like(remoteness))
    _make_forced_moves(lists, deficit)
    short = min(_SHORT_PATH, int(time[-1] - time[0]) // 4) if len(time) else 0
    is_timed = _has_longer_path(lists, short, np.zeros(len(deficit), np.uint8))
    return _serve(lists, deficit, time, _ARCS_PER_TICK * is_timed, walk)


@kernel
def _has_longer_path(lists: ArcLists, arcs: int, longest: NDArray[np.uint8]) -> bool:
    for node in range(len(longest) - 1, -1, -1):
        found = 0
        for arc in range(signed(lists.first[node]), signed(lists.first[node + 1])):
            found = max(found, signed(longest[lists.head[arc]]) + 1)
        if found > arcs:
            return True
        longest[node] = found
    return False


@primitive
def _use(lists: ArcLists, arc: int, amount: int) -> None:
    lists.room[arc] -= amount
    lists.gain[arc] += amount


@kernel
def _make_forced_moves(lists: ArcLists, deficit: Int64Array) -> None:
    """A deficit with one way out takes it. Along a line they gather, and move as one."""
    for node in range(len(deficit)):
        arc = lists.first[node]
        if (lists.first[node + 1] - arc == 1) & (deficit[node] > 0):
            amount = min(deficit[node], lists.room[arc])
            _use(lists, arc, amount)
            deficit[node] -= amount
            deficit[lists.head[arc]] += amount


@primitive
def _choose_again(lists: ArcLists, walk: _Walk, node: int) -> None:
    """Find the least remote way out of `node`. It is packed with its arc, to need no branch."""
    start = signed(lists.first[node])
    best = _UNREACHABLE << _ARC_BITS | start
    for arc in range(start, signed(lists.first[node + 1])):
        head = lists.head[arc]
        is_closed = (lists.room[arc] == 0) | (head <= node)
        remoteness = signed(walk.remoteness[head]) + 1 + is_closed * _UNREACHABLE
        best = min(best, remoteness << _ARC_BITS | arc)
    walk.remoteness[node], walk.current[node] = best >> _ARC_BITS, best & (2**_ARC_BITS - 1)


@primitive
def _way_out(lists: ArcLists, walk: _Walk, node: int, limit: int) -> tuple[int, int]:
    """An arc out of `node` whose remoteness is within `limit`, or NONE; and what choosing cost.

    The last choice stands if it will do. A hub goes on from there to the next that will, so that it
    does not read its whole list at every visit.
    """
    end, current = signed(lists.first[node + 1]), signed(walk.current[node])
    degree = end - signed(lists.first[node])
    for arc in range(current, end if degree > _LONG_LIST else min(end, current + 1)):
        head = lists.head[arc]
        if (walk.remoteness[head] < limit) & (lists.room[arc] > 0) & (head > node):
            walk.current[node] = arc
            return arc, 0
    _choose_again(lists, walk, node)
    arc = signed(walk.current[node]) if walk.remoteness[node] <= limit else NONE
    return arc, 1 + degree // (4 * _LONG_LIST)


@primitive
def _deliver(
    lists: ArcLists, deficit: Int64Array, giver: int, path: IndexArray, length: int
) -> None:
    outlet = lists.head[path[length - 1]]
    amount = min(deficit[giver], -deficit[outlet])
    for step in range(length):
        amount = min(amount, lists.room[path[step]])
    for step in range(length):
        _use(lists, path[step], amount)
    deficit[giver] -= amount
    deficit[outlet] += amount


@kernel
def _serve(lists: ArcLists, deficit: Int64Array, time: Int32Array, tick: int, walk: _Walk) -> int:
    """`tick` is how many arcs are as bad as one step on in time."""
    remoteness, _, path = walk
    now, choices, steps, paths = _UNREACHABLE // 2, 0, 0, 0
    for giver in range(len(deficit) - 1, -1, -1):
        if giver + 1 < len(time) and time[giver] != time[giver + 1]:
            now = max(0, now - tick)
        arcs = len(lists.head) - signed(lists.first[giver])
        _choose_again(lists, walk, giver)
        if deficit[giver] < 0:
            remoteness[giver] = now
        node, length = giver, 0
        while deficit[giver] > 0 and remoteness[giver] < _UNREACHABLE:
            if deficit[node] < 0:
                _deliver(lists, deficit, giver, path, length)
                node, length, paths = giver, 0, paths + 1
                continue
            if choices + steps > _STEPS_PER_ARC * len(lists.head):
                return paths
            expected = signed(remoteness[node])
            slack = (expected - now + length) >> (_STRICT if 3 * choices < 2 * arcs else _LENIENT)
            arc, cost = _way_out(lists, walk, node, min(expected + slack, _UNREACHABLE - 1))
            choices += cost
            steps += 1
            if arc != NONE:
                path[length] = arc
                length += 1
            elif length:
                length -= 1
            node = signed(lists.head[path[length - 1]]) if length else giver
    return paths
