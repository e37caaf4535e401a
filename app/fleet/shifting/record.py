"""What a plan keeps of its shifts."""

from typing import NamedTuple

from app.flow.arrays import BoolArray, Int64Array


class Bound(NamedTuple):
    """A divide, by trip, that holds even if each connection has its two trips' whole leeway."""

    departs_before: BoolArray
    free_before: BoolArray


class Shifts(NamedTuple):
    minutes: Int64Array  # by trip. The plan's day has the new times.
    fewest: int  # No shifts allow fewer vehicles.
    is_best: bool  # Nor a better plan.
    bound: Bound  # which shows `fewest`
    step: Int64Array  # by trip: from 1, or 0 if it does not move
    vehicles: list[int]  # with no step, and then with each and those before it
    has_unshifted_plan: bool  # If not, the first of `vehicles` ignores the depots' limits.

    @property
    def unshifted(self) -> int | None:
        return self.vehicles[0] if self.has_unshifted_plan else None
