"""Checks anyone's flow, cut or witness against a network, and lists what is wrong with it.

Every figure is worked out again from the network. The claim's own figures are only compared.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow import checker
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.expansion import WAIT, expand
from app.flow.network import Network, stamp
from app.flow.static import WitnessKind

MAX_VIOLATIONS = 1000
UNSTATED = -1
"""For a column that an entry leaves out."""
UNKNOWN = -2
"""For the name of a node that the network does not have."""


class ClaimedFlows(NamedTuple):
    arc: Int64Array
    tail: Int64Array
    head: Int64Array
    depart: Int64Array
    arrive: Int64Array
    flow: Int64Array


class ClaimedSpans(NamedTuple):
    node: Int64Array
    start: Int64Array
    end: Int64Array


class Claim(NamedTuple):
    flows: ClaimedFlows | None
    waits: ClaimedSpans
    waiting: Int64Array  # by wait
    cut: ClaimedSpans | None
    witness: tuple[WitnessKind, ClaimedSpans] | None
    figures: dict[str, Any]  # by location: value, cut.capacity and so on


class Violation(NamedTuple):
    code: str
    location: str
    message: str


@dataclass
class Verdict:
    value: int | None = None
    lower_bound: int | None = None
    infeasible: bool = False
    violation_count: int = 0
    violations: list[Violation] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return not self.violation_count

    @property
    def optimal(self) -> bool:
        return self.valid and self.value == max(0, self.lower_bound or 0)

    @property
    def proven(self) -> bool:
        return self.optimal or (self.valid and self.infeasible)


def audit(network: Network, claim: Claim) -> Verdict:
    return _Audit(network, claim).verdict


class _Audit:
    def __init__(self, network: Network, claim: Claim) -> None:
        self.network, self.verdict = network, Verdict()
        self.expansion, dropped = expand(network, _breaks(network, claim))
        self.static = self.expansion.static
        figures: dict[str, Any] = {"dropped.count": dropped.total}
        figures["dropped.lower_total"] = dropped.lower_total
        if claim.flows is not None:
            figures["value"] = self.verdict.value = self.check_flow(claim, claim.flows)
            figures["outcome"] = "optimal"
        if claim.cut is not None:
            crossing = self.cross(self.members(claim.cut, "cut.source_side"), "cut", outward=True)
            if crossing:
                figures["cut.capacity"] = crossing.required - crossing.allowed
                self.verdict.lower_bound = figures["cut.capacity"]
        if claim.witness is not None:
            figures |= {"outcome": "infeasible"} | self.check_witness(*claim.witness)
        for location, claimed in claim.figures.items():
            if claimed != figures.get(location, claimed):
                message = f"This says {claimed}, but it comes to {figures[location]}."
                self.note("wrong_figure", location, message)

    def report(self, code: str, faulty: Any, describe: Callable[[int], tuple[str, str]]) -> None:
        where = np.flatnonzero(faulty)
        self.verdict.violation_count += len(where)
        for index in where[: MAX_VIOLATIONS - len(self.verdict.violations)].tolist():
            self.verdict.violations.append(Violation(code, *describe(index)))

    def note(self, code: str, location: str, message: str) -> None:
        self.report(code, [True], lambda _: (location, message))

    def event(self, index: int) -> str:
        name = self.network.nodes[self.expansion.node[index]]
        return f"{name} at time {self.expansion.time[index]}" if self.network.horizon else name

    def copy(self, index: int) -> str:
        arc, tail, head = (
            self.expansion.arc[index],
            self.static.tail[index],
            self.static.head[index],
        )
        if arc == WAIT:
            return f"waiting at {self.event(tail)} until {self.expansion.time[head]}"
        return f"arcs[{arc}], from {self.event(tail)} to {self.event(head)}"

    def check_flow(self, claim: Claim, flows: ClaimedFlows) -> int:
        static = self.static
        waiting = checker.summable(claim.waiting)
        flow = np.zeros(len(static.tail), waiting.dtype)
        self.place_flows(flows, flow)
        self.place_waits(claim.waits, waiting, flow)

        def beyond(words: str, bound: Int64Array) -> Callable[[int], tuple[str, str]]:
            return lambda i: (self.copy(i), f"The flow {flow[i]} is {words} bound {bound[i]}.")

        above = (flow > static.upper) & (static.upper != UNBOUNDED)
        self.report("below_lower", flow < static.lower, beyond("below its lower", static.lower))
        self.report("above_upper", above, beyond("above its upper", static.upper))
        sent = checker.net_sent(static, flow)

        def imbalance(event: int) -> tuple[str, str]:
            more, less = ("leaves", "arrives")[:: 1 if sent[event] > 0 else -1]
            return self.event(event), f"{abs(sent[event])} more {more} than {less}."

        unbalanced = (sent > 0) & ~static.is_source | (sent < 0) & ~static.is_sink
        self.report("unbalanced", unbalanced, imbalance)
        return int(sent[static.is_source].sum())

    def place_flows(self, flows: ClaimedFlows, flow: NDArray[Any]) -> None:
        moves = np.flatnonzero(self.expansion.arc != WAIT)
        keys = stamp(self.expansion.arc[moves], self.expansion.time[self.static.tail[moves]])
        order = np.argsort(keys)
        wanted = stamp(flows.arc, flows.depart)
        place = np.searchsorted(keys[order], wanted)
        exists = np.append(keys[order], -1)[place] == wanted
        message = "The arc has no such departure, or that copy is dropped: nothing can use it."
        self.report("no_such_copy", ~exists & (flows.flow != 0), lambda i: (f"flows[{i}]", message))

        entries = np.flatnonzero(exists)
        copies = moves[order[place[entries]]]
        true, differs = self.expansion.copies(copies), np.zeros(len(entries), np.bool_)
        for name in ("tail", "head", "arrive"):
            stated = getattr(flows, name)[entries]
            differs |= (stated != UNSTATED) & (stated != getattr(true, name))
        repeats = np.ones(len(entries), np.bool_)
        repeats[np.unique(copies, return_index=True)[1]] = False

        def about(verb: str) -> Callable[[int], tuple[str, str]]:
            return lambda i: (f"flows[{entries[i]}]", f"{verb} {self.copy(copies[i])}.")

        self.report("wrong_copy", differs, about("The ends or the arrival differ from"))
        self.report("listed_twice", repeats, about("An earlier entry is also for"))
        flow[copies[~repeats]] = flows.flow[entries[~repeats]]

    def place_waits(self, waits: ClaimedSpans, amounts: NDArray[Any], flow: NDArray[Any]) -> None:
        """Waits that overlap add up."""
        stretches = np.flatnonzero(self.expansion.arc == WAIT)
        tail = self.static.tail[stretches]
        keys = stamp(self.expansion.node[tail], self.expansion.time[tail])
        order = np.argsort(keys)
        stretches, keys = stretches[order], keys[order]
        start, stop = (np.searchsorted(keys, stamp(waits.node, time)) for time in waits[1:])
        periods = np.append(0, self.expansion.periods(stretches).cumsum())
        allowed = (periods[stop] - periods[start] == waits.end - waits.start) & (start < stop)
        message = "Nothing can wait there for all of that time, or it does not end after it starts."
        self.report("no_such_copy", ~allowed & (amounts != 0), lambda i: (f"waits[{i}]", message))
        change = np.zeros(len(stretches) + 1, amounts.dtype)
        np.add.at(change, start[allowed], amounts[allowed])
        np.subtract.at(change, stop[allowed], amounts[allowed])
        flow[stretches] = change.cumsum()[:-1]

    def members(self, spans: ClaimedSpans, location: str) -> BoolArray:
        sound = (spans.node >= 0) & (spans.start <= spans.end) & (spans.end <= self.network.horizon)
        message = "The network has no such node, or these times are not from 0 to its horizon."
        self.report("no_such_node", ~sound, lambda i: (f"{location}[{i}]", message))
        events = stamp(self.expansion.node, self.expansion.time)
        starts, ends = (np.sort(stamp(spans.node[sound], time[sound])) for time in spans[1:])
        return np.searchsorted(starts, events, "right") > np.searchsorted(ends, events, "left")

    def cross(self, inside: BoolArray, what: str, *, outward: bool) -> checker.Crossing | None:
        crossing, unbounded = checker.cross(self.static, inside, outward=outward)
        message = (
            f"This crosses the {what} the wrong way with no upper bound, so it proves nothing."
        )
        self.report("unbounded_crossing", unbounded, lambda i: (self.copy(i), message))
        return None if unbounded.any() else crossing

    def check_witness(self, kind: WitnessKind, spans: ClaimedSpans) -> dict[str, int]:
        shortage, before = kind == "shortage", self.verdict.violation_count
        inside = self.members(spans, "witness.nodes")
        relief = np.isin(spans.node, self.network.sources if shortage else self.network.sinks)
        message = f"A {'source' if shortage else 'sink'} could balance the set. Leave it out."
        self.report("holds_terminal", relief, lambda i: (f"witness.nodes[{i}]", message))
        crossing = self.cross(inside, "witness", outward=shortage)
        if crossing is None:
            return {}
        required, allowed = crossing
        if required <= allowed:
            shortfall = f"It requires {required} and allows {allowed}, which a flow could meet."
            self.note("no_excess", "witness", shortfall)
        self.verdict.infeasible = self.verdict.violation_count == before
        return {"witness.required": required, "witness.allowed": allowed}


def _breaks(network: Network, claim: Claim) -> tuple[Int64Array, Int64Array]:
    """The nodes and times at which the claim changes. Waiting must be cut there to be judged."""
    nodes, times = [claim.waits.node] * 2, [claim.waits.start, claim.waits.end]
    for spans in (claim.cut, claim.witness and claim.witness[1]):
        if spans is not None:
            nodes += [spans.node] * 4
            times += [spans.start - 1, spans.start, spans.end, spans.end + 1]
    node, time = np.concatenate(nodes), np.concatenate(times)
    matters = np.isin(node, network.waiting.tail) & (time >= 0) & (time <= network.horizon)
    return node[matters], time[matters]
