"""A day as a dynamic network, whose minimum flow is the fewest vehicles.

Its nodes are the lines, and a start and an end of the day. Its arcs are, in this order: the trips;
one for each pair, which departs at that pair's links; and those from the start and to the end.
"""

import numpy as np

from app.fleet.day import Day
from app.fleet.lines import Layout, Lines, Links, Pairs
from app.flow.arrays import UNBOUNDED, Int64Array, stacked
from app.flow.network import Arcs, Network, Profile, stamp


def derive(day: Day, layout: Layout, pairs: Pairs, links: Links) -> Network:
    """Lines of arrivals are the first nodes, and lines of departures the next."""
    trips, (arrivals, departures, *_) = day.trips, layout
    nodes = [*_line_names(day, arrivals, "free at"), *_line_names(day, departures, "leaving")]
    lines, offset = np.arange(len(nodes), dtype=np.uint32), len(arrivals.place)
    start, end, horizon = len(nodes), len(nodes) + 1, int(arrivals.time[arrivals.event].max())
    nodes += ["start", "end"]

    # A trip that needs more than it can carry would be an arc that no network may have. Its bounds
    # go on separate arcs, so that the solver itself proves that there is no flow. There are three
    # in a row, which keeps the network bipartite.
    impossible = np.flatnonzero(trips.units > trips.max_units)
    middles = len(nodes) + 2 * np.arange(len(impossible))
    nodes += [f"{end} {trips.ids[trip]}" for trip in impossible for end in ("aboard", "off")]
    origin = offset + departures.line[departures.event]
    destination, upper, ready = arrivals.line[arrivals.event], trips.max_units.copy(), day.ready
    carrying = (middles, middles + 1, 0, 0, upper[impossible])
    alighting = (middles + 1, destination[impossible], 0, 0, UNBOUNDED)
    destination[impossible], upper[impossible] = middles, UNBOUNDED

    tail, head, *bounds = stacked(
        (origin, destination, ready - trips.depart, trips.units, upper),
        (pairs.origin, offset + pairs.destination, pairs.seconds, 0, UNBOUNDED),
        (start, lines[offset:], 0, 0, UNBOUNDED),
        (lines[:offset], end, 0, 0, UNBOUNDED),
        carrying,
        alighting,
    )
    count, first_rest = len(trips.ids), len(trips.ids) + len(pairs.seconds)
    last_times = np.repeat([0, horizon], [len(lines) - offset, offset])
    times = np.concatenate(
        (
            stamp(np.arange(count), trips.depart),
            stamp(count + links.pair, arrivals.time[links.arrival]),
            stamp(np.arange(first_rest, len(tail)), np.append(last_times, [ready[impossible]] * 2)),
        )
    )
    transit, lower, most = map(_steady, bounds)
    scheduled = np.ones(len(tail), np.bool_)
    return Network(
        name=None,
        horizon=horizon,
        nodes=nodes if len(set(nodes)) == len(nodes) else [f"{i} {n}" for i, n in enumerate(nodes)],
        sources=np.array([start], np.uint32),
        sinks=np.array([end], np.uint32),
        arcs=Arcs(
            tail.astype(np.uint32), head.astype(np.uint32), transit, lower, most, scheduled, times
        ),
        arc_names=dict(enumerate(trips.ids)),
        waiting=Arcs.free_waiting(lines),
        drops_unreachable=False,
    )


def _line_names(day: Day, lines: Lines, verb: str) -> list[str]:
    owners = zip(lines.pool.tolist(), lines.place.tolist(), strict=True)
    return [f"{day.pool.names[pool]}: {verb} {day.places.ids[place]}" for pool, place in owners]


def _steady(values: Int64Array) -> Profile:
    return Profile.constant(0, 0)._replace(initial=values)
