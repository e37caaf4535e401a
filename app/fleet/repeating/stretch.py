"""The periods that the divide spans, unrolled into one long day.

The rotations run that day, and the divide holds in it. So it needs just as many vehicles as the
endless timetable: its minimum flow confirms the count, and its bottleneck explains it.
"""

from dataclasses import replace

import numpy as np

from app.fleet.day import Day
from app.fleet.in_seat import chain_positions
from app.fleet.plan import Divide
from app.fleet.repeating.record import Repetition
from app.fleet.timetable import InSeat
from app.flow.arrays import Int64Array


def near_the_start(day: Day, repetition: Repetition) -> Repetition:
    """With each pool's divide moved by whole periods, so that it begins in the first."""
    crosses = (repetition.departing > repetition.free) & (day.trips.units > 0)
    begins, pool = repetition.free + _laps(day, repetition), day.pool.of
    earliest = np.full(len(day.pool.names), begins.max())
    np.minimum.at(earliest, pool[crosses], begins[crosses])
    departing, free = repetition.departing - earliest[pool], repetition.free - earliest[pool]
    return repetition._replace(departing=departing, free=free)


def periods_spanned(day: Day, repetition: Repetition) -> int:
    """At least so many that the last has all the trips that can be under way in it."""
    crosses = (repetition.departing > repetition.free) & (day.trips.units > 0)
    lap = _laps(day, repetition)
    longest = (day.ready - 1 - repetition.start) // day.period - lap + 1
    return int(max((repetition.departing + lap)[crosses].max(initial=1), longest.max()))


def stretch(day: Day, repetition: Repetition) -> tuple[Day, Divide]:
    """A trip has the same id in each period."""
    size, periods = len(day.trips.ids), np.arange(periods_spanned(day, repetition))[:, None]
    trip, run = np.tile(np.arange(size), len(periods)), (periods - _laps(day, repetition)).ravel()
    unrolled = replace(
        day.take(trip).moved(run * day.period),
        rules=replace(day.rules, repeat="none"),
        in_seat=InSeat._make((ends + size * periods).ravel() for ends in day.in_seat),
    )
    return unrolled, Divide(run < repetition.departing[trip], run < repetition.free[trip])


def _laps(day: Day, repetition: Repetition) -> Int64Array:
    """A chain stays in one piece, in the period of its first trip."""
    return repetition.laps(day)[chain_positions(day.in_seat, len(day.trips.ids))[0]]
