"""The rules, and the trips that they apply to: all that a plan has to satisfy."""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from app.errors import Fault, InvalidInputError
from app.fleet.calendar import Calendar
from app.fleet.timetable import MAX_SECONDS, EmptyRuns, Labels, Places, Timetable, Trips
from app.flow.arrays import FloatArray, IndexArray, Int64Array

EARTH_RADIUS_METRES = 6_371_000
NO_RUN = -1
ONE_POOL = "all"

PoolBy = Literal["mode", "route", "agency", "none"]
Objective = Literal["empty_running", "vehicles"]


@dataclass(frozen=True)
class Rules:
    date: str | None = None
    layover_minutes: float = 0
    same_place_metres: float = 200
    empty_speed_kmh: float = 20
    max_empty_minutes: float | None = None
    pool_by: PoolBy = "mode"
    objective: Objective = "empty_running"

    def applied_to(self, calendar: Calendar | None) -> "Rules":
        """The rules with their date settled."""
        if calendar:
            return replace(self, date=calendar.choose(self.date))
        if self.date:
            message = "A table of trips has no service dates: all its trips run. Leave `date` out."
            raise InvalidInputError([Fault("date", message)])
        return self


def whole_seconds(minutes: float) -> int:
    """Rounded up, but not for the error of binary fractions: 0.1 minutes is 6 seconds."""
    return math.ceil(round(minutes * 60, 6))


@dataclass(frozen=True)
class Day:
    rules: Rules
    places: Places
    empty_runs: EmptyRuns
    trips: Trips
    pool: Labels
    feed_blocks: int | None  # how many values of block_id these trips have

    @property
    def ready(self) -> Int64Array:
        """When each trip's vehicle is free again. A trip of no duration still takes a second."""
        rested = self.trips.arrive + whole_seconds(self.rules.layover_minutes)
        return np.maximum(rested, self.trips.depart + 1)

    def empty_seconds(self, origin: IndexArray, destination: IndexArray) -> Int64Array:
        """The time of the empty run between each two places, or NO_RUN."""
        rules, given = self.rules, self.empty_runs
        metres = self._metres(origin, destination)
        seconds = np.ceil(metres / (rules.empty_speed_kmh / 3.6))
        seconds[(metres <= rules.same_place_metres) | (origin == destination)] = 0
        if len(given.routes):
            routes = origin.astype(np.int64) * len(self.places.ids) + destination
            entry = np.minimum(np.searchsorted(given.routes, routes), len(given.routes) - 1)
            seconds = np.where(given.routes[entry] == routes, given.seconds[entry], seconds)
        limit = rules.max_empty_minutes
        most = MAX_SECONDS if limit is None else round(limit * 60, 6)
        return np.where(seconds <= most, seconds, NO_RUN).astype(np.int64)

    def _metres(self, origin: IndexArray, destination: IndexArray) -> FloatArray:
        lat, lon = np.radians(self.places.lat), np.radians(self.places.lon)
        across = np.sin((lat[destination] - lat[origin]) / 2) ** 2
        along = np.sin((lon[destination] - lon[origin]) / 2) ** 2
        haversine = across + np.cos(lat)[origin] * np.cos(lat)[destination] * along
        metres: FloatArray = 2 * EARTH_RADIUS_METRES * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        return metres


def select_day(timetable: Timetable, rules: Rules) -> Day:
    feed, trips, pool, blocks = timetable.feed, timetable.trips, timetable.pool, None
    rules = rules.applied_to(feed and feed.calendar)
    if feed and rules.date:
        running = feed.calendar.services_on(date.fromisoformat(rules.date).toordinal())
        which = np.flatnonzero(running[feed.service])
        pool = {"route": feed.route, "agency": feed.agency}.get(rules.pool_by, pool)
        trips, pool = trips.take(which), Labels(pool.names, pool.of[which])
        used = np.flatnonzero(np.bincount(feed.block.of[which])).tolist()
        blocks = sum(feed.block.names[block] != "" for block in used) or None
    if rules.pool_by == "none":
        pool = Labels([ONE_POOL], np.zeros(len(trips.ids), np.uint32))
    return Day(rules, timetable.places, timetable.empty_runs, trips, pool, blocks)
