"""One expansion of a network, against which the parts of a claim are held."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.flow import checker
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.audit.claim import (
    MAX_VIOLATIONS,
    UNSTATED,
    ClaimedFlows,
    ClaimedMoves,
    ClaimedPrices,
    ClaimedSpans,
    Verdict,
    Violation,
)
from app.flow.events import Breaks
from app.flow.expansion import WAIT, expand
from app.flow.network import Network, stamp
from app.flow.static import Priced, WitnessKind


class Inspection:
    """Notes each violation in `verdict`."""

    def __init__(self, network: Network, breaks: Breaks, verdict: Verdict) -> None:
        self.network, self.verdict = network, verdict
        self.expansion, self.dropped = expand(network, breaks)
        self.static = self.expansion.static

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

    def check_flow(self, moves: ClaimedMoves) -> NDArray[Any]:
        """The amount on each copy. Its value goes into the verdict."""
        static, flow = self.static, self.place(moves, "flows", "waits")

        def beyond(words: str, bound: Int64Array) -> Callable[[int], tuple[str, str]]:
            return lambda i: (self.copy(i), f"The flow {flow[i]} is {words} bound {bound[i]}.")

        above = (flow > static.upper) & (static.upper != UNBOUNDED)
        self.report("below_lower", flow < static.lower, beyond("below its lower", static.lower))
        self.report("above_upper", above, beyond("above its upper", static.upper))
        self.verdict.value = self.check_balance(flow, "")
        return flow

    def check_balance(self, flow: NDArray[Any], whose: str) -> int:
        """The value."""
        static, sent = self.static, checker.net_sent(self.static, flow)

        def imbalance(event: int) -> tuple[str, str]:
            more, less = ("leaves", "arrives")[:: 1 if sent[event] > 0 else -1]
            return whose + self.event(event), f"{abs(sent[event])} more {more} than {less}."

        unbalanced = (sent > 0) & ~static.is_source | (sent < 0) & ~static.is_sink
        self.report("unbalanced", unbalanced, imbalance)
        return int(sent[static.is_source].sum())

    def check_walk(self, walk: ClaimedMoves) -> bool:
        """Whether any number of units could be sent along it, on top of a flow."""
        before, along = self.verdict.violation_count, self.place(walk, "walk", "walk")
        message = "The walk uses this, and it has an upper bound."
        is_bounded = (along != 0) & (self.static.upper != UNBOUNDED)
        self.report("bounded_step", is_bounded, lambda i: (self.copy(i), message))
        if self.check_balance(along, "walk, ") <= 0:
            self.note("no_walk", "walk", "It does not lead from a source to a sink.")
        return self.verdict.violation_count == before

    def check_prices(self, flow: NDArray[Any], prices: ClaimedPrices | None) -> None:
        """Without prices a flow is still the cheapest if prices of 0 would do."""
        cost, verdict = self.expansion.costs(self.network), self.verdict
        verdict.cost, before = checker.total_cost(cost, flow), verdict.violation_count
        price = self.place_prices(prices) if prices else np.zeros(self.static.node_count, np.int64)
        at_sinks = prices.at_sinks if prices else 0
        faults = checker.price_faults(self.static, cost, Priced(flow, price, at_sinks))
        if not prices:
            verdict.cheapest = not any(faulty.any() for faulty in faults[:3])
            return

        def misfit(side: str) -> Callable[[int], tuple[str, str]]:
            return lambda i: (
                self.copy(i),
                f"Its reduced cost is {faults.reduced_cost[i]}, yet its flow {flow[i]} is {side}.",
            )

        def terminal(event: int) -> tuple[str, str]:
            rule = "most 0" if self.static.is_source[event] else f"least {at_sinks}"
            return self.event(event), f"Its price is {price[event]}: at {rule}, and that if in use."

        self.report("wrong_price", faults.too_much, misfit("above its lower bound"))
        self.report("wrong_price", faults.too_little, misfit("below its upper bound"))
        self.report("wrong_price", faults.terminal, terminal)
        if at_sinks and verdict.objective == "cheapest":
            self.note("wrong_price", "prices.at_sinks", "The value is free, so this must be 0.")
        verdict.cheapest = verdict.violation_count == before

    def place_prices(self, prices: ClaimedPrices) -> Int64Array:
        """Each event has the latest price of its node that is not later than itself."""
        sound = (prices.node >= 0) & (prices.time <= self.network.horizon)
        message = "The network has no such node, or this time is past its horizon."
        self.report("no_such_node", ~sound, lambda i: (f"prices.nodes[{i}]", message))
        entries = np.flatnonzero(sound)
        entries = entries[np.argsort(stamp(prices.node, prices.time)[sound], kind="stable")]
        keys = stamp(prices.node[entries], prices.time[entries])
        again = "An earlier entry is for the same node and time."
        repeats = np.diff(keys, prepend=-1) == 0
        self.report("listed_twice", repeats, lambda i: (f"prices.nodes[{entries[i]}]", again))
        latest = np.searchsorted(keys, stamp(self.expansion.node, self.expansion.time), "right")
        is_own = np.append(-1, prices.node[entries])[latest] == self.expansion.node
        return np.where(is_own, np.append(0, prices.price[entries])[latest], 0)

    def place(self, moves: ClaimedMoves, flows: str, waits: str) -> NDArray[Any]:
        """The amount on each copy. `flows` and `waits` are the fields that hold the entries."""
        waiting = checker.summable(moves.waiting)
        flow = np.zeros(len(self.static.tail), waiting.dtype)
        self.place_flows(moves.flows, flow, flows)
        self.place_waits(moves.waits, waiting, flow, waits)
        return flow

    def place_flows(self, flows: ClaimedFlows, flow: NDArray[Any], field: str) -> None:
        moves = np.flatnonzero(self.expansion.arc != WAIT)
        keys = stamp(self.expansion.arc[moves], self.expansion.time[self.static.tail[moves]])
        order = np.argsort(keys)
        wanted = stamp(flows.arc, flows.depart)
        place = np.searchsorted(keys[order], wanted)
        exists = np.append(keys[order], -1)[place] == wanted
        message = "The arc has no such departure, or that copy is dropped: nothing can use it."
        self.report(
            "no_such_copy", ~exists & (flows.flow != 0), lambda i: (f"{field}[{i}]", message)
        )

        entries = np.flatnonzero(exists)
        copies = moves[order[place[entries]]]
        true, differs = self.expansion.copies(copies), np.zeros(len(entries), np.bool_)
        for name in ("tail", "head", "arrive"):
            stated = getattr(flows, name)[entries]
            differs |= (stated != UNSTATED) & (stated != getattr(true, name))
        repeats = np.ones(len(entries), np.bool_)
        repeats[np.unique(copies, return_index=True)[1]] = False

        def about(verb: str) -> Callable[[int], tuple[str, str]]:
            return lambda i: (f"{field}[{entries[i]}]", f"{verb} {self.copy(copies[i])}.")

        self.report("wrong_copy", differs, about("The ends or the arrival differ from"))
        self.report("listed_twice", repeats, about("An earlier entry is also for"))
        flow[copies[~repeats]] = flows.flow[entries[~repeats]]

    def place_waits(
        self, waits: ClaimedSpans, amounts: NDArray[Any], flow: NDArray[Any], field: str
    ) -> None:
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
        self.report("no_such_copy", ~allowed & (amounts != 0), lambda i: (f"{field}[{i}]", message))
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

    def check_cut(self, spans: ClaimedSpans) -> int | None:
        """Its capacity, which goes into the verdict as a bound on the value."""
        inside, verdict = self.members(spans, "cut.source_side"), self.verdict
        if verdict.objective != "maximum":
            crossing = self.cross(inside, "cut", outward=True)
            verdict.lower_bound = crossing and crossing.required - crossing.allowed
            return verdict.lower_bound
        misplaced = checker.misplaced_terminals(self.static, inside)
        message = "A cut bounds the value from above only with every source and no sink inside."
        self.report("holds_terminal", misplaced, lambda i: (self.event(i), message))
        crossing = self.cross(inside, "cut", outward=False)
        if crossing and not misplaced.any():
            verdict.upper_bound = crossing.allowed - crossing.required
        return verdict.upper_bound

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
