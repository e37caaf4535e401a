"""The trips of one day under their rules: all that a plan has to satisfy."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from app.fleet.dates import dated_trips
from app.fleet.depot_pools import DayPools, depots_of
from app.fleet.distance import great_circle_metres
from app.fleet.in_seat import binding_transfers, joined_pools, warn_of_leaps
from app.fleet.pools import pools_of, warn_of_pooling
from app.fleet.rules import Rules, whole_seconds
from app.fleet.timetable import (
    BY_THE_RULES,
    DAY_SECONDS,
    MAX_SECONDS,
    NO_DEPOTS,
    NO_TRANSFERS,
    Depots,
    EmptyRuns,
    InSeat,
    Labels,
    Places,
    Routes,
    Timetable,
    Trips,
)
from app.fleet.warnings import Warnings
from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int64Array

NO_RUN = -1
NO_DEPOT = -1
NO_LAYER = -2


@dataclass(frozen=True)
class Day:
    rules: Rules
    places: Places
    empty_runs: EmptyRuns
    trips: Trips
    pool: Labels
    feed_blocks: int | None  # how many values of block_id these trips have
    in_seat: InSeat = NO_TRANSFERS  # those that bind: at most one from and one to each trip
    routes: Routes | None = None  # None in a plan that was stored without them
    layover: Int64Array | None = None  # by trip, in seconds, or BY_THE_RULES
    depots: Depots = NO_DEPOTS
    route_at_end: IndexArray | None = None  # by trip, where one trip stands for a chain of them

    @property
    def period(self) -> int:
        """The seconds after which the trips repeat, or 0."""
        return self.rules.repeats * self.rules.days * DAY_SECONDS

    @property
    def known_routes(self) -> Routes:
        """Without `routes`, all trips share one that has no name."""
        return self.routes or Routes.single(len(self.trips.ids))

    @cached_property
    def first_route(self) -> IndexArray:
        return self.known_routes.of

    @property
    def last_route(self) -> IndexArray:
        return self.first_route if self.route_at_end is None else self.route_at_end

    @cached_property
    def homes(self) -> list[list[int]]:
        """By pool: the depots that serve it."""
        depots = self.depots
        served = [set(pools) for pools in depots.serves or ([pool] for pool in depots.pool)]
        return [
            [k for k, pools in enumerate(served) if name in pools or not depots.pool[k]]
            for name in self.pool.names
        ]

    @cached_property
    def layers(self) -> Int64Array:
        """By k and pool: its kth depot, or NO_LAYER. The first of a pool with none is NO_DEPOT."""
        used = set(np.unique(self.pool.of).tolist())
        homes = [
            (home if pool in used else []) or [NO_DEPOT] for pool, home in enumerate(self.homes)
        ]
        return np.array(list(zip_longest(*homes, fillvalue=NO_LAYER)), np.int64)

    @property
    def opens_chain(self) -> BoolArray:
        """Whether a trip may take any vehicle, as no in-seat transfer brings it one."""
        return np.isin(np.arange(len(self.trips.ids)), self.in_seat.later, invert=True)

    @property
    def closes_chain(self) -> BoolArray:
        """Whether a trip sets its vehicle free, as no in-seat transfer takes it on."""
        return np.isin(np.arange(len(self.trips.ids)), self.in_seat.earlier, invert=True)

    @property
    def under_way_until(self) -> Int64Array:
        """A trip of no duration counts for a second, unless its vehicle goes on at once in seat."""
        until, (earlier, later) = np.maximum(self.trips.arrive, self.trips.depart + 1), self.in_seat
        until[earlier] = np.minimum(until[earlier], self.trips.depart[later])
        return until

    @cached_property
    def ready(self) -> Int64Array:
        """When each trip's vehicle is free again. A trip of no duration still takes a second."""
        trips, rules = self.trips, self.rules
        share = np.ceil(np.round((trips.arrive - trips.depart) * rules.layover_percent / 100, 6))
        rest = np.maximum(share.astype(np.int64), whole_seconds(rules.layover_minutes))
        if self.layover is not None:
            rest = np.where(self.layover == BY_THE_RULES, rest, self.layover)
        return np.maximum(trips.arrive + rest, trips.depart + 1)

    def with_any_room(self) -> "Day":
        """With no limit on what a depot holds."""
        capacity = np.full(len(self.depots.names), UNBOUNDED)
        return replace(self, depots=self.depots._replace(capacity=capacity))

    def moved(self, seconds: Int64Array) -> "Day":
        """With each trip so much later."""
        depart, arrive = self.trips.depart + seconds, self.trips.arrive + seconds
        return replace(self, trips=self.trips._replace(depart=depart, arrive=arrive))

    def take(self, which: Int64Array) -> "Day":
        """With these trips alone, which have no in-seat transfers."""
        return replace(
            self,
            trips=self.trips.take(which),
            pool=self.pool._replace(of=self.pool.of[which]),
            routes=self.routes and self.routes._replace(of=self.routes.of[which]),
            layover=None if self.layover is None else self.layover[which],
            route_at_end=self.last_route[which],
        )

    @property
    def most_empty_seconds(self) -> float:
        limit = self.rules.max_empty_minutes
        return MAX_SECONDS if limit is None else round(limit * 60, 6)

    def empty_seconds(self, origin: IndexArray, destination: IndexArray) -> Int64Array:
        """The time of the empty run between each two places, or NO_RUN."""
        return self._seconds(origin, destination, self.most_empty_seconds)

    def from_depot(self, depot: Int64Array, place: IndexArray) -> Int64Array:
        """The time of each run, which no rule limits, or NO_RUN. From NO_DEPOT it is 0."""
        start = np.where(depot == NO_DEPOT, place, self._depot_places[depot])
        return np.where(depot == NO_DEPOT, 0, self._seconds(start, place, MAX_SECONDS))

    def to_depot(self, place: IndexArray, depot: Int64Array) -> Int64Array:
        end = np.where(depot == NO_DEPOT, place, self._depot_places[depot])
        return np.where(depot == NO_DEPOT, 0, self._seconds(place, end, MAX_SECONDS))

    @property
    def _depot_places(self) -> IndexArray:
        """With one more at the end, so that NO_DEPOT is an index too."""
        return np.append(self.depots.place, np.uint32(0))

    def _seconds(self, origin: IndexArray, destination: IndexArray, most: float) -> Int64Array:
        rules, given = self.rules, self.empty_runs
        metres = great_circle_metres(self.places.lat, self.places.lon, origin, destination)
        seconds = np.ceil(metres / (rules.empty_speed_kmh / 3.6))
        seconds[(metres <= rules.same_place_metres) | (origin == destination)] = 0
        if len(given.routes):
            routes = origin.astype(np.int64) * len(self.places.ids) + destination
            entry = np.minimum(np.searchsorted(given.routes, routes), len(given.routes) - 1)
            seconds = np.where(given.routes[entry] == routes, given.seconds[entry], seconds)
        return np.where(seconds <= most, seconds, NO_RUN).astype(np.int64)


def select_day(timetable: Timetable, rules: Rules, warnings: Warnings | None = None) -> Day:
    feed, places, warnings = timetable.feed, timetable.places, warnings or Warnings()
    rules = rules.applied_to(feed and feed.calendar)
    trips, given, routes = timetable.trips, pools_of(timetable, rules), routes_of(timetable)
    warn_of_pooling(timetable, rules, warnings)
    day = Day(
        *(rules, places, timetable.empty_runs, trips, given, None),
        routes=routes,
        layover=timetable.layover,
    )
    which = np.arange(len(trips.ids))
    if feed and rules.service_day:
        which, trips, listed = dated_trips(timetable.trips, feed, rules)
        pool = Labels(given.names, given.of[which])
        used = np.flatnonzero(np.bincount(feed.block.of[which])).tolist()
        blocks = sum(feed.block.names[block] != "" for block in used) or None
        mode = timetable.pool.of[which]
        in_seat = binding_transfers(listed, trips, mode, pool.of, warnings)
        warn_of_leaps(in_seat, trips, places, warnings)
        day = replace(
            day,
            trips=trips,
            pool=joined_pools(pool, in_seat, warnings),
            feed_blocks=blocks,
            in_seat=in_seat,
            routes=routes._replace(of=routes.of[which]),
        )
    pools = DayPools(given, which, day.pool)
    return replace(day, depots=depots_of(timetable, rules, pools, warnings))


def routes_of(timetable: Timetable) -> Routes:
    """A feed that was stored without its routes' names has their ids."""
    if feed := not timetable.routes and timetable.feed:
        return Routes(feed.route.names, feed.route.names, feed.route.of)
    return timetable.routes or Routes.single(len(timetable.trips.ids))
