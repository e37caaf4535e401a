"""Expansion over time: from a dynamic network to the static one that the paper calls R0.

A node has a copy only at its events: the times when an arc copy leaves or reaches it, or the
bounds or the cost of its waiting change. One static arc stands for all the periods of waiting from
one event to the next. They are alike, and nothing joins or leaves in between that could not do so
at an event for no more cost, so every optimum is that of the full expansion.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.events import NO_BREAKS, Breaks, Events, Stretches, link_events, number_events
from app.flow.kernel import kernel, signed
from app.flow.network import Network, Runs
from app.flow.search import Groups, group, reach
from app.flow.static import StaticNetwork

WAIT = -1
"""Stands for the arc of a copy that is a stretch of waiting."""

DROPPED_EXAMPLES = 10


class Copies(NamedTuple):
    """Copies in the user's terms: arcs and nodes of the dynamic network, and times."""

    arc: Int32Array
    tail: IndexArray
    head: IndexArray
    depart: Int32Array
    arrive: Int32Array
    lower: Int64Array
    upper: Int64Array


class Dropped(NamedTuple):
    """The copies with a lower bound above zero that lie on no walk from a source to a sink."""

    total: int
    lower_total: int
    examples: Copies


@dataclass(frozen=True)
class Expansion:
    """Node copies are numbered by time, and arc copies by their tail.

    Within one time, nodes follow the arcs that take no time, so that only cycles of those give
    an arc that leads to a lower number.
    """

    static: StaticNetwork
    node: IndexArray  # by node copy
    arc: Int32Array  # by arc copy; WAIT for waiting

    @property
    def time(self) -> Int32Array:
        return self.static.time

    def copies(self, which: Int64Array) -> Copies:
        tail, head = self.static.tail[which], self.static.head[which]
        return Copies(
            self.arc[which],
            self.node[tail],
            self.node[head],
            self.time[tail],
            self.time[head],
            self.static.lower[which],
            self.static.upper[which],
        )

    def periods(self, which: Int64Array) -> Int64Array:
        """How many copies each of `which` stands for: one, or for waiting its periods."""
        duration = self.time[self.static.head[which]] - self.time[self.static.tail[which]]
        return np.where(self.arc[which] == WAIT, duration, 1).astype(np.int64)

    def costs(self, network: Network) -> Int64Array:
        """Of one unit on each arc copy; on a stretch of waiting, for all its periods."""
        moves, waits = self.arc != WAIT, np.flatnonzero(self.arc == WAIT)
        tail, cost = self.static.tail, np.empty(len(self.arc), np.int64)
        cost[moves] = network.arcs.cost_at(self.arc[moves].view(np.uint32), self.time[tail[moves]])
        rule = network.rule_of()[self.node[tail[waits]]]
        cost[waits] = network.waiting.cost_at(rule, self.time[tail[waits]]) * self.periods(waits)
        return cost


class _Leaving(NamedTuple):
    """The arc copies that leave the event v are first[v]:first[v + 1], with its waiting last."""

    first: IndexArray
    head: IndexArray
    run: IndexArray  # The runs of waiting are numbered after those of the arcs.


def expand(network: Network, breaks: Breaks = NO_BREAKS) -> tuple[Expansion, Dropped]:
    """The copies whose bounds hold, and an account of the lower bounds that were dropped."""
    arcs, waits = network.arc_runs(), network.waiting_runs()
    events, leaving = _unroll(network, arcs, waits, breaks)
    is_source, is_sink = (np.isin(events.node, nodes) for nodes in (network.sources, network.sinks))
    everywhere = np.ones(len(is_source), np.bool_)
    alive = _on_a_walk(leaving, is_source, is_sink) if network.drops_unreachable else everywhere

    def part(inside: BoolArray, most: int, *, kept: bool) -> Expansion:
        """The copies that are kept, or the others, on the events `inside`."""
        kinds = np.int32, np.uint32, np.uint32, np.int64, np.int64
        copies = _Gathered._make(np.empty(most, kind) for kind in kinds)
        number = np.cumsum(inside, dtype=np.uint32) - np.uint32(1)
        count = _gather(leaving, arcs, waits, alive, kept, number, copies) if most else 0
        arc, tail, head, lower, upper = _Gathered._make(column[:count] for column in copies)
        by_event = is_source[inside], is_sink[inside], events.time[inside]
        static = StaticNetwork(tail, head, lower, upper, *by_event)
        return Expansion(static, events.node[inside], arc)

    expansion = part(alive, len(leaving.head), kept=True)
    return expansion, _account(part(everywhere, len(leaving.head) - len(expansion.arc), kept=False))


def _unroll(network: Network, arcs: Runs, waits: Runs, breaks: Breaks) -> tuple[Events, _Leaving]:
    events, tail, head = number_events(network, arcs, waits, breaks)
    stretches = link_events(network, waits, events)
    count, first = len(tail) + len(stretches.tail), np.zeros(len(events.node) + 1, np.uint32)
    leaving = _Leaving(first, np.empty(count, np.uint32), np.empty(count, np.uint32))
    _sort_by_tail(arcs.length, tail, head, stretches, leaving)
    return events, leaving


@kernel
def _sort_by_tail(
    length: IndexArray, tail: IndexArray, head: IndexArray, waits: Stretches, leaving: _Leaving
) -> None:
    """A counting sort, which fills each event's places from the last."""
    first = leaving.first
    for event in tail:
        first[event] += 1
    for event in waits.tail:
        first[event] += 1
    for event in range(1, len(first)):
        first[event] += first[event - 1]
    for wait in range(len(waits.tail)):
        first[waits.tail[wait]] -= 1
        place = first[waits.tail[wait]]
        leaving.head[place], leaving.run[place] = waits.head[wait], len(length) + waits.run[wait]
    copy = len(tail)
    for run in range(len(length) - 1, -1, -1):
        for _ in range(length[run]):
            copy -= 1
            first[tail[copy]] -= 1
            place = first[tail[copy]]
            leaving.head[place], leaving.run[place] = head[copy], run


def _on_a_walk(leaving: _Leaving, is_source: BoolArray, is_sink: BoolArray) -> BoolArray:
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


class _Gathered(NamedTuple):
    arc: Int32Array
    tail: IndexArray
    head: IndexArray
    lower: Int64Array
    upper: Int64Array


@kernel
def _gather(
    leaving: _Leaving,
    arcs: Runs,
    waits: Runs,
    alive: BoolArray,
    kept: bool,
    number: IndexArray,
    copies: _Gathered,
) -> int:
    """List the copies with both ends `alive`, or if not `kept` the others. Gives how many."""
    count = 0
    for event in range(len(alive)):
        for copy in range(leaving.first[event], leaving.first[event + 1]):
            head, run = leaving.head[copy], signed(leaving.run[copy])
            if (alive[event] & alive[head]) != kept:
                continue
            copies.tail[count], copies.head[count] = number[event], number[head]
            if run < len(arcs.arc):
                copies.arc[count] = arcs.arc[run]
                copies.lower[count], copies.upper[count] = arcs.lower[run], arcs.upper[run]
            else:
                run -= len(arcs.arc)
                copies.arc[count] = WAIT
                copies.lower[count], copies.upper[count] = waits.lower[run], waits.upper[run]
            count += 1
    return count


def _account(expansion: Expansion) -> Dropped:
    """Of an expansion that has the dropped copies alone."""
    lost = np.flatnonzero(expansion.static.lower)
    periods = expansion.periods(lost)
    lower_total = int((expansion.static.lower[lost] * periods).sum())
    examples = expansion.copies(lost[:DROPPED_EXAMPLES])
    examples = examples._replace(
        arrive=np.where(examples.arc == WAIT, examples.depart + 1, examples.arrive)
    )
    return Dropped(int(periods.sum()), lower_total, examples)
