"""The checker's search for a connection that gains more in price than it costs.

At one place, a free vehicle matters only if it is cheaper than all that were free before it, and a
departure only if it is dearer than all after it. Those that matter form a *staircase*, on which
prices fall as time goes on. With departures at 8:00, 9:00 and 10:00, priced 40, 70 and 10, the
steps are the last two, and the dearest departure from any time on is the next step.

Many places together have a staircase too. So a free vehicle is cleared for all under a node of
`Reach`, if it would gain too little even by the best run into the node's box.

For a listed run, a whole flight of free vehicles' steps is cleared at once, if the dearest
departure that its first can make gains too little over its last. Any other flight is halved.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.errors import UnprovenError
from app.fleet.day import NO_RUN, Day
from app.fleet.reach import LEVEL_BITS, Groups, Reach, Spots, Visits, listed_pairs, spots_of
from app.flow.arrays import BoolArray, Int64Array

_FLIGHTS_AT_ONCE = 2**15
_MOST_POINTS = 2**62
_TIME_BITS = 34  # enough for a time and an empty run together


class _Events(NamedTuple):
    spot: Int64Array
    trip: Int64Array
    time: Int64Array
    price: Int64Array


class Timed(NamedTuple):
    """Moments at which trips depart, or set their vehicles free. A trip may have several."""

    trip: Int64Array
    time: Int64Array
    price: Int64Array


class Priced(NamedTuple):
    trip: Int64Array  # those to consider
    price: Int64Array  # by trip of the day

    def at(self, spot: Int64Array, time: Int64Array) -> _Events:
        """`spot` is by trip considered, and `time` by trip of the day."""
        return _Events(spot, self.trip, time[self.trip], self.price[self.trip])


class _Staircases(NamedTuple):
    first: Int64Array  # the steps of spot k are first[k]:first[k + 1]
    spot: Int64Array
    trip: Int64Array
    time: Int64Array
    price: Int64Array
    stamps: Int64Array  # spot and time in one

    def merged(self, into: Int64Array) -> "_Staircases":
        """Of departures, with each spot's going `into` a new one."""
        events = _Events(into[self.spot], self.trip, self.time, self.price)
        return _staircases(events, int(into.max(initial=-1)) + 1, -1)

    def next_step(self, spot: Int64Array, time: Int64Array) -> Int64Array:
        """Past the spot's last step, if none is as late."""
        return np.searchsorted(self.stamps, (spot << _TIME_BITS) + time)


class _Flights(NamedTuple):
    """The steps start:stop of free vehicles, which are `seconds` from the spot `goal`."""

    start: Int64Array
    stop: Int64Array
    goal: Int64Array
    seconds: Int64Array

    def take(self, which: Int64Array | slice) -> "_Flights":
        return _Flights._make(column[which] for column in self)

    def halved(self) -> "_Flights":
        halves = _Flights._make(column.repeat(2) for column in self)
        halves.stop[::2] = halves.start[1::2] = (self.start + self.stop) // 2
        return halves


def gainful_connection(
    day: Day, groups: Groups, freed: Priced, leaving: Priced, per_second: int
) -> tuple[int, int] | None:
    """Two trips of a group that may follow each other and gain more than their empty run costs."""
    free = Timed(freed.trip, day.ready[freed.trip], freed.price[freed.trip])
    needed = Timed(leaving.trip, day.trips.depart[leaving.trip], leaving.price[leaving.trip])
    return gainful_among(day, groups, free, needed, per_second)


def gainful_among(
    day: Day, groups: Groups, freed: Timed, leaving: Timed, per_second: int
) -> tuple[int, int] | None:
    """Likewise at these times, which are not below 0."""
    trips = day.trips
    origins, spot = spots_of(day, groups.arriving[freed.trip], trips.destination[freed.trip])
    free = _staircases(_Events(spot, *freed), len(origins.place), 1)
    goals, spot = spots_of(day, groups.departing[leaving.trip], trips.origin[leaving.trip])
    needed = _staircases(_Events(spot, *leaving), len(goals.place), -1)
    for flights in _suspects(day, origins, free, goals, needed, per_second):
        pending = [flights]
        while pending:
            flights = pending.pop()
            if len(flights.goal) > _FLIGHTS_AT_ONCE:
                pending.append(flights.take(slice(_FLIGHTS_AT_ONCE, None)))
                flights = flights.take(slice(_FLIGHTS_AT_ONCE))
            dearest = needed.next_step(flights.goal, free.time[flights.start] + flights.seconds)
            gain = needed.price.take(dearest, mode="clip") - free.price[flights.stop - 1]
            in_time = dearest < needed.first[flights.goal + 1]
            doubtful = np.flatnonzero(in_time & (gain > _cost(per_second, flights.seconds)))
            for step in doubtful[(flights.stop - flights.start)[doubtful] == 1]:
                return int(free.trip[flights.start[step]]), int(needed.trip[dearest[step]])
            if len(doubtful):
                pending.append(flights.take(doubtful).halved())
    return None


def _suspects(
    day: Day, origins: Spots, free: _Staircases, goals: Spots, needed: _Staircases, per_second: int
) -> Iterator[_Flights]:
    """Whole flights to the goals of listed runs, and the steps that the tree does not clear."""

    def flights(start: Int64Array, stop: Int64Array, goal: Int64Array) -> _Flights:
        seconds = day.empty_seconds(origins.place[free.spot[start]], goals.place[goal])
        runs = np.flatnonzero(seconds != NO_RUN)
        return _Flights(start, stop, goal, seconds).take(
            runs[np.argsort(goal[runs], kind="stable")]
        )

    origin, goal = listed_pairs(day, origins, goals)
    yield flights(free.first[origin], free.first[origin + 1], goal)

    reach = Reach(day, goals)
    levels = [needed.merged(reach.leaf)]
    while len(levels) < reach.levels:
        levels.append(levels[-1].merged(np.arange(len(levels[-1].first) - 1) >> LEVEL_BITS))

    def may_gain(visits: Visits) -> BoolArray:
        under, step = levels[visits.level], visits.asker
        dearest = under.next_step(visits.node, free.time[step] + visits.least)
        gain = under.price.take(dearest, mode="clip") - free.price[step]
        cost = _cost(per_second, visits.least if per_second >= 0 else visits.most)
        return (dearest < under.first[visits.node + 1]) & (gain > cost)

    for step, goal in reach.pairs(Spots._make(each[free.spot] for each in origins), may_gain):
        if len(step):
            yield flights(step, step + 1, goal)


def _cost(per_second: int, seconds: Int64Array) -> Int64Array:
    if abs(per_second) * int(seconds.max(initial=0)) > _MOST_POINTS:
        raise UnprovenError("The prices do not fit the day.")
    return per_second * seconds


def gainful_visit(
    day: Day, parked: Priced, since: Int64Array, leaving: Priced, at: Int64Array
) -> tuple[int, int] | None:
    """Two trips between which a vehicle gains in price while it stands in its pool's depot."""
    pool = day.pool.of.astype(np.int64)
    leaving = leaving._replace(trip=leaving.trip[at[leaving.trip] >= 0])
    needed = _staircases(leaving.at(pool[leaving.trip], at), len(day.pool.names), -1)
    dearest = needed.next_step(pool[parked.trip], since[parked.trip])
    in_time = dearest < needed.first[pool[parked.trip] + 1]
    trip, dearest = parked.trip[in_time], dearest[in_time]
    for found in np.flatnonzero(needed.price[dearest] > parked.price[trip]):
        return int(trip[found]), int(needed.trip[dearest[found]])
    return None


def _staircases(events: _Events, spots: int, way: int) -> _Staircases:
    """The record low prices at each spot; or if `way` is -1, the record highs, going backwards."""
    stamps = (events.spot << _TIME_BITS) + events.time
    order = np.argsort(stamps, kind="stable")
    # Each spot's ranks lie below those of the spot before it, so its first trip sets a record.
    rank = np.unique(events.price[order], return_inverse=True)[1] - events.spot[order] * len(order)
    lowest = np.minimum.accumulate(way * rank[::way])
    steps = order[(np.diff(lowest, prepend=lowest[:1] + 1) < 0)[::way]]
    first = np.searchsorted(events.spot[steps], np.arange(spots + 1))
    return _Staircases(first, *(column[steps] for column in (*events, stamps)))
