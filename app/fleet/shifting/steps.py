"""The order in which to take the shifts, so that the first few save the first vehicle.

Steps are peeled off from the last. Taking back one shift costs a vehicle, and then others can be
taken back for nothing: together they are a step, and the dearest such is made the last.
"""

from heapq import merge
from typing import NamedTuple

import numpy as np

from app.fleet.shifting.part import Draft
from app.fleet.shifting.paths import new_search
from app.fleet.shifting.roster import Roster, Taken
from app.fleet.shifting.trials import rematch
from app.flow.arrays import BoolArray, Int64Array

_MOST_TRIES, _MOST_WORK = 8_000, 40_000_000  # matchings, and their rides, for all pools together


class _Step(NamedTuple):
    price: float  # trips and minutes for each vehicle
    trips: Int64Array


def propose_steps(roster: Roster, before: list[int], most: int) -> Int64Array:
    """By trip: its step, or 0. `before` is each pool's vehicles with no shifts."""
    moved, pools = np.count_nonzero(roster.minutes), []
    for rides, vehicles in zip(roster.pools, before, strict=True):
        if not (own := len(np.unique(roster.trip[rides[roster.minutes[roster.trip[rides]] != 0]]))):
            continue
        saved = max(vehicles - roster.vehicles(rides), 1)
        tries = min(_MOST_TRIES, _MOST_WORK // len(rides)) * own // moved
        if (choices := 2 * tries // (saved * own)) and roster.is_one_part(rides):
            pools.append(_Peeling(roster.take(rides)).steps(choices))
        else:
            pools.append(_by_blocks(roster, rides, saved))
    steps = list(merge(*pools, key=lambda step: step.price))
    # Where there are too many, the later ones are taken several at a time.
    ends = np.arange(1, most + 1)
    ends += max(len(steps) - most, 0) * ends**2 // most**2
    number = np.zeros(len(roster.minutes), np.int64)
    for position, step in reversed(list(enumerate(steps))):
        number[step.trips] = np.searchsorted(ends, position, "right") + 1
    return number


def _cost(minutes: Int64Array) -> int:
    return int(np.abs(minutes).sum() + np.count_nonzero(minutes))


def _by_blocks(roster: Roster, rides: Int64Array, saved: int) -> list[_Step]:
    """For a pool too large to peel: the shifts of each block, the cheapest first."""
    moves = roster.minutes[roster.trip[rides]] != 0
    block, trip = roster.blocks(rides)[moves], roster.trip[rides[moves]]
    order = np.argsort(block, kind="stable")
    groups = np.split(trip[order], np.flatnonzero(np.diff(block[order])) + 1)
    steps = (_Step(_cost(roster.minutes[each]) * len(groups) / saved, each) for each in groups)
    return sorted(steps, key=lambda step: step.price)


class _Peeling:
    """Trips that in-seat transfers join go into one step."""

    def __init__(self, taken: Taken) -> None:
        self._part, self._draft, _, self._trips = taken
        self._minutes, self._search = taken.draft.minutes.copy(), new_search(taken.part, 1)
        self._chain = np.empty(len(self._trips), np.int64)
        self._chain[taken.part.rides.trip] = taken.part.rides.chain

    def steps(self, choices: int) -> list[_Step]:
        """Each step is the dearest of so many `choices`."""
        draft, size = self._with(self._draft, self._minutes != 0, 0)
        peeled: list[BoolArray] = []
        while chains := self._chains(draft):
            tried = [self._without(draft, chain) for chain in chains[:choices]]
            left, more = max(
                tried,
                key=lambda each: _cost(draft.minutes - each[0].minutes) / max(each[1] - size, 0.5),
            )
            peeled.append(draft.minutes != left.minutes)
            draft, size = left, more
        return self._cheapest_first(draft, size, peeled[::-1])

    def _chains(self, draft: Draft) -> list[int]:
        """Those that move, with the largest shifts first."""
        moved = np.flatnonzero(draft.minutes)
        moved = moved[np.argsort(-np.abs(draft.minutes[moved]), kind="stable")]
        return list(dict.fromkeys(self._chain[moved].tolist()))

    def _with(self, draft: Draft, moves: BoolArray, goal: int) -> tuple[Draft, int]:
        """The links for these shifts alone, and their `fleet_size`, made no less than `goal`."""
        draft = draft.copy()._replace(minutes=self._minutes * moves)
        return draft, rematch(self._part, draft, self._search, goal)

    def _without(self, draft: Draft, first: int) -> tuple[Draft, int]:
        """Without the shift of the `first` chain, nor any that is then of no use."""
        draft, size = self._with(draft, (draft.minutes != 0) & (self._chain != first), 0)
        has_gained = True
        while has_gained:
            has_gained = False
            for chain in self._chains(draft):
                trial, new = self._with(draft, (draft.minutes != 0) & (self._chain != chain), size)
                if new <= size:
                    draft, size, has_gained = trial, new, True
        return draft, size

    def _cheapest_first(self, draft: Draft, size: int, left: list[BoolArray]) -> list[_Step]:
        """Take the cheapest that saves anything, or if none does alone, the first two together."""
        steps = []
        while left:
            tried = [self._with(draft, (draft.minutes != 0) | moves, 0) for moves in left]
            prices = [
                _cost(self._minutes[moves]) / (size - new) if new < size else np.inf
                for moves, (_, new) in zip(left, tried, strict=True)
            ]
            if min(prices) == np.inf and len(left) > 1:
                left[:2] = [left[0] | left[1]]
                continue
            best = int(np.argmin(prices))
            steps.append(_Step(prices[best], self._trips[left.pop(best)]))
            draft, size = tried[best]
        return steps
