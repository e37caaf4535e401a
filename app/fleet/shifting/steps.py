"""The order in which to take the shifts, so that the first few save the first vehicle.

From the timetable as it is, the cheapest path is sought on which a trip may move only towards its
final shift. The trips that it moves are given all of that, until a vehicle is saved.
"""

from heapq import merge
from time import monotonic
from typing import NamedTuple

import numpy as np

from app.fleet.shifting.part import Draft
from app.fleet.shifting.paths import GRADES, augment, new_search
from app.fleet.shifting.roster import Roster
from app.fleet.shifting.times import Windows, find_windows, fit, trim
from app.fleet.shifting.trials import rematch
from app.flow.arrays import BoolArray, Int64Array

_MOST_CHOICES = 16  # for a step, of which the cheapest is taken
_MOST_WORK = 30_000_000  # rides, over all searches for a path
_SEARCHES_A_CHOICE = 4  # as a rule


class _Step(NamedTuple):
    price: float  # trips and minutes for each vehicle
    trips: Int64Array


def propose_steps(roster: Roster, saved: int, most: int, seconds: float) -> Int64Array:
    """By trip: its step, up to `most`, or 0. The shifts are expected to have `saved` so many.

    Each pool has a share of the `seconds`. What it has not put in order by then is its last step.
    """
    searches, ends_at = _MOST_WORK // max(len(roster.trip), 1), monotonic() + seconds
    choices = min(max(searches // (_SEARCHES_A_CHOICE * max(saved, 1)), 1), _MOST_CHOICES)
    moving = [rides for rides in roster.pools if roster.minutes[roster.trip[rides]].any()]
    pools = []
    for done, rides in enumerate(sorted(moving, key=len)):
        share = (ends_at - monotonic()) / (len(moving) - done)
        pools.append(_Builder(roster, rides, searches, share).steps(choices))
    steps = list(merge(*pools, key=lambda step: step.price))
    # Where there are too many, the later ones are taken several at a time.
    ends = np.arange(1, most + 1)
    ends += max(len(steps) - most, 0) * ends**2 // most**2
    number = np.zeros(len(roster.minutes), np.int64)
    for position, step in enumerate(steps):
        number[step.trips] = np.searchsorted(ends, position, "right") + 1
    return number


class _Builder:
    """Trips that in-seat transfers join go into one step."""

    def __init__(self, roster: Roster, rides: Int64Array, searches: int, seconds: float) -> None:
        taken = roster.take(rides)
        self._part = taken.part.within(int(np.abs(taken.draft.minutes).max()))
        self._trips, self._first = taken.trip, roster.unshifted(taken)
        self._fewest = roster.vehicles(rides)
        self._final, self._search = taken.draft.minutes.copy(), new_search(taken.part, 1)
        self._chain = np.empty(len(self._trips), np.int64)
        self._chain[taken.part.rides.trip] = taken.part.rides.chain
        self._searches_left, self._ends_at = searches, monotonic() + seconds

    def steps(self, choices: int) -> list[_Step]:
        draft = self._first
        size, steps = rematch(self._part._replace(reach=0), draft, self._search), []
        while (draft.minutes != self._final).any():
            tried = [self._save(draft.copy(), size, way=(-1) ** k) for k in range(choices)]
            prices = [
                effort(new.minutes - draft.minutes) / max(size - fewer, 0.5) for new, fewer in tried
            ]
            new, size = tried[int(np.argmin(prices))]
            steps.append(_Step(min(prices), self._trips[new.minutes != draft.minutes]))
            draft = new
        return steps

    def _save(self, draft: Draft, size: int, way: int) -> tuple[Draft, int]:
        """With more of the shifts, and its `fleet_size`. If no path is found, with all."""
        while True:
            is_made = draft.minutes != 0
            wanted = self._chain[self._moved_by_path(draft, way) & ~is_made]
            is_made |= np.isin(self._chain, wanted) if len(wanted) else True
            draft.minutes[:] = self._final * is_made
            if (draft.minutes == self._final).all():
                return draft, self._fewest
            if (fewer := rematch(self._part, draft, self._search)) < size:
                return draft, fewer

    def _moved_by_path(self, draft: Draft, way: int) -> BoolArray:
        final, is_made = self._final, draft.minutes != 0
        least, most = (np.where(is_made, final, end(final, 0)) for end in (np.minimum, np.maximum))
        part = self._part._replace(trips=self._part.trips._replace(least=least, most=most))
        windows = Windows(final.copy(), final.copy())
        find_windows(part, draft, windows, way)
        self._searches_left -= 1
        may_search = self._searches_left >= 0 and monotonic() < self._ends_at
        if may_search and augment(part, draft, windows, self._search, GRADES):
            find_windows(part, draft, windows, way)
            fit(part, draft, windows, way)
            trim(part, draft, windows)
        moved: BoolArray = draft.minutes != 0
        return moved


def effort(minutes: Int64Array) -> int:
    """The trips that move and their minutes, added up."""
    return int(np.abs(minutes).sum() + np.count_nonzero(minutes))
