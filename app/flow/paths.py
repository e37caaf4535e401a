"""A flow as timed paths and cycles that add up to it, and as its value over time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int64Array, stacked
from app.flow.compiler.preparation import preparation
from app.flow.expansion import WAIT
from app.flow.kernel import kernel, primitive, signed
from app.flow.network import TIME_BITS, TIME_MASK, stamp
from app.flow.result import Flows, Result
from app.flow.search import group

_STEPS_PER_LEG = 4
_MIN_BATCH_STEPS = 2**20


class Paths(NamedTuple):
    amount: Int64Array
    is_cycle: BoolArray
    first: Int64Array  # the steps of path k are steps[first[k]:first[k + 1]]
    steps: IndexArray  # rows of `legs`


class _Walk(NamedTuple):
    """The legs as a graph over events, and a walk through it that repeats no event."""

    first: IndexArray
    leaving: IndexArray  # legs, by their tail
    head: IndexArray
    left: Int64Array  # by leg: the flow that is in no path yet
    sent: Int64Array  # by event: out less in, of what is left
    current: IndexArray
    position: Int64Array  # by event: how many legs of the walk lead to it, or -1
    legs: IndexArray


def legs(result: Result) -> Flows:
    """The flows, and then the stays: some units' whole time at a node, first in, first out."""
    waits = result.waits
    times, which = np.unique(
        np.concatenate((stamp(waits.node, waits.start), stamp(waits.node, waits.end))),
        return_inverse=True,
    )
    change = np.zeros(len(times), np.int64)
    np.add.at(change, which, np.concatenate((waits.flow, -waits.flow)))
    stays = np.empty((3, len(times)), np.int64)
    start, end, amount = stays[:, : _match_stays(change, stays)]
    node = (times[start] >> TIME_BITS).astype(np.uint32)
    period = ((times[event] & TIME_MASK).astype(np.int32) for event in (start, end))
    return Flows._make(stacked(result.flows, (np.int32(WAIT), node, node, *period, amount)))


@kernel
def _match_stays(change: Int64Array, stays: Int64Array) -> int:
    """Pair each fall in what waits with the earliest rises. Every node's changes add up to 0."""
    count = start = 0
    for end in range(len(change)):
        while change[end] < 0:
            while change[start] <= 0:
                start += 1
            amount = min(change[start], -change[end])
            change[start] -= amount
            change[end] += amount
            stays[0, count], stays[1, count], stays[2, count] = start, end, amount
            count += 1
    return count


def decompose(moves: Flows) -> Iterator[tuple[Paths, bool]]:
    """The paths and cycles in one batch or more, each with whether it is the last.

    Paths can share legs, so all of them together can have quadratically many steps. A batch has
    a few for each leg. It is overwritten by the next.
    """
    times, tail, head, sent = _events(moves)
    first, leaving = group(tail, len(times))
    position, trail = np.full(len(times), -1), np.empty(len(times) + 1, np.uint32)
    walk = _Walk(first, leaving, head, moves.flow.copy(), sent, first[:-1].copy(), position, trail)
    starts = np.argsort(times, kind="stable")
    enough = max(_STEPS_PER_LEG * len(tail), _MIN_BATCH_STEPS)
    most = len(tail) + len(times)  # Each path or cycle uses up a leg or an event.
    room = Paths(
        amount=np.empty(most, np.int64),
        is_cycle=np.empty(most, np.bool_),
        first=np.zeros(most + 1, np.int64),
        steps=np.empty(enough + len(trail), np.uint32),
    )
    is_last = False
    while not is_last:
        count = _peel(walk, starts, enough, room)
        is_last, first_step = not walk.left.any(), room.first[: count + 1]
        steps = room.steps[: first_step[-1]]
        yield Paths(room.amount[:count], room.is_cycle[:count], first_step, steps), is_last


@preparation
def prepare() -> None:
    """Compile or load the kernels."""
    _match_stays(np.zeros(0, np.int64), np.zeros((3, 0), np.int64))
    node, time = np.zeros(1, np.uint32), np.zeros(1, np.int32)
    next(decompose(Flows(time, node, node, time, time, np.ones(1, np.int64))))


def value_over_time(moves: Flows) -> tuple[Int64Array, Int64Array, Int64Array]:
    """The times at which flow leaves the sources or reaches the sinks, and those two amounts."""
    times, _, _, sent = _events(moves)
    distinct, which = np.unique(times[sent != 0], return_inverse=True)
    totals = np.zeros((2, len(distinct)), np.int64)
    np.add.at(totals, ((sent[sent != 0] < 0).astype(np.intp), which), np.abs(sent[sent != 0]))
    return distinct, totals[0], totals[1]


def _events(moves: Flows) -> tuple[Int64Array, IndexArray, IndexArray, Int64Array]:
    """Each event's time, each leg's tail and head, and what each event sends out net."""
    ends = np.concatenate((stamp(moves.tail, moves.depart), stamp(moves.head, moves.arrive)))
    events, number = np.unique(ends, return_inverse=True)
    tail, head = np.split(number.astype(np.uint32), 2)
    sent = np.zeros(len(events), np.int64)
    np.add.at(sent, tail, moves.flow)
    np.subtract.at(sent, head, moves.flow)
    return events & TIME_MASK, tail, head, sent


@primitive
def _next_leg(walk: _Walk, event: int) -> int:
    while walk.current[event] < walk.first[event + 1]:
        leg = signed(walk.leaving[walk.current[event]])
        if walk.left[leg]:
            return leg
        walk.current[event] += 1
    return -1


@primitive
def _trace(walk: _Walk, start: int) -> tuple[int, int, bool]:
    """Walk from `start` to a sink or round a cycle; which of the walk's legs make that up."""
    length, event = 0, start
    while walk.position[event] < 0 and walk.sent[event] >= 0:
        walk.position[event] = length
        leg = _next_leg(walk, event)
        walk.legs[length], event = leg, signed(walk.head[leg])
        length += 1
    loop = signed(walk.position[event])
    walk.position[start] = -1
    for step in range(length):
        walk.position[walk.head[walk.legs[step]]] = -1
    return max(loop, 0), length, loop >= 0


@kernel
def _peel(walk: _Walk, starts: Int64Array, enough: int, batch: Paths) -> int:
    """Take paths from each source in turn, and then the cycles, until they have `enough` steps."""
    count = 0
    for turn in range(2):
        for start in starts:
            while walk.sent[start] > 0 if turn == 0 else _next_leg(walk, start) >= 0:
                if batch.first[count] >= enough:
                    return count
                begin, end, is_cycle = _trace(walk, start)
                last = walk.head[walk.legs[end - 1]]
                amount = walk.left[walk.legs[begin]]
                for step in range(begin, end):
                    amount = min(amount, walk.left[walk.legs[step]])
                if not is_cycle:
                    amount = min(amount, walk.sent[start], -walk.sent[last])
                    walk.sent[start] -= amount
                    walk.sent[last] += amount
                for step in range(begin, end):
                    walk.left[walk.legs[step]] -= amount
                    batch.steps[batch.first[count] + step - begin] = walk.legs[step]
                batch.amount[count], batch.is_cycle[count] = amount, is_cycle
                batch.first[count + 1] = batch.first[count] + end - begin
                count += 1
    return count
