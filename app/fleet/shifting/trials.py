"""Trials that change a draft a little and mend it by cheapest paths."""

import math
from typing import NamedTuple

import numpy as np

from app.fleet.shifting.part import NONE, Draft, Part, below, fleet_size, overwrite, unlink
from app.fleet.shifting.paths import GRADES, Search, augment, new_search
from app.fleet.shifting.swaps import loosen
from app.fleet.shifting.times import (
    A_MINUTE,
    Windows,
    cost_of,
    drop_broken,
    find_windows,
    fit,
    trim,
)
from app.flow.arrays import Int64Array
from app.flow.kernel import kernel, primitive

_MOST_SPOILT = 4  # places in a trial
_MOST_SETBACKS = 3  # paths in a trial that break as many links as they add
_MOST_GAINED = 4  # vehicles in a trial, which keeps it short
_HEAT = 0.4 * A_MINUTE  # A draft that costs so much more is kept about one time in three.
_FORCE, _LOOSEN, _SPOIL = range(3)


class Walk(NamedTuple):
    best: Draft
    kept: Draft
    trial: Draft
    windows: Windows
    search: Search
    is_stuck: Int64Array  # whether the kept draft was found to have no path


def new_walk(part: Part, draft: Draft, seed: int) -> Walk:
    """It improves `draft` in place."""
    windows = Windows(draft.minutes.copy(), draft.minutes.copy())
    search = new_search(part, seed)
    return Walk(draft, draft.copy(), draft.copy(), windows, search, np.zeros(1, np.int64))


@kernel
def wander(part: Part, walk: Walk, trials: int, goal: int) -> tuple[int, int]:
    """Seek as few as `goal` vehicles; or if the best draft has no more, smaller shifts.

    Returns the best draft's `fleet_size` and cost. It ends early on reaching the goal.
    """
    rides, (best, kept, trial, windows, search, is_stuck) = part.rides, walk
    record = fleet_size(rides, best), cost_of(part, best.minutes)
    size, cost = fleet_size(rides, kept), cost_of(part, kept.minutes)
    saves = record[0] > goal
    for _ in range(trials):
        overwrite(trial, kept)
        move = below(search.seed, 3) if saves else _SPOIL
        move = NONE if saves and not is_stuck[0] else move
        if move == _FORCE:
            # A path that has every trip's whole leeway breaks the very links that are in the way.
            augment(part, trial, Windows(part.trips.least, part.trips.most), search, GRADES)
        elif move == _LOOSEN:
            loosen(part, trial, windows, search.seed)
        elif move == _SPOIL:
            _spoil(part, trial, search.seed, saves)
        new_size = _mend(part, trial, windows, search, max(goal, size - _MOST_GAINED))
        is_stuck[0] = new_size >= size
        if new_size > size:
            continue
        trim(part, trial, windows)
        new_cost, luck = cost_of(part, trial.minutes), (below(search.seed, 1000) + 1) / 1000
        if saves or new_size < size or new_cost <= cost - _HEAT * math.log(luck):
            size, cost = new_size, new_cost
            overwrite(kept, trial)
            if (size, cost) < record:
                record = size, cost
                overwrite(best, trial)
            if saves and size <= goal:
                break
    return record


@primitive
def _spoil(part: Part, draft: Draft, seed: Int64Array, drops_tight: bool) -> None:
    """Take back the shifts of a few rides that depart close together, and of their neighbours."""
    rides, count = part.rides, len(draft.next)
    ride = below(seed, count)
    spread = 1 + (count >> below(seed, 8))
    for _ in range(1 + below(seed, _MOST_SPOILT)):
        takes_tight = drops_tight and below(seed, 2) == 0
        for _ in range(count):
            is_tight = draft.next[ride] != NONE and 60 * draft.late[ride] > -part.reach
            if is_tight if takes_tight else draft.minutes[rides.trip[ride]] != 0:
                break
            ride = ride + 1 if ride + 1 < count else 0
        if takes_tight and draft.next[ride] != NONE and not rides.is_seated[ride]:
            unlink(draft, ride)
        for onward in (draft.next, draft.previous):
            other = ride
            for _ in range(1 + below(seed, 3)):
                if other != NONE:
                    draft.minutes[rides.trip[other]] = 0
                    other = onward[other]
        ride = (ride + below(seed, 2 * spread + 1) - spread) % count
    if below(seed, 8):  # Otherwise the links stay, and other trips make way.
        drop_broken(part, draft)


@primitive
def _mend(part: Part, draft: Draft, windows: Windows, search: Search, goal: int) -> int:
    """Returns the `fleet_size`."""
    least, setbacks = 2**62, 0
    while True:
        find_windows(part, draft, windows, 2 * below(search.seed, 2) - 1)
        fit(part, draft, windows, 2 * below(search.seed, 2) - 1)
        size = fleet_size(part.rides, draft)
        least, setbacks = min(least, size), setbacks + (size >= least)
        if size <= goal or setbacks >= _MOST_SETBACKS:
            return size
        if not augment(part, draft, windows, search, GRADES):
            return size


@kernel
def rematch(part: Part, draft: Draft, search: Search) -> int:
    """With the shifts as they are, make the most links. Returns the `fleet_size`."""
    drop_broken(part, draft)
    windows = Windows(draft.minutes, draft.minutes)
    while augment(part, draft, windows, search, 0):
        pass
    return fleet_size(part.rides, draft)
