"""The runs of a repeating timetable that a vehicle from the first period may be next for."""

import numpy as np

from app.fleet.day import Day
from app.fleet.space import longest_run
from app.flow.arrays import Int64Array


def reach(day: Day) -> int:
    """A vehicle is free within one period, may run empty, and then waits for less than another."""
    return 2 * day.period + longest_run(day)


def departures_in_reach(day: Day) -> tuple[Int64Array, Int64Array]:
    """Each trip beside each of its departures from time 0 until `reach`."""
    until = reach(day)
    time = day.trips.depart % day.period + np.arange(0, until, day.period)[:, None]
    return np.nonzero(time < until)[1], time[time < until]
