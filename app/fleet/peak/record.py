"""What a plan keeps of a feed's other dates."""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, Int64Array

NO_COUNT = -1
"""In place of a day's vehicles, if no number of them can run it."""


class Survey(NamedTuple):
    """A *distinct day* is the dates that have the same trips. They are ordered by first date."""

    date: Int64Array  # ascending: each distinct day's first, and the others unless they are many
    day: Int64Array  # by date: its distinct day
    date_count: Int64Array  # by distinct day, as are the rest
    last_date: Int64Array
    trips: Int64Array
    duplicates: Int64Array  # trips that are the same as an earlier one of the day
    vehicles: Int64Array  # the fewest, with no shifts, or NO_COUNT
    is_exact: BoolArray  # Otherwise `vehicles` is a lower bound.
    fits_depots: BoolArray  # Otherwise `vehicles` is with room for all.

    @property
    def first_date(self) -> Int64Array:
        """By distinct day."""
        return self.date[np.unique(self.day, return_index=True)[1]]
