"""Which events the arc copies join, and which copies lie on a walk from a source to a sink."""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int32Array
from app.flow.events import Breaks, Events, number_events
from app.flow.kernel import kernel, primitive, signed
from app.flow.network import Network, Runs
from app.flow.search import Groups, group, reach

WAIT = -1
"""Stands for the arc of a copy that is a stretch of waiting."""


class Leaving(NamedTuple):
    """The arc copies that leave the event v are first[v]:first[v + 1], with its waiting last."""

    first: IndexArray
    head: IndexArray
    arc: Int32Array


class Links(NamedTuple):
    """Arc copies without their bounds, in the order of their tails."""

    arc: Int32Array
    tail: IndexArray
    head: IndexArray


def unroll(network: Network, breaks: Breaks) -> tuple[Events, Leaving]:
    """Every copy that arrives by the horizon, and every stretch of waiting."""
    runs = network.arc_runs(only_times=True)
    events, tail, head = number_events(network, runs, breaks)
    may_wait = network.rule_of() < len(network.waiting.tail)
    most = len(tail) + np.count_nonzero(may_wait.take(events.node))
    first = np.zeros(len(events.node) + 1, np.uint32)
    leaving = Leaving(first, np.empty(most, np.uint32), np.empty(most, np.int32))
    _sort_by_tail(
        runs, tail, head, events.node, may_wait, np.zeros(len(may_wait), np.uint32), leaving
    )
    return events, Leaving(first, leaving.head[: first[-1]], leaving.arc[: first[-1]])


@kernel
def _sort_by_tail(
    runs: Runs,
    tail: IndexArray,
    head: IndexArray,
    node: IndexArray,
    may_wait: BoolArray,
    latest: IndexArray,
    leaving: Leaving,
) -> None:
    """A counting sort, which fills each event's places from the last, and adds the waiting.

    `latest` is 1 more than each node's latest event so far, or 0.
    """
    first = leaving.first
    for event in tail:
        first[event] += 1
    for event in range(len(node)):
        if may_wait[node[event]]:
            if latest[node[event]]:
                first[signed(latest[node[event]]) - 1] += 1
            latest[node[event]] = event + 1
    for event in range(1, len(first)):
        first[event] += first[event - 1]
    for event in range(len(node) - 1, -1, -1):
        later = signed(latest[node[event]]) - 1
        if later > event:
            _put(leaving, event, later, WAIT)
            latest[node[event]] = event + 1
    copy = len(tail)
    for run in range(len(runs.arc) - 1, -1, -1):
        for _ in range(runs.length[run]):
            copy -= 1
            _put(leaving, signed(tail[copy]), signed(head[copy]), signed(runs.arc[run]))


@primitive
def _put(leaving: Leaving, tail: int, head: int, arc: int) -> None:
    leaving.first[tail] -= 1
    place = leaving.first[tail]
    leaving.head[place], leaving.arc[place] = head, arc


def on_a_walk(leaving: Leaving, is_source: BoolArray, is_sink: BoolArray) -> BoolArray:
    """The events that a source leads to, and that lead to a sink."""
    onward = Groups(leaving.first, leaving.head)
    fed, drained = is_source.copy(), is_sink.copy()
    if not _sweep(onward, fed, drained):
        tail = np.repeat(np.arange(len(fed), dtype=np.uint32), np.diff(leaving.first))
        fed, drained = reach(onward, fed), reach(group(leaving.head, len(fed), tail), drained)
    return fed & drained


@kernel
def _sweep(onward: Groups, fed: BoolArray, drained: BoolArray) -> bool:
    """Spread `fed` forward and `drained` back, once. Whether that has found all of both."""
    first, head = onward
    is_ordered = True
    for event in range(len(fed)):
        is_fed = fed[event]
        for copy in range(first[event], first[event + 1]):
            fed[head[copy]] |= is_fed
            is_ordered &= signed(head[copy]) >= event
    for event in range(len(fed) - 1, -1, -1):
        is_drained = drained[event]
        for copy in range(first[event], first[event + 1]):
            is_drained |= drained[head[copy]]
        drained[event] = is_drained
    return is_ordered


def split(leaving: Leaving, alive: BoolArray) -> tuple[Links, Links]:
    """The copies between events that are `alive`, which alone are then numbered; and the others.

    The first take the place of `leaving`.
    """
    total = len(leaving.arc)
    kept = Links(leaving.arc, np.empty(total, np.uint32), leaving.head)
    lost = Links._make(map(np.empty_like, kept))
    count = _deal(leaving, alive, np.cumsum(alive, dtype=np.uint32) - np.uint32(1), kept, lost)
    return (
        Links._make(column[:count] for column in kept),
        Links._make(column[: total - count] for column in lost),
    )


@kernel
def _deal(leaving: Leaving, alive: BoolArray, number: IndexArray, kept: Links, lost: Links) -> int:
    """Gives how many are kept."""
    count = 0
    for tail in range(len(alive)):
        for copy in range(leaving.first[tail], leaving.first[tail + 1]):
            arc, head = leaving.arc[copy], leaving.head[copy]
            if alive[tail] & alive[head]:
                kept.arc[count], kept.tail[count], kept.head[count] = (
                    arc,
                    number[tail],
                    number[head],
                )
                count += 1
            else:
                place = signed(copy) - count
                lost.arc[place], lost.tail[place], lost.head[place] = arc, tail, head
    return count
