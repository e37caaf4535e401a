"""Whether blocks run the day, and keep to its rules."""

import numpy as np

from app.errors import UnprovenError
from app.fleet.blocks import Blocks
from app.fleet.checker.refusal import refuse
from app.fleet.day import NO_DEPOT, NO_LAYER, NO_RUN, Day
from app.flow.arrays import BoolArray, Int64Array


def check_blocks(day: Day, blocks: Blocks) -> None:
    follows, (earlier, later) = blocks.follows, blocks.connections
    riding = check_riding(day, blocks)
    pull_out = _check_depots(day, blocks)

    depot, is_visit = blocks.home[blocks.block][follows], blocks.after_visit[follows]
    direct, by_depot = connections(day, earlier, later), _visits(day, earlier, later, depot)
    legal, seconds = (np.where(is_visit, *ways) for ways in zip(by_depot, direct, strict=True))
    in_seat = check_transfers(day, earlier, later, riding)
    legal = np.where(in_seat, ~is_visit, legal)
    refuse(day, later[~legal], "Trip {} cannot follow the one before it.")
    seconds[in_seat] = 0
    if (seconds != blocks.empty[follows]).any() or (pull_out != blocks.empty[~follows]).any():
        raise UnprovenError("The empty runs' times are not those that the rules give.")


def check_riding(day: Day, blocks: Blocks) -> Int64Array:
    """Returns the vehicles on each trip."""
    riding = np.bincount(blocks.trip, minlength=len(day.trips.ids))
    refuse(day, np.flatnonzero(riding < day.trips.units), "Trip {} has too few vehicles.")
    refuse(day, np.flatnonzero(riding > day.trips.max_units), "Trip {} has too many vehicles.")
    return riding


def connections(day: Day, earlier: Int64Array, later: Int64Array) -> tuple[BoolArray, Int64Array]:
    """Whether each trip of `later` may follow its trip of `earlier`, and the empty time between."""
    trips = day.trips
    seconds = day.empty_seconds(trips.destination[earlier], trips.origin[later])
    in_time = day.ready[earlier] + seconds <= trips.depart[later]
    return in_time & (seconds != NO_RUN) & (day.pool.of[earlier] == day.pool.of[later]), seconds


def _visits(
    day: Day, earlier: Int64Array, later: Int64Array, depot: Int64Array
) -> tuple[BoolArray, Int64Array]:
    """Likewise, by way of `depot`."""
    back = day.to_depot(day.trips.destination[earlier], depot)
    out = day.from_depot(depot, day.trips.origin[later])
    legal = (back != NO_RUN) & (out != NO_RUN) & (depot != NO_DEPOT) & day.rules.depot_visits
    legal &= day.ready[earlier] + back + day.rules.stay + out <= day.trips.depart[later]
    return legal & (day.pool.of[earlier] == day.pool.of[later]), back + out


def _check_depots(day: Day, blocks: Blocks) -> Int64Array:
    """Returns the seconds of each block's run from its depot."""
    trips, home = day.trips, blocks.home
    opener, closer = blocks.trip[blocks.first[:-1]], blocks.trip[blocks.first[1:] - 1]
    is_allowed = (day.layers[:, day.pool.of[opener]] == home).any(axis=0) & (home != NO_LAYER)
    refuse(day, opener[~is_allowed], "The vehicle of trip {} is not from a depot of its pool.")
    out = day.from_depot(home, trips.origin[opener])
    refuse(day, opener[out == NO_RUN], "No run leads from the depot to trip {}.")
    back = day.to_depot(trips.destination[closer], home)
    refuse(day, closer[back == NO_RUN], "No run leads from trip {} to the depot.")
    housed = np.bincount(home[home != NO_DEPOT], minlength=len(day.depots.names))
    for depot in np.flatnonzero(housed > day.depots.capacity):
        raise UnprovenError(f"The depot {day.depots.names[depot]} has too many vehicles.")
    return out


def check_transfers(
    day: Day, earlier: Int64Array, later: Int64Array, riding: Int64Array
) -> BoolArray:
    """Which connections are in-seat transfers. Every vehicle of their trips must make them."""
    trips, (before, after) = day.trips, day.in_seat
    possible = (trips.arrive[before] <= trips.depart[after]) & (
        day.pool.of[before] == day.pool.of[after]
    )
    refuse(day, after[~possible], "No vehicle can make the in-seat transfer to trip {}.")
    goes_on_as = np.full(len(riding), -1)
    goes_on_as[before] = after
    in_seat: BoolArray = goes_on_as[earlier] == later
    made = np.bincount(earlier[in_seat], minlength=len(riding))[before]
    broken = (made != riding[before]) | (made != riding[after]) | (goes_on_as[before] != after)
    refuse(day, after[broken], "The in-seat transfer to trip {} is broken.")
    return in_seat
