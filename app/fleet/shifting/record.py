"""What a plan keeps of its shifts."""

from typing import NamedTuple

from app.flow.arrays import Int64Array


class Shifts(NamedTuple):
    minutes: Int64Array  # by trip. The plan's day has the new times.
    fewest: int  # No shifts allow fewer vehicles.
    is_best: bool  # Nor a better plan.
