"""Whether vehicles can come round at all.

Given time enough, that is a matter of places alone: a static network whose nodes are the lines. If
new vehicles may enter it and others leave, its minimum flow is the vehicles that are left over in
each period. If none may leave, the witness is a set of places where they pile up.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.errors import UnprovenError
from app.fleet.checker.rotations import vehicles_left_over
from app.fleet.day import Day
from app.fleet.limits import require_few_links
from app.fleet.lines import Layout, Lines, Links, distinct, layout_of, lines_of
from app.fleet.links.candidates import shortest_links
from app.fleet.network import line_names, steady, unique_names
from app.fleet.timetable import MAX_SECONDS
from app.fleet.vehicles import MOST_OFFERS, Cut, entering_links
from app.fleet.words import count
from app.flow import solver
from app.flow.algorithms.catalog import Algorithm
from app.flow.arrays import UNBOUNDED, IndexArray, Int64Array, stacked
from app.flow.network import Arcs, Network
from app.flow.result import Result

_PLACES_NAMED = 8


class Balance(NamedTuple):
    network: Network
    result: Result  # with a witness, if vehicles pile up
    pairs: Int64Array  # of lines, as origin << 32 | goal: runs that bring all vehicles round


def balance(day: Day, algorithm: Algorithm, most: int) -> Balance:
    trips, early = day.trips, np.zeros(len(day.trips.ids), np.int64)
    arrivals = lines_of(day, day.pool.of, trips.destination, early)
    departures = lines_of(day, day.pool.of, trips.origin, early + MAX_SECONDS)
    layout = layout_of(day, arrivals, departures, most)  # Each line is one event.
    links = shortest_links(day, layout, 3)
    network, result, links, cut = _solve(day, layout, links, algorithm, may_leave=True)
    flow = np.bincount(result.flows.arc, result.flows.flow, len(network.arcs.tail)).astype(np.int64)
    sizes = len(trips.ids), len(links.arrival), len(departures.place)
    riding, running, entering, leaving = np.split(flow, np.cumsum(sizes))
    if not result.value:
        used = links.take(running > 0)
        return Balance(network, result, used.arrival << 32 | used.departure)

    prices = cut.departures[departures.event], cut.arrivals[arrivals.event]
    if vehicles_left_over(day, *(each.astype(np.int64) for each in prices)) != result.value:
        raise UnprovenError("The places where vehicles pile up do not add up.")
    text = _explain(day, layout, riding, entering, leaving)
    network, result, *_ = _solve(day, layout, links, algorithm, may_leave=False)
    assert result.witness is not None
    witness = result.witness._replace(explanation=text)
    return Balance(network, replace(result, witness=witness), early[:0])


def _solve(
    day: Day, layout: Layout, links: Links, algorithm: Algorithm, *, may_leave: bool
) -> tuple[Network, Result, Links, Cut]:
    """As `fewest_vehicles`, with more links until none leads out of the trouble."""
    offers = 2
    while True:
        require_few_links(len(links.arrival), layout.most)
        network = _network(day, layout, links, may_leave=may_leave)
        result = solver.solve(network, algorithm)
        inside = np.isin(np.arange(len(network.nodes) - 2), result.border.nodes.owner) == may_leave
        cut = Cut._make(np.split(inside, [len(layout.arrivals.place)]))
        if result.value == 0 or not len((more := entering_links(day, layout, cut, offers)).arrival):
            return network, result, links, cut
        links, offers = distinct(layout, links, more), min(2 * offers, MOST_OFFERS)


def _network(day: Day, layout: Layout, links: Links, *, may_leave: bool) -> Network:
    """Its arcs are the trips, the links, the ways in and the ways out, which may be shut."""
    trips, (arrivals, departures, *_) = day.trips, layout
    nodes = [*line_names(day, arrivals, "free at"), *line_names(day, departures, "leaving")]
    free, leaving = np.split(np.arange(len(nodes)), [len(arrivals.place)])
    start, end = len(nodes), len(nodes) + 1
    tail, head, lower, upper = stacked(
        (leaving[departures.event], free[arrivals.event], trips.units, trips.max_units),
        (free[links.arrival], leaving[links.departure], 0, UNBOUNDED),
        (start, leaving, 0, UNBOUNDED),
        (free, end, 0, UNBOUNDED * may_leave),
    )
    ends, bounds = (tail.astype(np.uint32), head.astype(np.uint32)), (steady(lower), steady(upper))
    return Network(
        name=None,
        horizon=0,
        nodes=unique_names([*nodes, "start", "end"]),
        sources=np.array([start], np.uint32),
        sinks=np.array([end], np.uint32),
        arcs=Arcs(*ends, steady(0 * tail), *bounds, np.zeros(len(tail), np.bool_), tail[:0]),
        arc_names=dict(enumerate(trips.ids)),
        waiting=Arcs.free_waiting(ends[0][:0]),
        drops_unreachable=False,
    )


def _explain(
    day: Day, layout: Layout, riding: Int64Array, entering: Int64Array, leaving: Int64Array
) -> str:
    trips, total = day.trips, int(leaving.sum())

    def places(lines: Lines, amount: Int64Array) -> str:
        named = []
        for line in np.argsort(-amount, kind="stable")[: np.count_nonzero(amount)][:_PLACES_NAMED]:
            pool, place = lines.pool[line], lines.place[line]
            arrive, leave = (
                riding[(day.pool.of == pool) & (end == place)].sum()
                for end in (trips.destination, trips.origin)
            )
            whose = f"pool {day.pool.names[pool]}: " * bool(np.ptp(day.pool.of))
            named.append(
                f"{amount[line]:,} at {day.places.names[place]} "
                f"({whose}{arrive:,} in, {leave:,} out)"
            )
        others = int(np.count_nonzero(amount)) - len(named)
        return "; ".join(named + [f"and more at {count(others, 'other place')}"] * (others > 0))

    ends = np.append(layout.arrivals.place[leaving > 0], layout.departures.place[entering > 0])
    return (
        f"The timetable cannot repeat: every {day.rules.repeat}, {count(total, 'vehicle')} would "
        "be left where no empty run leads to a trip that needs one. "
        f"They pile up: {places(layout.arrivals, leaving)}. "
        f"They are missing: {places(layout.departures, entering)}. "
        f"Add trips back, let spare units ride along by `max_units`, or {_more_runs(day, ends)}."
    )


def _more_runs(day: Day, places: IndexArray) -> str:
    """How to let vehicles run empty between these places."""
    longer = "allow longer runs by `max_empty_minutes`"
    if not np.isnan(day.places.lat[places]).any():
        return longer if day.rules.max_empty_minutes is not None else "list runs in `empty_runs`"
    known = "give the places coordinates or list runs in `empty_runs`"
    return known if day.rules.max_empty_minutes is None else f"{known}, and if need be {longer}"
