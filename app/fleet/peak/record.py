"""What a plan keeps of a feed's other dates."""

from typing import NamedTuple

from app.flow.arrays import Int64Array


class Survey(NamedTuple):
    date: Int64Array
