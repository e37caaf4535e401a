"""A day as a static network in which a vehicle's way costs the points of its block.

The nodes are the events of the lines. Where route changes count, each route has lines of its own,
between which links are free of that charge; a place with several routes has a common line beside
them, whose links bear it. A depot has a line for each pool, on which waiting is free.

Links are not among the arcs: there are too many, and few are ever needed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.fleet.day import NO_DEPOT, Day
from app.fleet.legs import pull_ins, pull_outs
from app.fleet.lines import Layout, Lines, lay_out
from app.fleet.measures import Weights
from app.fleet.reach import by_route
from app.fleet.space import longest_run
from app.fleet.vehicles import Cut
from app.flow.arrays import BoolArray, Int64Array, stacked

SHARED = -2
"""In place of an arc's depot: the vehicles of every depot may take it."""
NO_NODE = -1
MOMENTS_A_SECOND = 6

_MOST_POINTS = 2**60  # of a way through every node, which bounds the prices

# What may happen within one second, in its order.
_FREE, _ARRIVED, _ARRIVED_COMMON, _PARKED, _LEAVING_COMMON, _LEAVING = range(MOMENTS_A_SECOND)


class Arcs(NamedTuple):
    tail: Int64Array
    head: Int64Array
    cost: Int64Array
    depot: Int64Array  # whose vehicles alone take it, or SHARED


NO_ARCS = Arcs._make(np.zeros((4, 0), np.int64))


class Linking(NamedTuple):
    """Lines, any link between which is an arc."""

    layout: Layout
    arrival: Int64Array  # the node of each event
    departure: Int64Array
    surcharge: int

    def at_events(self, by_node: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        return by_node[self.arrival], by_node[self.departure]

    def points(self, weights: Weights, *links: NDArray[np.integer]) -> Int64Array:
        """From their arrivals, departures and seconds."""
        (arrival, departure, seconds), (arrivals, departures, *_) = links, self.layout
        waiting = departures.time[departure] - arrivals.time[arrival] - seconds
        running = weights.empty * seconds.astype(np.int64) + weights.waiting * waiting
        points: Int64Array = running + self.surcharge
        return points


class CostNetwork(NamedTuple):
    weights: Weights
    moment: Int64Array  # by node; it rises along every arc, link and trip
    after: Int64Array  # by node: the next on its line, or NO_NODE
    start: Int64Array  # by trip
    end: Int64Array
    source: Int64Array  # by depot, and last for NO_DEPOT
    sink: Int64Array
    arcs: Arcs  # The cost of a vehicle is not in them.
    linkings: list[Linking]  # the common lines first
    event: Int64Array  # by node at a place: its event on the common lines, arrivals first

    def links(self, linking: Linking, *links: NDArray[np.integer]) -> Arcs:
        """From their arrivals, departures and seconds."""
        ends = linking.arrival[links[0]], linking.departure[links[1]]
        return Arcs._make(stacked((*ends, linking.points(self.weights, *links), SHARED)))

    def inside(self, cut: Cut) -> BoolArray:
        """By node. A depot's line leaves the cut with the first vehicle from outside."""
        inside = np.ones(len(self.moment), np.bool_)
        inside[: len(self.event)] = np.concatenate(cut)[self.event]
        own = np.flatnonzero(self.arcs.depot != SHARED)
        inside[self.arcs.head[own[~inside[self.arcs.tail[own]]]]] = False
        parked = slice(int(self.sink[-1]) + 1, None)
        line = np.cumsum(np.roll(self.after[parked] == NO_NODE, 1))
        inside[parked] = np.maximum.accumulate(2 * line + ~inside[parked]) == 2 * line
        inside[self.sink] = False
        return inside


class _Draft:
    def __init__(self, weights: Weights) -> None:
        self.weights, self.count = weights, 0
        self.moments: list[Int64Array] = []
        self.waits: list[Int64Array] = [np.zeros(0, np.int64)]
        self.arcs: list[tuple[Int64Array | int, ...]] = []

    def nodes(self, time: Int64Array, step: int) -> Int64Array:
        self.moments.append(time * MOMENTS_A_SECOND + step)
        self.count += len(time)
        return np.arange(self.count - len(time), self.count)

    def lines(self, line: Int64Array, time: Int64Array, step: int) -> Int64Array:
        nodes, waits = self.nodes(time, step), np.flatnonzero(line[1:] == line[:-1])
        cost = self.weights.waiting * np.diff(time)[waits]
        self.waits.append(nodes[waits])
        self.arcs.append((nodes[waits], nodes[waits] + 1, cost, SHARED))
        return nodes


def cost_network(day: Day, common: Layout, weights: Weights) -> CostNetwork:
    trips, draft = day.trips, _Draft(weights)
    own = lay_out(day, common.most, by_route(day)) if weights.change else common
    arrived = _side(draft, own.arrivals, common.arrivals, _ARRIVED, _ARRIVED_COMMON)
    leaving = _side(draft, own.departures, common.departures, _LEAVING, _LEAVING_COMMON)
    linkings = [Linking(common, arrived.common, leaving.common, weights.change)]
    if weights.change:
        linkings.append(Linking(own, arrived.own, leaving.own, 0))
    start, end = leaving.own[own.departures.event], arrived.own[own.arrivals.event]

    # A layover counts as waiting only if the vehicle goes on directly.
    rest = weights.waiting * (day.ready - trips.arrive)
    resting = np.flatnonzero(rest)
    free = draft.nodes(day.ready[resting], _FREE)
    draft.arcs.append((free, end[resting], rest[resting], SHARED))
    end[resting] = free
    offset = len(common.arrivals.time)
    events = arrived.event, offset + leaving.event, common.arrivals.event[resting]
    event = np.concatenate(events, dtype=np.int64)

    homes = np.ones(len(day.depots.names) + 1, np.int64)
    source, sink = draft.nodes(-homes, 0), draft.nodes(homes << 40, 0)
    _add_depots(draft, day, start, end, source, sink)
    after, waits = np.full(draft.count, NO_NODE), np.concatenate(draft.waits)
    after[waits] = waits + 1
    moment, arcs = np.concatenate(draft.moments), Arcs._make(stacked(*draft.arcs))
    return CostNetwork(weights, moment, after, start, end, source, sink, arcs, linkings, event)


def fits(day: Day, layout: Layout, weights: Weights) -> bool:
    """Whether the prices are sure to stay within 64 bits."""
    arrivals, departures, *_ = layout
    runs = (
        np.array([longest_run(day)]),
        pull_ins(day, arrivals.pool, arrivals.place).seconds,
        pull_outs(day, departures.pool, departures.place).seconds,
    )
    dearest = weights.empty * max(int(seconds.max(initial=0)) for seconds in runs)
    dearest += weights.waiting * int(day.ready.max()) + weights.change + (weights.vehicle or 0)
    return dearest * (2 * len(day.trips.ids) + 2) < _MOST_POINTS // 4


class _Side(NamedTuple):
    own: Int64Array  # the node of each event on the routes' lines
    common: Int64Array  # likewise on the common lines
    event: Int64Array  # by node: its event on the common lines


def _side(draft: _Draft, own: Lines, common: Lines, step: int, common_step: int) -> _Side:
    """Where a place has a single route, that route's line is the common one."""
    nodes = draft.lines(own.line.astype(np.int64), own.time, step)
    event = np.empty(len(nodes), np.int64)
    event[own.event] = common.event
    is_mixed = np.bincount(common.line[event[own.first[:-1]]])[common.line] > 1
    mixed, shared = np.flatnonzero(is_mixed), np.empty(len(common.time), np.int64)
    shared[event] = nodes
    shared[mixed] = draft.lines(
        common.line[mixed].astype(np.int64), common.time[mixed], common_step
    )
    ends = nodes[is_mixed[event]], shared[event[is_mixed[event]]]
    draft.arcs.append((*(ends if step < common_step else ends[::-1]), 0, SHARED))
    return _Side(nodes, shared, np.append(event, mixed))


def _add_depots(
    draft: _Draft,
    day: Day,
    start: Int64Array,
    end: Int64Array,
    source: Int64Array,
    sink: Int64Array,
) -> None:
    """The runs out and in. In a pool with no depot they are free, and there are no visits."""
    trips, pool, per_second = day.trips, day.pool.of, draft.weights.empty
    leaving, freeing = (np.unique(nodes, return_index=True)[1] for nodes in (start, end))
    outs = pull_outs(day, pool[leaving], trips.origin[leaving])
    ins = pull_ins(day, pool[freeing], trips.destination[freeing])
    out_trip, in_trip = leaving[outs.spot], freeing[ins.spot]
    parked_until = day.ready[in_trip] + ins.seconds + day.rules.stay

    depot, trip, time, is_out, node = stacked(
        (ins.depot, in_trip, parked_until, False, sink[ins.depot]),
        (outs.depot, out_trip, trips.depart[out_trip] - outs.seconds, True, source[outs.depot]),
    )
    runs = np.flatnonzero((depot != NO_DEPOT) & day.rules.depot_visits)
    line = depot * len(day.pool.names) + pool[trip]
    runs = runs[np.lexsort((is_out[runs], time[runs], line[runs]))]
    # Runs in, and the runs out that follow them, meet at one node.
    opens_line = np.diff(line[runs], prepend=-1) != 0
    opens = opens_line | (np.roll(is_out[runs], 1) & ~is_out[runs])
    last_in = np.maximum.reduceat(np.where(is_out, -1, time)[runs], np.flatnonzero(opens))
    parked, home = draft.nodes(last_in, _PARKED), depot[runs[opens]]
    node[runs] = parked[opens.cumsum() - 1]

    first, last = opens_line[opens], np.roll(opens_line[opens], -1)
    draft.waits.append(parked[~last])
    draft.arcs += [
        (end[in_trip], node[~is_out], per_second * ins.seconds, ins.depot),
        (node[is_out], start[out_trip], per_second * outs.seconds, outs.depot),
        (source[home[first]], parked[first], 0, home[first]),
        (parked[~last], parked[~last] + 1, 0, home[~last]),
        (parked[last], sink[home[last]], 0, home[last]),
    ]
