"""Each vehicle's day. A *ride* is one vehicle on one trip."""

from typing import NamedTuple

import numpy as np

from app.fleet.day import NO_DEPOT
from app.flow.arrays import BoolArray, Int64Array


class Blocks(NamedTuple):
    """A block is one vehicle's day. They are ordered by pool and first departure.

    In a timetable that repeats, a block is a vehicle's period, and may have no rides. In the next
    period the vehicle goes on with the next block of its *rotation*, and after the last with the
    first, which has rides.
    """

    first: Int64Array  # the rides of block k are first[k]:first[k + 1]
    trip: Int64Array  # by ride
    empty: Int64Array  # by ride: the seconds of empty running before it, from the depot too
    depot: Int64Array | None = None  # by block, or NO_DEPOT; None if no block has one
    visit: BoolArray | None = None  # by ride: whether it follows a visit to the depot
    rotations: Int64Array | None = None  # rotation k has the blocks rotations[k]:rotations[k + 1]

    @property
    def block(self) -> Int64Array:
        """By ride."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def home(self) -> Int64Array:
        """By block: its depot, or NO_DEPOT."""
        return np.full(len(self.first) - 1, NO_DEPOT) if self.depot is None else self.depot

    @property
    def after_visit(self) -> BoolArray:
        """By ride: whether its vehicle has been to the depot since the trip before."""
        return np.zeros(len(self.trip), np.bool_) if self.visit is None else self.visit

    @property
    def follows(self) -> BoolArray:
        """By ride: whether its vehicle has one before it."""
        follows = np.ones(len(self.trip), np.bool_)
        if self.rotations is None:
            follows[self.first[:-1]] = False
        return follows

    @property
    def previous(self) -> Int64Array:
        """By ride: the one before it, where it `follows` one."""
        previous = np.arange(len(self.trip)) - 1
        if self.rotations is not None:
            previous[self.first[self.rotations[:-1]]] = self.first[self.rotations[1:]] - 1
        return previous

    @property
    def last_trip(self) -> Int64Array:
        """By block. One with no rides has that of the block before it."""
        return self.trip[self.first[1:] - 1]

    @property
    def connections(self) -> tuple[Int64Array, Int64Array]:
        """Each two trips that a vehicle runs in a row: the earlier ones, and the later."""
        follows = self.follows
        return self.trip[self.previous[follows]], self.trip[follows]
