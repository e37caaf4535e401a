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
from app.flow.events import NO_BREAKS, Breaks, Events
from app.flow.links import WAIT as WAIT
from app.flow.links import Links, on_a_walk, split, unroll
from app.flow.network import Network
from app.flow.static import StaticNetwork
from app.flow.terms import values_on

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
        copies = Links(self.arc, self.static.tail, self.static.head)
        cost = values_on(network, "cost", Events(self.node, self.time), copies)
        waits = np.flatnonzero(self.arc == WAIT)
        cost[waits] *= self.periods(waits)
        return cost


def expand(network: Network, breaks: Breaks = NO_BREAKS) -> tuple[Expansion, Dropped]:
    """The copies whose bounds hold, and an account of the lower bounds that were dropped."""
    events, leaving = unroll(network, breaks)
    terminals = np.zeros((2, len(network.nodes)), np.bool_)
    terminals[0, network.sources] = terminals[1, network.sinks] = True
    is_source, is_sink = terminals.take(events.node, axis=1)
    everywhere = np.ones(len(is_source), np.bool_)
    alive = on_a_walk(leaving, is_source, is_sink) if network.drops_unreachable else everywhere

    def with_bounds(copies: Links, inside: BoolArray | slice) -> Expansion:
        own = Events(events.node[inside], events.time[inside])
        lower, upper = (values_on(network, bound, own, copies) for bound in ("lower", "upper"))
        by_event = is_source[inside], is_sink[inside], own.time
        static = StaticNetwork(copies.tail, copies.head, lower, upper, *by_event)
        return Expansion(static, own.node, copies.arc)

    kept, lost = split(leaving, alive)
    matter = values_on(network, "lower", events, lost) > 0
    dropped = _account(with_bounds(Links._make(column[matter] for column in lost), slice(None)))
    del lost, matter
    return with_bounds(kept, alive), dropped


def _account(expansion: Expansion) -> Dropped:
    """Of an expansion that has the dropped copies with a lower bound, and no others."""
    lost = np.arange(len(expansion.arc))
    periods = expansion.periods(lost)
    lower_total = int((expansion.static.lower[lost] * periods).sum())
    examples = expansion.copies(lost[:DROPPED_EXAMPLES])
    examples = examples._replace(
        arrive=np.where(examples.arc == WAIT, examples.depart + 1, examples.arrive)
    )
    return Dropped(int(periods.sum()), lower_total, examples)
