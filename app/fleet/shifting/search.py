"""The search for shifts: first for few vehicles, and then for few and small shifts.

Pools take turns, in stints of so much work. The clock only ever cuts the search short. A wide
leeway is let out by degrees, so that what a small shift can save is not saved by a large one.
"""

from collections.abc import Callable, Iterator
from time import monotonic

import numpy as np

from app.fleet.shifting.roster import Roster, Taken
from app.fleet.shifting.trials import new_walk, wander
from app.flow.arrays import Int64Array

SEED = 0

_SHARE_TO_SAVE = 0.6  # of the time, unless a vehicle was saved
_SHARE_SINCE_SAVING = 0.1  # within so much of it
_FIRST_LEEWAY = 15  # minutes. With less, the degrees take more time than they gain.
_WORK_A_STINT = 100_000  # rides and runs, over all its trials
# How many trials in a row may be in vain:
_TRIALS_A_SECOND = 100  # for each of `search_seconds`, besides one for each ride
_TRIALS_TO_WIDEN = 10  # before the leeway is doubled
_TRIALS_A_SHIFT = 100  # once the vehicles are settled

Report = Callable[[bool], None]
"""Is told after each stint whether that has saved a vehicle."""

Stints = Iterator[bool]
"""Each tells whether it has saved a vehicle."""


def search(roster: Roster, goals: Int64Array, seconds: float, report: Report) -> None:
    """Improve the roster, until each pool has as few vehicles as its goal."""
    began, seeds = monotonic(), np.random.default_rng(SEED).integers(1, 2**30, len(goals))
    pools = [
        _Pool(roster, rides, int(goal), int(seed))
        for rides, goal, seed in zip(roster.pools, goals, seeds, strict=True)
        if len(rides) and (roster.vehicles(rides) > goal or roster.may_strand)
    ]
    ends = began + _SHARE_TO_SAVE * seconds
    for has_saved in _in_turns([pool.save() for pool in pools]):
        report(has_saved)
        if has_saved:
            ends = max(ends, monotonic() + _SHARE_SINCE_SAVING * seconds)
        if monotonic() >= min(ends, began + seconds):
            break
    for has_saved in _in_turns([pool.polish() for pool in pools]):
        report(has_saved)
        if monotonic() >= began + seconds:
            break


def _in_turns(pools: list[Stints]) -> Stints:
    """It yields before the first stint too."""
    yield False
    while pools:
        busy = []
        for pool in pools:
            if (has_saved := next(pool, None)) is not None:
                busy.append(pool)
                yield has_saved
        pools = busy


class _Pool:
    def __init__(self, roster: Roster, rides: Int64Array, goal: int, seed: int) -> None:
        self._roster, self._rides, self._goal, self._seed = roster, rides, goal, seed
        self._leeway = _FIRST_LEEWAY

    def save(self) -> Stints:
        rules, taken = self._roster.day.rules, self._roster.take(self._rides)
        while self._leeway < rules.shift_minutes:
            yield from self._walk(taken, self._goal, _TRIALS_TO_WIDEN)
            self._leeway *= 2
        patience = max(rules.search_seconds, 1) * (len(self._rides) + _TRIALS_A_SECOND)
        yield from self._walk(taken, self._goal, patience)

    def polish(self) -> Stints:
        if moved := np.count_nonzero(self._roster.minutes[self._roster.trip[self._rides]]):
            taken = self._roster.take(self._rides)
            yield from self._walk(taken, None, _TRIALS_A_SHIFT * int(moved))

    def _walk(self, taken: Taken, goal: int | None, patience: float) -> Stints:
        """Until so many trials in a row bring no fewer vehicles; or with no goal, no less cost."""
        part = taken.part.within(self._leeway)
        walk = new_walk(part, taken.draft, self._seed)
        work = len(part.rides.trip) + len(part.runs.goal) // 8
        trials = max(min(_WORK_A_STINT // work, int(patience)), 1)
        (size, cost), in_vain = wander(part, walk, 0, 0), 0
        while in_vain < patience and (goal is None or size > goal):
            new_size, new_cost = wander(part, walk, trials, size if goal is None else goal)
            has_saved = new_size < size
            has_gained = has_saved or (goal is None and new_cost < cost)
            size, cost, in_vain = new_size, new_cost, 0 if has_gained else in_vain + trials
            self._roster.put_back(taken)
            yield has_saved
