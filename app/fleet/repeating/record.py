"""What a plan keeps of its repeating, beside its blocks' rotations."""

from typing import NamedTuple

from app.fleet.day import Day
from app.flow.arrays import Int64Array


class Repetition(NamedTuple):
    """Where a period starts, and the divide through the endless timetable.

    Run m of a trip is m periods after its own times. It departs before the divide if m is below
    `departing`, and is free before it if m is below `free`.
    """

    start: int  # of a block: a moment of the night
    departing: Int64Array  # by trip
    free: Int64Array

    def laps(self, day: Day) -> Int64Array:
        """By trip: the period in which it departs, counting from `start`."""
        return (day.trips.depart - self.start) // day.period
