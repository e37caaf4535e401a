"""The copies that a network's picture shows, each with its bounds, flow and part in the proof."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array, stacked
from app.flow.expansion import WAIT, Copies, expand
from app.flow.network import Network, stamp
from app.flow.result import Result
from app.pictures import ink
from app.pictures.window import Window, refusal

MAX_EXPANDED = 200_000
"""Past this many copies a network is not expanded again, so its idle copies are not known."""


class Role(IntEnum):
    """In the order of drawing."""

    IDLE = 0
    CARRYING = 1
    AGAINST = 2  # its upper bound is in the proof
    ALONG = 3  # its lower bound is


class Mark(NamedTuple):
    """One copy, or one stretch of waiting."""

    arc: int
    tail: int
    head: int
    depart: int
    arrive: int
    lower: int
    upper: int
    flow: int
    role: int


class Marks(NamedTuple):
    arc: Int64Array
    tail: Int64Array
    head: Int64Array
    depart: Int64Array
    arrive: Int64Array
    lower: Int64Array
    upper: Int64Array
    flow: Int64Array
    role: Int64Array

    def take(self, which: BoolArray | Int64Array) -> "Marks":
        return Marks._make(column[which] for column in self)

    def each(self) -> list[Mark]:
        return list(map(Mark._make, zip(*(column.tolist() for column in self), strict=True)))

    def nodes(self) -> Int64Array:
        return np.flatnonzero(np.bincount(np.append(self.tail, self.head)))


class Scene:
    def __init__(self, network: Network, result: Result, window: Window) -> None:
        self.network, self.result = network, result
        marks = _marks(network, result)
        self.first, self.last = _extent(marks, network.horizon)
        self.start, self.end = window.times(self.first, self.last)
        instant = marks.depart == marks.arrive
        shown = (marks.arrive + instant > self.start) & (marks.depart - instant < self.end)
        if window.node:
            chosen = [_number_of(network, name) for name in window.node]
            shown &= np.isin(marks.tail, chosen) | np.isin(marks.head, chosen)
        self.marks = marks.take(shown)
        self.omits_idle = network.copy_count > MAX_EXPANDED

    def omit_idle(self) -> None:
        self.marks, self.omits_idle = self.marks.take(self.marks.role != Role.IDLE), True

    @property
    def proof(self) -> str:
        return "witness" if self.result.witness else "cut"

    @property
    def set_name(self) -> str:
        return "Inside the witness" if self.result.witness else "Source side of the cut"

    def crossing_name(self, role: int) -> str:
        witness = self.result.witness
        if not witness:
            return (
                "Leaves at its lower bound" if role == Role.ALONG else "Enters at its upper bound"
            )
        if witness.kind == "surplus":
            return "Must enter" if role == Role.ALONG else "May leave"
        return "Must leave" if role == Role.ALONG else "May enter"

    def spans(self, node: int) -> tuple[Int64Array, Int64Array]:
        """When `node` is in the proof's set, as far as the window sees."""
        owner, start, end = self.result.border.nodes
        own = slice(*owner.searchsorted(np.array((node, node + 1), owner.dtype)))
        start, end = start[own], end[own]
        seen = (end >= self.start) & (start <= self.end)
        return start[seen].astype(np.int64), end[seen].astype(np.int64)

    def kind_of(self, node: int) -> str:
        if node in self.network.sources:
            return "source"
        return "sink" if node in self.network.sinks else ""

    def in_order(self, nodes: Int64Array) -> list[int]:
        """Sources, then the others as the network lists them, then sinks."""
        rank = {"source": 0, "": 1, "sink": 2}
        return sorted(nodes.tolist(), key=lambda node: (rank[self.kind_of(node)], node))

    def label(self, mark: Mark) -> str:
        """The flow and its bounds. A flow may wait through several bounds, so that has none."""
        if mark.arc == WAIT and mark.role == Role.CARRYING:
            return ink.compact(mark.flow)
        upper = "∞" if mark.upper == UNBOUNDED else ink.compact(mark.upper)
        bounds = f"[{ink.compact(mark.lower)}, {upper}]"
        return bounds if self.result.witness else f"{ink.compact(mark.flow)} {bounds}"

    def tip(self, mark: Mark) -> str:
        tail, head = (ink.brief(self.network.nodes[node]) for node in (mark.tail, mark.head))
        lines = [f"Waiting at {tail}" if mark.arc == WAIT else f"{tail} → {head}"]
        if mark.arc != WAIT:
            name = self.network.arc_names.get(mark.arc)
            lines.append(f"arcs[{mark.arc}]" + (f": {ink.brief(name)}" if name else ""))
        if self.network.horizon:
            lines.append(f"From time {mark.depart:,} to {mark.arrive:,}")
        if not self.result.witness:
            lines.append(f"Flow {mark.flow:,}")
        upper = "no upper bound" if mark.upper == UNBOUNDED else f"at most {mark.upper:,}"
        at_first = mark.arc == WAIT and mark.arrive > mark.depart + 1
        lines.append(f"At least {mark.lower:,}, {upper}" + " in the first period" * at_first)
        if mark.role >= Role.AGAINST:
            lines.append(f"Crosses the {self.proof}: {self.crossing_name(mark.role).lower()}")
        return "\n".join(lines)


def _marks(network: Network, result: Result) -> Marks:
    """A flow that crosses its cut is at the bound that counts, so it need not be looked up."""
    along, against, has_flow = result.border.along, result.border.against, not result.witness
    crossing = np.append(_keys(network, along), _keys(network, against))
    moving, waiting = _moving(network, result), _waiting(network, result)
    apart = ~np.isin(_keys(network, moving), crossing)
    once = waiting.arrive == waiting.depart + 1
    stays = ~(once & np.isin(_keys(network, waiting), crossing))
    tables = [
        (*(column[apart] for column in moving), result.flows.flow[apart], Role.CARRYING),
        (*(column[stays] for column in waiting), result.waits.flow[stays], Role.CARRYING),
        (*against, against.upper * has_flow, Role.AGAINST),
        (*along, along.lower * has_flow, Role.ALONG),
    ]
    if network.copy_count <= MAX_EXPANDED:
        tables.insert(0, (*_idle(network, crossing, moving, waiting), 0, Role.IDLE))
    return Marks._make(column.astype(np.int64, copy=False) for column in stacked(*tables))


def _keys(network: Network, copies: Copies) -> Int64Array:
    """One number a copy. Waiting at a node counts as an arc after all the others."""
    waiting = len(network.arcs.tail) + copies.tail.astype(np.int64)
    return stamp(np.where(copies.arc == WAIT, waiting, copies.arc), copies.depart)


def _moving(network: Network, result: Result) -> Copies:
    flows, arcs = result.flows, network.arcs
    where = flows.arc.astype(np.uint32), stamp(flows.arc, flows.depart)
    return Copies(*flows[:5], arcs.lower.at(*where), arcs.upper.at(*where))


def _waiting(network: Network, result: Result) -> Copies:
    (node, start, end, _), rules = result.waits, network.waiting
    rule_of = np.zeros(len(network.nodes), np.uint32)
    rule_of[rules.tail] = np.arange(len(rules.tail))
    where = rule_of[node], stamp(rule_of[node], start)
    arc = np.full(len(node), WAIT, np.int32)
    return Copies(arc, node, node, start, end, rules.lower.at(*where), rules.upper.at(*where))


def _idle(network: Network, crossing: Int64Array, moving: Copies, waiting: Copies) -> Copies:
    expansion, _ = expand(network)
    copies = expansion.copies(np.arange(len(expansion.arc)))
    keys, begins = _keys(network, copies), np.sort(_keys(network, waiting))
    ends = np.sort(_keys(network, waiting._replace(depart=waiting.arrive)))
    idle = begins.searchsorted(keys, "right") == ends.searchsorted(keys, "right")
    shown_already = np.isin(keys, np.append(crossing, _keys(network, moving)))
    idle &= ~shown_already | ((copies.arc == WAIT) & (copies.arrive > copies.depart + 1))
    return Copies._make(column[idle] for column in copies)


def _extent(marks: Marks, horizon: int) -> tuple[int, int]:
    """All times, unless that would squeeze what happens into a corner."""
    if not len(marks.arc):
        return 0, horizon
    first, last = int(marks.depart.min()), int(marks.arrive.max())
    return (0, horizon) if horizon <= 2 * (last - first) + 6 else (first, last)


def _number_of(network: Network, name: str) -> int:
    try:
        return network.nodes.index(name)
    except ValueError:
        raise refusal("node", f"There is no node {name[:80]!r}. Check its spelling.") from None
