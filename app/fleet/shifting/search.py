"""The search for shifts: first for few vehicles, and then for few and small shifts.

Pools take turns, in stints of so much work. The clock only ever cuts the search short.
"""

from collections.abc import Callable, Iterator
from time import monotonic

import numpy as np

from app.fleet.shifting.roster import Roster, Taken
from app.fleet.shifting.trials import new_walk, wander
from app.flow.arrays import Int64Array

SEED = 0

_SHARE_TO_SAVE = 0.7  # of the time, at most
_WORK_A_STINT = 100_000  # rides and runs, over all its trials
_TRIALS_A_SHIFT = 100  # that may be in vain for each trip that moves, once the vehicles are settled
_TRIALS_A_PART, _TRIALS_A_SHIFT_IN_PARTS = 8, 3
_FEW = 100  # trials in vain for each of `search_seconds`, besides one for each ride
_LEAST_GAIN = 0.01  # of a round over all parts, for another to follow

Stints = Iterator[None]


def search(roster: Roster, goals: Int64Array, seconds: float, report: Callable[[], None]) -> None:
    """Improve the roster, until each pool has as few vehicles as its goal."""
    began = monotonic()
    pools = [
        _Pool(roster, rides, int(goal), number)
        for number, (rides, goal) in enumerate(zip(roster.pools, goals, strict=True))
        if len(rides)
    ]
    for stints, share in ((_Pool.save, _SHARE_TO_SAVE), (_Pool.polish, 1)):
        for _ in _in_turns([stints(pool) for pool in pools]):
            report()
            if monotonic() >= began + share * seconds:
                break


def _in_turns(pools: list[Stints]) -> Stints:
    """It yields before each stint."""
    while pools:
        busy = []
        for pool in pools:
            yield
            busy += [pool] * (next(pool, pools) is None)
        pools = busy


class _Pool:
    def __init__(self, roster: Roster, rides: Int64Array, goal: int, number: int) -> None:
        self._roster, self._rides, self._goal = roster, rides, goal
        self._rng = np.random.default_rng([SEED, number])

    def save(self) -> Stints:
        roster, rides = self._roster, self._rides
        if roster.vehicles(rides) <= self._goal and not roster.may_strand:
            return
        seconds = max(roster.day.rules.search_seconds, 1)
        if roster.is_one_part(rides):
            yield from self._walk(roster.take(rides), self._goal, seconds * (len(rides) + _FEW))
            return
        in_vain = 0
        while in_vain < seconds:  # Rounds over all parts.
            before = roster.vehicles(rides)
            for some in roster.split(rides, self._rng):
                excess = roster.vehicles(rides) - self._goal
                if excess <= 0 and not roster.may_strand:
                    return
                goal = max(roster.vehicles(some) - excess, 0)
                yield from self._walk(roster.take(some), goal, _TRIALS_A_PART)
            in_vain = 0 if roster.vehicles(rides) < before else in_vain + 1
            yield

    def polish(self) -> Stints:
        roster, rides = self._roster, self._rides
        if not self._moved(rides):
            return
        if roster.is_one_part(rides):
            yield from self._walk(roster.take(rides), None, _TRIALS_A_SHIFT * self._moved(rides))
            return
        while before := self._moved(rides):
            for some in roster.split(rides, self._rng):
                if moved := self._moved(some):
                    yield from self._walk(roster.take(some), None, _TRIALS_A_SHIFT_IN_PARTS * moved)
            if self._moved(rides) > (1 - _LEAST_GAIN) * before:
                return

    def _moved(self, rides: Int64Array) -> int:
        return int(np.count_nonzero(self._roster.minutes[self._roster.trip[rides]]))

    def _walk(self, taken: Taken, goal: int | None, patience: float) -> Stints:
        """Until so many trials in a row bring no fewer vehicles; or with no goal, no less cost."""
        part, walk = (
            taken.part,
            new_walk(taken.part, taken.draft, int(self._rng.integers(1, 2**30))),
        )
        work = len(part.rides.trip) + len(part.runs.goal) // 8
        trials = max(min(_WORK_A_STINT // work, int(patience) // 2), 1)
        (size, cost), in_vain = wander(part, walk, 0, 0), 0
        while in_vain < patience and (goal is None or size > goal):
            new_size, new_cost = wander(part, walk, trials, size if goal is None else goal)
            has_gained = new_size < size or (goal is None and new_cost < cost)
            size, cost, in_vain = new_size, new_cost, 0 if has_gained else in_vain + trials
            self._roster.put_back(taken)
            yield
