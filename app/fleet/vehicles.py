"""The fewest vehicles.

Most links play no part in the minimum, so the network starts with those that a matching finds. Its
maximum cut is then held against all others: links that would enter the cut are added and the
network is solved again. Once none does, the cut is a proof for the network with all links in it.

A matching knows nothing of depots, nor of units that ride along. Without those, one round will do.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.limits import require_few_links
from app.fleet.lines import Layout, Links, distinct, pair_of
from app.fleet.links.candidates import shortest_links
from app.fleet.links.matching import Report, match
from app.fleet.links.offers import Bids, offered_links, offers
from app.fleet.network import derive
from app.fleet.timetable import MAX_SECONDS
from app.flow import solver
from app.flow.algorithms.catalog import Algorithm
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.network import MAX_TIME, Network, stamp
from app.flow.result import Result

MOST_OFFERS = 16  # to each event in a round


class Cut(NamedTuple):
    """The events on the source's side. On each line they are the earliest."""

    arrivals: BoolArray
    departures: BoolArray


class Movements(NamedTuple):
    """How many vehicles ride each trip, and how many take each of some links."""

    riding: Int64Array
    links: Links
    amount: Int64Array


class Fewest(NamedTuple):
    network: Network
    result: Result
    links: Links
    cut: Cut


def fewest_vehicles(
    day: Day, layout: Layout, algorithm: Algorithm, report: Report = lambda vehicles: None
) -> Fewest:
    """The depots' capacities come in last, so that a witness blames them only if it must."""
    seconds = dict.fromkeys(("expand", "solve", "verify"), 0.0)
    is_limited = (day.depots.capacity != UNBOUNDED).any()
    trial, count = day.with_any_room() if is_limited else day, 2
    links = match(day, layout, report)
    while True:
        require_few_links(len(links.arrival), layout.most)
        network = derive(trial, layout, links)
        result = solver.solve(network, algorithm)
        seconds = {stage: total + result.stats.seconds[stage] for stage, total in seconds.items()}
        cut = _cut(layout, result)
        entering = entering_links(day, layout, cut, count)
        if len(entering.arrival):
            # A cut shows one trouble spot of perhaps many, and short links mend most of the others.
            links = distinct(layout, links, entering, shortest_links(day, layout, count))
            count = min(2 * count, MOST_OFFERS)
        elif trial is not day and not result.witness:
            trial = day
        else:
            result.stats.seconds.update(seconds)
            return Fewest(network, result, links, cut)


def entering_links(day: Day, layout: Layout, cut: Cut, count: int) -> Links:
    """Links by which a vehicle from outside the cut could be in time for a departure in it."""
    free, needed = (
        Bids((MAX_SECONDS + 1) * inside.astype(np.int64), asks)
        for inside, asks in ((cut.arrivals, ~cut.arrivals), (cut.departures, cut.departures))
    )
    return offered_links(day, layout, offers(layout, free, needed, 1, count))


def movements_of(day: Day, layout: Layout, fewest: Fewest) -> Movements:
    flows, links, count = fewest.result.flows, fewest.links, len(day.trips.ids)
    riding, pair = np.zeros(count, np.int64), pair_of(layout, links)
    riding[flows.arc[flows.arc < count]] = flows.flow[flows.arc < count]
    linking = (flows.arc >= count) & (flows.arc <= count + pair.max(initial=-1))
    used = np.searchsorted(
        stamp(pair, layout.arrivals.time[links.arrival]),
        stamp(flows.arc[linking] - count, flows.depart[linking]),
    )
    return Movements(riding, links.take(used), flows.flow[linking])


def _cut(layout: Layout, result: Result) -> Cut:
    """For a witness of a surplus, what lies outside it: a link out of it would mend that."""
    (arrivals, departures, *_), spans = layout, result.border.nodes
    is_surplus = result.witness is not None and result.witness.kind == "surplus"
    until = np.full(len(result.nodes), MAX_TIME if is_surplus else -1)
    until[spans.owner] = spans.start - 1 if is_surplus else spans.end
    return Cut(
        arrivals.time <= until[arrivals.line],
        departures.time <= until[len(arrivals.place) + departures.line],
    )
