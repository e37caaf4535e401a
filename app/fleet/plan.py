"""A plan: each vehicle's day, with the proofs of how good it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from app.fleet.blocks import Blocks
from app.fleet.day import Day
from app.fleet.feed_plan import FeedPlan
from app.fleet.measures import Measures, measure, weights_of
from app.fleet.peak.record import Survey
from app.fleet.repeating.record import Repetition
from app.fleet.shifting.record import Shifts
from app.flow.arrays import BoolArray, Int64Array


class Divide(NamedTuple):
    """The cut, by trip: whether it departs before the divide, and whether it is free before it.

    No vehicle that is free after the divide can be in time for a departure before it. So each
    vehicle crosses it forwards at most once more than it crosses back, and only on trips.
    """

    departs_before: BoolArray
    free_before: BoolArray

    @property
    def forward(self) -> BoolArray:
        return self.departs_before & ~self.free_before

    @property
    def backward(self) -> BoolArray:
        return self.free_before & ~self.departs_before


class Prices(NamedTuple):
    """What a vehicle is worth, in points of `weights_of` times `scale`. `checker` has the rules.

    They come in *layers*, one after another: layer k is for vehicles of each pool's kth depot.
    """

    vehicle: int  # a new one
    departing: Int64Array  # by layer and trip: one that is there for its departure
    free: Int64Array  # by layer and trip: one that it has set free
    room: Int64Array | None = None  # by depot: what a place in it adds to a new vehicle's worth
    scale: int = 1


class Proof(NamedTuple):
    """What the checker has confirmed."""

    vehicles: int  # No plan has fewer.
    points: int | None  # Nor fewer points; where vehicles come first, with as many vehicles.
    is_best: bool  # The plan meets its whole objective.


@dataclass(frozen=True)
class Plan:
    day: Day
    blocks: Blocks
    divide: Divide
    warnings: list[str]
    prices: Prices | None = None  # None if only the vehicles were made few
    proof: Proof | None = None  # None until it is checked, or if it was stored without
    feed_plan: FeedPlan | None = None
    search_exhausted: bool | None = None  # None if it was stored when only a warning said so
    shifts: Shifts | None = None  # The divide, prices and proof are of the day as shifted.
    survey: Survey | None = None  # of all dates, if this one was chosen as the peak
    repetition: Repetition | None = None  # Then `divide` only marks the trips that cross its own.

    @property
    def vehicles(self) -> int:
        return len(self.blocks.first) - 1

    @property
    def fewest(self) -> int:
        """The vehicles that the divide shows to be needed."""
        return self.proof.vehicles if self.proof else self.vehicles

    @property
    def is_proven(self) -> bool:
        if self.shifts and not self.shifts.is_best:
            return False
        return self.proof.is_best if self.proof else self.day.rules.objective == "vehicles"

    @property
    def is_search_exhausted(self) -> bool:
        """Whether a search has ruled out every better plan, which no certificate shows."""
        if self.search_exhausted is None:
            return any("a longer search will not help" in text for text in self.warnings)
        return self.search_exhausted

    @property
    def is_least_empty(self) -> bool:
        """Whether it is proven that so few vehicles can run empty no less."""
        if not self.proof:  # It was stored when prices proved this alone.
            return self.prices is not None
        return self.vehicles == self.fewest and self.empty_seconds == self.least_empty

    @property
    def least_empty(self) -> int | None:
        """The seconds that the prices prove for so many vehicles, if they are the objective."""
        if not (self.proof and self.prices and self.day.rules.objective == "empty_running"):
            return None
        return (self.proof.points or 0) // weights_of(self.day).empty

    @cached_property
    def as_run(self) -> Day:
        """The day with its trips at the times that the blocks have them: within one period."""
        if not self.repetition:
            return self.day
        return self.day.moved(-self.day.period * self.repetition.laps(self.day))

    @cached_property
    def measures(self) -> Measures:
        return measure(self.day, self.blocks)

    @property
    def empty_seconds(self) -> int:
        return int(self.measures.empty.sum())
