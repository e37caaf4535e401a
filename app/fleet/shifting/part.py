"""A pool's part of the day, as the kernels see it.

A *ride* is one vehicle on one trip. It is a *need* when it departs, and a *vehicle* when it is free
again. A *link* gives a need a vehicle, and each need that has none takes a new one.
"""

from typing import NamedTuple

from app.flow.arrays import BoolArray, Int64Array
from app.flow.kernel import primitive

NONE = -1

_MODULUS, _MULTIPLIER = 2**31 - 1, 48_271


class Rides(NamedTuple):
    """By their departures in the timetable."""

    trip: Int64Array
    chain: Int64Array  # the same for trips that in-seat transfers join
    depart: Int64Array
    ready: Int64Array
    place: Int64Array  # where it ends
    goal: Int64Array  # where it departs
    is_seated: BoolArray  # Its link is an in-seat transfer, and stays.
    is_spare: BoolArray  # It is beyond the trip's `units`. Linked to itself, it is not made.
    may_start: BoolArray  # A run leads to it from a depot.
    may_end: BoolArray


class Runs(NamedTuple):
    """The quickest ways from where rides end to *goals*, where they depart."""

    first: Int64Array  # the runs from place k are first[k]:first[k + 1]
    goal: Int64Array
    seconds: Int64Array
    first_need: Int64Array  # the needs at goal k are need[first_need[k]:first_need[k + 1]]
    need: Int64Array  # by departure; none that an in-seat transfer serves


class Trips(NamedTuple):
    least: Int64Array  # minutes of shift
    most: Int64Array
    ahead: Int64Array  # the trip that leaves before it, of its route and place; or itself
    headway: Int64Array  # seconds since then


class Part(NamedTuple):
    rides: Rides
    runs: Runs
    trips: Trips
    reach: int  # seconds that no shift exceeds

    def within(self, minutes: int) -> "Part":
        """With no more leeway than that. Paths are then found sooner, and graded more finely."""
        least, most = self.trips.least.clip(min=-minutes), self.trips.most.clip(max=minutes)
        trips = self.trips._replace(least=least, most=most)
        return self._replace(trips=trips, reach=min(self.reach, 60 * minutes))


class Draft(NamedTuple):
    """Links, and shifts that allow them: minutes[next's trip] >= minutes[own trip] + late."""

    next: Int64Array  # by vehicle, or NONE
    previous: Int64Array  # by need, or NONE
    late: Int64Array  # by vehicle: the minutes that its link lacks in the timetable, rounded up
    minutes: Int64Array  # by trip

    def copy(self) -> "Draft":
        return Draft._make(column.copy() for column in self)


@primitive
def overwrite(draft: Draft, model: Draft) -> None:
    for ride in range(len(draft.next)):
        draft.next[ride] = model.next[ride]
        draft.previous[ride] = model.previous[ride]
        draft.late[ride] = model.late[ride]
    for trip in range(len(draft.minutes)):
        draft.minutes[trip] = model.minutes[trip]


@primitive
def unlink(draft: Draft, vehicle: int) -> None:
    draft.previous[draft.next[vehicle]] = NONE
    draft.next[vehicle] = NONE


@primitive
def fleet_size(rides: Rides, draft: Draft) -> int:
    """The blocks. One that a depot cannot start or take back counts as more than all others."""
    blocks, stranded = 0, 0
    for ride in range(len(draft.next)):
        blocks += draft.previous[ride] == NONE
        stranded += (draft.previous[ride] == NONE) & (not rides.may_start[ride])
        stranded += (draft.next[ride] == NONE) & (not rides.may_end[ride])
    return blocks + stranded * len(draft.next)


@primitive
def below(seed: Int64Array, stop: int) -> int:
    """A random whole number from 0, by Lehmer's generator."""
    seed[0] = seed[0] * _MULTIPLIER % _MODULUS
    return int(seed[0] * stop // _MODULUS)
