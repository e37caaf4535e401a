"""The empty runs that a search may use: all of a pool's, or where they are too many, short ones."""

from typing import NamedTuple

import numpy as np

from app.fleet.day import NO_DEPOT, NO_LAYER, NO_RUN, Day
from app.fleet.reach import Spots, listed_pairs
from app.fleet.sets import union
from app.fleet.space import in_curve_order, points_of
from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int64Array

_MOST_PAIRS = 2_000_000  # of places, that are timed for a pool
_FEW_RUNS, _MANY_RUNS = 8, 48  # from a place: that are timed at least, and kept at most


class Ways(NamedTuple):
    """From each place where trips end to each goal where they depart, in that order."""

    place: Int64Array
    goal: Int64Array
    seconds: Int64Array  # directly or by any depot, whichever is quicker
    may_end: BoolArray  # by place: whether a vehicle can get from there to a depot
    may_start: BoolArray  # by goal


def are_few(places: IndexArray, goals: IndexArray) -> bool:
    """Whether all their runs are listed."""
    return len(places) * len(goals) <= _MOST_PAIRS


def ways_of(day: Day, pool: int, places: IndexArray, goals: IndexArray) -> Ways:
    is_whole = are_few(places, goals)
    pairs = np.arange(len(places) * len(goals)) if is_whole else _near(day, places, goals)
    place, goal = np.divmod(pairs, len(goals))
    seconds = day.empty_seconds(places[place], goals[goal])
    seconds[seconds == NO_RUN] = UNBOUNDED
    may_end, may_start = np.zeros(len(places), np.bool_), np.zeros(len(goals), np.bool_)
    for depot in day.layers[day.layers[:, pool] != NO_LAYER, pool]:
        back = day.to_depot(places, np.full(len(places), depot))
        out = day.from_depot(np.full(len(goals), depot), goals)
        may_end |= back != NO_RUN
        may_start |= out != NO_RUN
        if day.rules.depot_visits and depot != NO_DEPOT:
            has_way = (back != NO_RUN)[place] & (out != NO_RUN)[goal]
            by_depot = back[place] + day.rules.stay + out[goal]
            np.minimum(seconds, by_depot, out=seconds, where=has_way)
    is_kept = seconds != UNBOUNDED
    if not is_whole:
        rank = np.arange(len(place)) - np.searchsorted(place, place)
        is_kept[np.lexsort((seconds, place))[rank >= _MANY_RUNS]] = False
    return Ways(place[is_kept], goal[is_kept], seconds[is_kept], may_end, may_start)


def _near(day: Day, places: IndexArray, goals: IndexArray) -> Int64Array:
    """The pairs that are listed, or close along a curve through all: place * len(goals) + goal."""
    ends = np.append(goals, places)
    along = in_curve_order(np.zeros(len(ends), np.uint32), points_of(day)[ends])
    is_goal, goals_before = along < len(goals), np.empty(len(ends), np.int64)
    goals_before[along] = is_goal.cumsum()
    width = min(max(_MOST_PAIRS // len(places), _FEW_RUNS), len(goals))
    start = np.clip(goals_before[len(goals) :] - width // 2, 0, len(goals) - width)
    close = along[is_goal][start[:, None] + np.arange(width)]
    close += np.arange(len(places))[:, None] * len(goals)
    place, goal = listed_pairs(
        day, *(Spots(np.zeros(len(each), np.uint32), each) for each in (places, goals))
    )
    return union(close.ravel(), place * len(goals) + goal)
