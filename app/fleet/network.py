"""A day as a dynamic network, whose minimum flow is the fewest vehicles.

Its nodes are the lines, a start and an end of the day, and the depots. Its arcs are first the
trips, then one for each pair of lines, which departs at their links, and last one for each depot's
capacity. A vehicle may visit and end at any depot of its pool, so with several depots to a pool the
minimum is a lower bound.

Lines of arrivals are on one side of a bipartition and lines of departures on the other. What would
be a single node between two of them is two nodes in a row.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.fleet.day import NO_DEPOT, Day
from app.fleet.legs import Legs, pull_ins, pull_outs
from app.fleet.lines import Layout, Lines, Links, pair_of
from app.fleet.reach import stretches
from app.fleet.sets import union
from app.flow.arrays import UNBOUNDED, Int64Array, stacked
from app.flow.network import TIME_BITS, TIME_MASK, Arcs, Network, Profile, stamp


class _Stamps(NamedTuple):
    arc: Int64Array
    time: Int64Array


class _Draft:
    def __init__(self) -> None:
        self.nodes: list[str] = []
        self.arcs: list[list[Int64Array]] = []
        self.departures: list[Int64Array] = []

    def name(self, names: list[str]) -> Int64Array:
        self.nodes += names
        return np.arange(len(self.nodes) - len(names), len(self.nodes))

    def join(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        when: _Stamps | Int64Array | int,
        transit: ArrayLike = 0,
        bounds: tuple[ArrayLike, ArrayLike] = (0, UNBOUNDED),
    ) -> None:
        """Add arcs, which depart once each unless `when` lists their departures."""
        columns = stacked((tail, head, transit, *bounds))
        arc, time = when if isinstance(when, _Stamps) else (np.arange(len(columns[0])), when)
        self.departures.append(stamp(arc + sum(len(arcs[0]) for arcs in self.arcs), time))
        self.arcs.append(columns)


def derive(day: Day, layout: Layout, links: Links) -> Network:
    """`links` are as `distinct` orders them. The first nodes are the lines, arrivals first."""
    trips, (arrivals, departures, *_), draft = day.trips, layout, _Draft()
    free = draft.name(line_names(day, arrivals, "free at"))
    leaving = draft.name(line_names(day, departures, "leaving"))
    (start, end), horizon = draft.name(["start", "end"]), int(day.ready.max())

    # A trip that needs more than it can carry would be an arc that no network may have. Its bounds
    # go on separate arcs, so that the solver itself proves that there is no flow.
    impossible = np.flatnonzero(trips.units > trips.max_units)
    halts = draft.name([f"{at} {trips.ids[t]}" for t in impossible for at in ("aboard", "off")])
    destination = free[arrivals.line[arrivals.event]]
    head, upper, ready = destination.copy(), trips.max_units.copy(), day.ready[impossible]
    head[impossible], upper[impossible] = halts[::2], UNBOUNDED

    origin, ride = leaving[departures.line[departures.event]], day.ready - trips.depart
    draft.join(origin, head, trips.depart, ride, (trips.units, upper))
    pair = pair_of(layout, links)
    opener = links.take(np.flatnonzero(np.diff(pair, prepend=-1)))
    ends = free[arrivals.line[opener.arrival]], leaving[departures.line[opener.departure]]
    draft.join(*ends, _Stamps(pair, arrivals.time[links.arrival]), opener.seconds)
    outs = pull_outs(day, departures.pool, departures.place)
    ins = pull_ins(day, arrivals.pool, arrivals.place)
    draft.join(start, leaving[outs.spot[outs.depot == NO_DEPOT]], 0)
    draft.join(free[union(ins.spot)], end, horizon)
    draft.join(halts[::2], halts[1::2], ready, 0, (0, trips.max_units[impossible]))
    draft.join(halts[1::2], destination[impossible], ready)

    waiting = [free, leaving]
    if day.rules.depot_visits:
        waiting.append(_add_visits(draft, day, layout, ins.real, outs.real))
    room, stock = (
        draft.name([f"{verb} {name}" for name in day.depots.names])
        for verb in ("room in", "start from")
    )
    draft.join(room, stock, 0)
    draft.join(stock[outs.real.depot], leaving[outs.real.spot], 0)
    draft.join(start, room, 0, 0, (0, day.depots.capacity))

    nodes, (tail, head, *columns) = draft.nodes, stacked(*draft.arcs)
    transit, lower, most = map(steady, columns)
    scheduled, times = np.ones(len(tail), np.bool_), np.concatenate(draft.departures)
    return Network(
        name=None,
        horizon=horizon,
        nodes=unique_names(nodes),
        sources=np.array([start], np.uint32),
        sinks=np.array([end], np.uint32),
        arcs=Arcs(
            tail.astype(np.uint32), head.astype(np.uint32), transit, lower, most, scheduled, times
        ),
        arc_names=dict(enumerate(trips.ids)),
        waiting=Arcs.free_waiting(np.concatenate(waiting).astype(np.uint32)),
        drops_unreachable=False,
    )


def _add_visits(draft: _Draft, day: Day, layout: Layout, ins: Legs, outs: Legs) -> Int64Array:
    """A way through each depot for each pool. Returns the nodes at which vehicles wait there."""
    (arrivals, departures, *_), count = layout, len(day.depots.names)
    pool = np.concatenate((arrivals.pool[ins.spot], departures.pool[outs.spot])).astype(np.int64)
    keys, way = np.unique(pool * count + np.append(ins.depot, outs.depot), return_inverse=True)
    way_in, way_out = np.split(way, [len(ins.spot)])
    names = [(day.pool.names[key // count], day.depots.names[key % count]) for key in keys]
    gate, yard = (
        draft.name([f"{pool}: {verb} {depot}" for pool, depot in names])
        for verb in ("entering", "parked in")
    )
    leg, time = _events(arrivals, ins.spot)
    transit = ins.seconds + day.rules.stay
    arrive = time + transit[leg]
    useful = arrive <= departures.time.max()
    draft.join(ins.spot, gate[way_in], _Stamps(leg[useful], time[useful]), transit)
    entries = union(stamp(way_in[leg[useful]], arrive[useful]))
    draft.join(gate, yard, _Stamps(entries >> TIME_BITS, entries & TIME_MASK))
    leg, time = _events(departures, outs.spot)
    time -= outs.seconds[leg]
    when = _Stamps(leg[time >= 0], time[time >= 0])
    draft.join(yard[way_out], len(arrivals.place) + outs.spot, when, outs.seconds)
    return yard


def _events(lines: Lines, which: Int64Array) -> _Stamps:
    """The times of all events on the lines `which`, by position there."""
    position, event = stretches(lines.first, which)
    return _Stamps(position, lines.time[event])


def line_names(day: Day, lines: Lines, verb: str) -> list[str]:
    owners = zip(lines.pool.tolist(), lines.place.tolist(), strict=True)
    return [f"{day.pool.names[pool]}: {verb} {day.places.ids[place]}" for pool, place in owners]


def unique_names(nodes: list[str]) -> list[str]:
    return nodes if len(set(nodes)) == len(nodes) else [f"{i} {n}" for i, n in enumerate(nodes)]


def steady(values: Int64Array) -> Profile:
    return Profile.constant(0, 0)._replace(initial=values.astype(np.int64))
