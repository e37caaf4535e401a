"""What makes a day too large to plan, and what the user can do about it."""

import math

import numpy as np

from app.errors import Fault, TooManyCopiesError
from app.fleet.day import Day
from app.fleet.reach import Reach, Spots, spots_of
from app.fleet.repeating.laps import reach
from app.fleet.timetable import MAX_SECONDS
from app.flow.arrays import BoolArray, Int64Array

_SAMPLE = 256  # places
_COPIES_A_SCATTERED_TRIP = 200  # By default that allows a few minutes of work.
_COPIES_A_DEPOT = 4  # for each trip: the runs in and out, the entry, and the wait there
_FEW_PERIODS = 4  # Most timetables that repeat need no more.
_COPIES_A_RIDE = 10  # which take as much memory as it does in a plan and its exports


def require_within_reach(day: Day, limit: int) -> None:
    """Raise `TooManyCopiesError` at once for a day that would take hours or too much memory."""
    _require_few_depots(day, limit)
    if day.period:
        longest_trip = int((day.ready - day.trips.depart).max())
        require_few_periods(day, (reach(day) + longest_trip) // day.period, limit)
    if day.rules.objective == "vehicles" and not (day.depots.names or day.period):
        return
    trips, most = np.bincount(day.pool.of), limit // _COPIES_A_SCATTERED_TRIP
    for pool in np.flatnonzero(trips > most):
        if (pairs := _pairs_of_places(day, day.pool.of == pool, limit)) > limit:
            message = (
                f"A pool has {trips[pool]:,} trips, and empty runs between {pairs:,} pairs of "
                f"places or more. The best plan for so many places is limited to {most:,} trips. "
                "To count the vehicles, set `objective` to `vehicles`, with no depots or `repeat`. "
                "For the plan, split the trips by `pool` or by hours, or raise MINFLOW_MAX_COPIES."
            )
            raise TooManyCopiesError([Fault("objective", message)])


def _pairs_of_places(day: Day, among: BoolArray, enough: int) -> int:
    """Those near enough for a run, going by a sample, and not counted far beyond `enough`."""
    ends = day.trips.destination[among], day.trips.origin[among]
    origins, goals = (spots_of(day, day.pool.of[among], end)[0] for end in ends)
    step, found, pairs = math.ceil(len(origins.place) / _SAMPLE), 0, 0
    sample = Spots._make(each[::step] for each in origins)
    for near, _ in Reach(day, goals).pairs(sample):
        found += len(near)
        if (pairs := found * len(origins.place) // len(sample.place)) > enough:
            break
    return pairs


def _require_few_depots(day: Day, limit: int) -> None:
    trips, depots = len(day.trips.ids), len(day.layers)
    if depots > (most := max(limit // (_COPIES_A_DEPOT * trips), 1)):
        message = (
            f"A pool has {depots:,} depots, and with {trips:,} trips the limit is {most:,}. "
            "List fewer, give each its `pool`, or raise MINFLOW_MAX_COPIES."
        )
        raise TooManyCopiesError([Fault("depots", message)])


def require_few_periods(day: Day, periods: int, limit: int) -> None:
    """Of a timetable that repeats, and is unrolled so many times."""
    most = min(limit // (_COPIES_A_RIDE * len(day.trips.ids)), MAX_SECONDS // day.period)
    if periods > (most := max(most, _FEW_PERIODS)):
        message = (
            f"Trips and empty runs reach over {periods:,} {day.rules.repeat}s, and with "
            f"{len(day.trips.ids):,} trips the limit is {most:,}. Check the trips' times and "
            "layovers, raise `empty_speed_kmh`, or set `max_empty_minutes`."
        )
        raise TooManyCopiesError([Fault("repeat", message)])


def require_few_rides(day: Day, riding: Int64Array, limit: int) -> None:
    """The readers limit the rides that `units` call for, but not those that `max_units` allow."""
    spare, most = int((riding - day.trips.units).sum()), limit // _COPIES_A_RIDE
    if spare > most:
        message = (
            f"Spare units would ride along on trips {spare:,} times, and the limit is {most:,}. "
            "Lower `max_units`, or raise MINFLOW_MAX_COPIES."
        )
        raise TooManyCopiesError([Fault("max_units", message)])


def require_few_vehicles(vehicles: int, limit: int) -> None:
    """In a timetable that repeats, one ride takes a vehicle for each period that it lasts."""
    if vehicles > (most := limit // _COPIES_A_RIDE):
        message = (
            f"The rotations would have {vehicles:,} vehicles, and the limit is {most:,}. Check the "
            "trips' times, layovers and `units`, or raise MINFLOW_MAX_COPIES."
        )
        raise TooManyCopiesError([Fault("repeat", message)])


def require_few_links(count: int, limit: int) -> None:
    if count > limit:
        message = (
            f"There are {count:,} empty runs to consider and the limit is {limit:,}. "
            "Plan fewer trips at a time, or raise MINFLOW_MAX_COPIES."
        )
        raise TooManyCopiesError([Fault("trips", message)])
