"""A checked answer, translated from the expansion back into the user's nodes, arcs and times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.expansion import WAIT, Copies, Dropped, Expansion
from app.flow.spans import Spans, by_owner, joined, node_spans
from app.flow.static import WitnessKind


class Flows(NamedTuple):
    """The arc copies that carry flow, in the order of departure."""

    arc: Int32Array
    tail: IndexArray
    head: IndexArray
    depart: Int32Array
    arrive: Int32Array
    flow: Int64Array


class Waits(NamedTuple):
    node: IndexArray
    start: Int32Array
    end: Int32Array
    flow: Int64Array


class Border(NamedTuple):
    """A set of node copies, and the copies whose bounds make it a proof."""

    nodes: Spans
    along: Copies  # those with a lower bound above zero that cross in the proof's direction
    against: Copies  # all that cross the other way


class Witness(NamedTuple):
    kind: WitnessKind
    required: int
    allowed: int
    explanation: str


class Stats(NamedTuple):
    nodes: int
    arcs: int
    seconds: dict[str, float]
    operations: dict[str, int]


@dataclass(frozen=True)
class Result:
    """Either `value` is set and `border` is the cut, or `witness` is and `border` is its set."""

    algorithm: str
    value: int | None
    flows: Flows
    waits: Waits
    border: Border
    witness: Witness | None
    dropped: Dropped
    stats: Stats
    nodes: list[str]
    arc_names: dict[int, str]

    @property
    def outcome(self) -> str:
        return "infeasible" if self.witness else "optimal"


def movements(expansion: Expansion, flow: Int64Array) -> tuple[Flows, Waits]:
    """What travels and what waits. Equal amounts that wait in a row are one entry."""
    carrying = np.flatnonzero(flow)
    is_wait = expansion.arc[carrying] == WAIT
    moving, waiting = carrying[~is_wait], carrying[is_wait]
    flows = Flows(*expansion.copies(moving)[:5], flow[moving])

    waiting = waiting[by_owner(expansion.node[expansion.static.tail[waiting]])]
    tail, head = expansion.static.tail[waiting], expansion.static.head[waiting]
    amount = flow[waiting]
    opens, closes = joined((tail[1:] == head[:-1]) & (amount[1:] == amount[:-1]), len(waiting))
    tail, head = tail[opens], head[closes]
    waits = Waits(expansion.node[tail], expansion.time[tail], expansion.time[head], amount[opens])
    return flows, waits


def border(expansion: Expansion, inside: BoolArray, *, outward: bool) -> Border:
    """The set `inside` as a proof that something must leave it (`outward`) or enter it."""
    static = expansion.static
    tail, head = inside.take(static.tail), inside.take(static.head)
    leaves, enters = tail & ~head, head & ~tail
    forced = leaves if outward else enters
    forced &= static.lower > 0

    # A stretch of waiting crosses in the one period next to the event that is inside.
    leaving = expansion.copies(np.flatnonzero(leaves))
    waits = leaving.arc == WAIT
    leaving.arrive[waits] = leaving.depart[waits] + 1
    entering = expansion.copies(np.flatnonzero(enters))
    waits = entering.arc == WAIT
    entering.depart[waits] = entering.arrive[waits] - 1

    along, against = (leaving, entering) if outward else (entering, leaving)
    return Border(node_spans(expansion, inside), along, against)
