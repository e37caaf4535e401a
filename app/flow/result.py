"""A checked answer, translated from the expansion back into the user's nodes, arcs and times."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.choices import Objective
from app.flow.expansion import WAIT, Copies, Dropped, Expansion
from app.flow.spans import Spans, by_owner, joined, node_spans
from app.flow.static import Priced, WitnessKind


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


class Prices(NamedTuple):
    """Each holds at its node from its time until the next one there. Before the first it is 0."""

    node: IndexArray
    time: Int32Array
    price: Int64Array


class Costs(NamedTuple):
    total: int
    of_flows: Int64Array  # of one unit, by row of `flows`
    of_waits: Int64Array  # of one unit for the whole wait
    prices: Prices
    at_sinks: int


class Stats(NamedTuple):
    nodes: int
    arcs: int
    seconds: dict[str, float]
    operations: dict[str, int]


@dataclass(frozen=True)
class Result:
    """`border` is the cut; or the set of the `witness`; or empty, if neither is the proof.

    There is a `value` unless there is no flow, or a `walk` shows that there is no maximum.
    """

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
    objective: Objective = "minimum"
    costs: Costs | None = None  # None if the network has none, or there is no optimum
    walk: Copies | None = None

    @property
    def outcome(self) -> str:
        return "infeasible" if self.witness else "unbounded" if self.walk else "optimal"

    @property
    def cost(self) -> int | None:
        return None if self.value is None else self.costs.total if self.costs else 0

    @property
    def has_cut(self) -> bool:
        return self.value is not None and self.objective != "cheapest"


class _Carrying(NamedTuple):
    """The arc copies with flow. Stretches of waiting come by node, in groups of equal amounts."""

    moving: Int64Array
    waiting: Int64Array
    opens: BoolArray
    closes: BoolArray


def movements(expansion: Expansion, flow: Int64Array) -> tuple[Flows, Waits]:
    """What travels and what waits. Equal amounts that wait in a row are one entry."""
    moving, waiting, opens, closes = _carrying(expansion, flow)
    flows = Flows(*expansion.copies(moving)[:5], flow[moving])
    tail, head = expansion.static.tail[waiting[opens]], expansion.static.head[waiting[closes]]
    times = expansion.time[tail], expansion.time[head]
    return flows, Waits(expansion.node[tail], *times, flow[waiting[opens]])


def costs_of(expansion: Expansion, cost: Int64Array, priced: Priced, total: int) -> Costs:
    """A price is listed only where it differs from the one before it at its node."""
    moving, waiting, opens, _ = _carrying(expansion, priced.flow)
    of_waits = np.add.reduceat(cost[waiting], np.flatnonzero(opens))
    order = by_owner(expansion.node)
    node, price = expansion.node[order], priced.price[order]
    before = np.zeros_like(price)
    before[1:] = np.where(node[1:] == node[:-1], price[:-1], 0)
    listed = order[price != before]
    prices = Prices(expansion.node[listed], expansion.time[listed], priced.price[listed])
    return Costs(total, cost[moving], of_waits, prices, priced.at_sinks)


def _carrying(expansion: Expansion, flow: Int64Array) -> _Carrying:
    carrying = np.flatnonzero(flow)
    is_wait = expansion.arc[carrying] == WAIT
    moving, waiting = carrying[~is_wait], carrying[is_wait]
    waiting = waiting[by_owner(expansion.node[expansion.static.tail[waiting]])]
    tail, head = expansion.static.tail[waiting], expansion.static.head[waiting]
    follows = (tail[1:] == head[:-1]) & (flow[waiting[1:]] == flow[waiting[:-1]])
    return _Carrying(moving, waiting, *joined(follows, len(waiting)))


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
