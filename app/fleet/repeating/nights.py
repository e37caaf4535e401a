"""The night between two periods, and where the vehicles are then."""

from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.measures import gaps_of
from app.fleet.plan import Plan
from app.fleet.timetable import DAY_SECONDS
from app.flow.arrays import Int64Array, stacked

UNDER_WAY = -1

_NIGHT = np.arange(0, 6 * 3600 + 1, 60)
_USUAL = 3 * 3600


class Standing(NamedTuple):
    """By time, pool and the most vehicles."""

    time: Int64Array
    pool: Int64Array
    place: Int64Array  # or UNDER_WAY
    vehicles: Int64Array


def period_start(day: Day) -> int:
    """The minute from 0:00 to 6:00 with the fewest vehicles on trips.

    Of several, it leaves the most trips within one period as they are timed, and is nearest 3:00.
    """
    trips = day.trips
    start = _NIGHT + int(trips.depart.min()) // day.period * day.period
    under_way = np.zeros(len(_NIGHT), np.int64)
    for times, sign in ((trips.depart, 1), (day.under_way_until, -1)):
        order = np.argsort(times % DAY_SECONDS)
        passed = (times[order] % DAY_SECONDS).searchsorted(_NIGHT, "right")
        under_way += sign * np.append(0, trips.units[order].cumsum())[passed]
    departures = np.sort(trips.depart)
    within = departures.searchsorted(start + day.period) - departures.searchsorted(start)
    return int(start[np.lexsort((np.abs(_NIGHT - _USUAL), -within, under_way))[0]])


def overnight(plan: Plan) -> Standing:
    """At the period's start, and at that hour of its other days.

    A vehicle runs empty as soon as its layover ends, and then waits where its next trip departs.
    """
    assert plan.repetition is not None
    day, blocks, trips = plan.day, plan.blocks, plan.day.trips
    earlier, later = blocks.connections
    leaves = trips.arrive[earlier] + gaps_of(day, blocks)
    rested, pool = np.minimum(day.ready[earlier], leaves), day.pool.of[later].astype(np.int64)
    there = rested + blocks.empty
    # Each ride and the way to it, as four spells that follow each other.
    place, since, until, pool = stacked(
        (trips.destination[earlier].astype(np.int64), trips.arrive[earlier], rested, pool),
        (UNDER_WAY, rested, there, pool),
        (trips.origin[later].astype(np.int64), there, leaves, pool),
        (UNDER_WAY, trips.depart[later], trips.arrive[later], pool),
    )
    spots, spot = np.unique(pool << 32 | place + 1, return_inverse=True)
    nights = []
    for night in plan.repetition.start + DAY_SECONDS * np.arange(day.rules.days):
        held = (night - since) // day.period - (night - until) // day.period
        nights.append((night, spots >> 32, spots % 2**32 - 1, np.bincount(spot, held, len(spots))))
    time, pool, place, vehicles = (column.astype(np.int64) for column in stacked(*nights))
    order = np.lexsort((-vehicles, place == UNDER_WAY, pool, time))
    order = order[vehicles[order] > 0]
    return Standing(time[order], pool[order], place[order], vehicles[order])
