"""Whether shifts keep to the rules, and how many vehicles any shifts leave needed."""

from dataclasses import replace

import numpy as np

from app.errors import UnprovenError
from app.fleet.blocks import Blocks
from app.fleet.checker.divide import fewest_possible
from app.fleet.checker.refusal import refuse
from app.fleet.day import Day
from app.fleet.in_seat import chain_positions
from app.fleet.plan import Divide, Plan
from app.fleet.shifting.fixed import leeway_of
from app.fleet.shifting.record import Bound
from app.fleet.timetable import NO_TRANSFERS
from app.flow.arrays import BoolArray, Int64Array


def check_shifts(day: Day, plan: Plan, minutes: Int64Array) -> None:
    """`plan`, whose blocks are checked, must be for `day` with these shifts, and need them all."""
    (least, most), old, new = leeway_of(day), day.trips, plan.day.trips
    is_beyond = (minutes < least) | (minutes > most)
    refuse(day, np.flatnonzero(is_beyond), "Trip {} is shifted further than it may be.")
    differs = (new.depart != old.depart + 60 * minutes) | (new.arrive != old.arrive + 60 * minutes)
    refuse(day, np.flatnonzero(differs), "Trip {} does not have the times of its shift.")
    is_tight, (earlier, later) = _spare_seconds(plan.day, plan.blocks) < 60, plan.blocks.connections
    is_idle = minutes != 0
    is_idle[earlier[is_tight & (minutes[earlier] < 0)]] = False
    is_idle[later[is_tight & (minutes[later] > 0)]] = False
    refuse(day, np.flatnonzero(is_idle), "The shift of trip {} is idle.")


def _spare_seconds(day: Day, blocks: Blocks) -> Int64Array:
    """By connection."""
    (earlier, later), follows = blocks.connections, blocks.follows
    way = blocks.empty[follows] + np.where(blocks.after_visit[follows], day.rules.stay, 0)
    free = np.where(day.closes_chain[earlier], day.ready[earlier] + way, day.trips.arrive[earlier])
    spare: Int64Array = day.trips.depart[later] - free
    return spare


def fewest_with_shifts(day: Day, bound: Bound) -> Int64Array:
    """By pool. A vehicle runs no trip twice, so a chain's end is not held against its own start."""
    trips, (departs_before, free_before), (before, after) = day.trips, bound, day.in_seat
    if not len(departs_before) == len(free_before) == len(trips.ids):
        raise UnprovenError("The divide does not fit the day.")
    crosses = free_before[before] != departs_before[after]
    refuse(day, after[crosses], "The in-seat transfer to trip {} crosses the divide.")
    free, needed = ~free_before & day.closes_chain, departs_before & day.opens_chain
    both, chain = _early_and_late(day), chain_positions(day.in_seat, len(trips.ids))[0]

    def try_on(free: BoolArray, needed: BoolArray) -> None:
        none = np.zeros(len(free), np.bool_)
        if free.any() and needed.any():
            fewest_possible(both, Divide(np.append(none, needed), ~np.append(free, none)))

    # Those that could follow themselves are numbered. Any two differ in some bit of that.
    early, late = both.ready[: len(chain)], both.trips.depart[len(chain) :]
    loops = chain[free & needed[chain] & (early <= late[chain])]
    number = np.zeros(len(chain), np.int64)
    number[loops] = np.arange(1, len(loops) + 1)
    number = number[chain]
    try_on(free & (number == 0), needed)
    for bit in range(len(loops).bit_length()):
        is_set = number >> bit & 1 == 1
        try_on(free & is_set, needed & ~is_set)
        try_on(free & ~is_set & (number > 0), needed & is_set)

    across, largest = np.zeros((2, len(day.pool.names)), np.int64)
    divide = Divide(*bound)
    np.add.at(across, day.pool.of, trips.units * divide.forward - trips.max_units * divide.backward)
    np.maximum.at(largest, day.pool.of, trips.units)
    fewest: Int64Array = np.maximum(across, largest)
    return fewest


def _early_and_late(day: Day) -> Day:
    """All trips as early as they may run, and then all again as late."""
    twice = day.take(np.tile(np.arange(len(day.trips.ids)), 2))
    return replace(twice, in_seat=NO_TRANSFERS).moved(60 * np.concatenate(leeway_of(day)))
