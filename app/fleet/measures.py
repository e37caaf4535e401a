"""What blocks take besides their trips, and what that weighs under the rules' objective."""

from typing import NamedTuple

import numpy as np

from app.fleet.blocks import Blocks
from app.fleet.day import NO_DEPOT, Day
from app.fleet.rules import Costs
from app.flow.arrays import IndexArray, Int64Array, stacked

HOUR = 3600

DIRECT, PULL_OUT, PULL_IN = range(3)
"""The kinds of empty run: between two trips, from the depot, and to it."""


class Measures(NamedTuple):
    """By block."""

    empty: Int64Array  # seconds, to and from the depot included
    waiting: Int64Array  # seconds between trips, neither running empty nor on a depot visit
    changes: Int64Array  # of route, between two trips with no depot visit


class Weights(NamedTuple):
    """The objective as a sum of whole *points*."""

    vehicle: int | None  # None if the fewest vehicles come before all else
    empty: int  # a second
    waiting: int  # a second
    change: int

    def points(self, measures: Measures) -> int:
        empty, waiting, changes = (sum(column.tolist()) for column in measures)
        running: int = self.empty * empty + self.waiting * waiting + self.change * changes
        return running + (self.vehicle or 0) * len(measures.empty)

    def times(self, scale: int) -> "Weights":
        vehicle = None if self.vehicle is None else self.vehicle * scale
        return Weights(vehicle, self.empty * scale, self.waiting * scale, self.change * scale)


class Runs(NamedTuple):
    """Empty runs, by block and time. A depot's are all listed; others only if they take time."""

    block: Int64Array
    ride: Int64Array  # the one that follows it; for a PULL_IN, the one before it
    kind: Int64Array
    origin: IndexArray
    destination: IndexArray
    start: Int64Array  # as soon as the layover ends; a PULL_OUT leaves as late as it can
    seconds: Int64Array


def cost_weights(costs: Costs) -> Weights:
    """A point is a 3,600th of the costs' unit."""
    vehicle = None if costs.vehicle is None else HOUR * costs.vehicle
    return Weights(vehicle, costs.empty_hour, costs.waiting_hour, HOUR * costs.route_change)


def weights_of(day: Day) -> Weights:
    """For `empty_running`, a second outweighs all the route changes that a plan can have."""
    if day.rules.objective == "cost":
        return cost_weights(day.rules.costs)
    if day.rules.objective == "vehicles":
        return Weights(None, 0, 0, 0)
    pairs = day.pool.of.astype(np.int64) << 32 | day.first_route
    if len(np.unique(pairs)) == len(np.unique(day.pool.of)):
        return Weights(None, 1, 0, 0)
    # Each ride may follow a change, but for a vehicle's first. A rotation has no first.
    return Weights(None, int(day.trips.max_units.sum()) + day.rules.repeats, 0, 1)


def measure(day: Day, blocks: Blocks) -> Measures:
    """In a rotation, the way from one block to the next counts in the first."""
    trips, trip, previous = day.trips, blocks.trip, blocks.previous
    is_direct = blocks.follows & ~blocks.after_visit
    waiting = (gaps_of(day, blocks) - blocks.empty) * is_direct
    changes = (day.first_route[trip] != day.last_route[trip[previous]]) & is_direct
    pull_in = day.to_depot(trips.destination[blocks.last_trip], blocks.home)
    counted = slice(None) if blocks.rotations is None else np.argsort(previous)

    def by_block(values: Int64Array) -> Int64Array:
        return np.diff(np.append(0, values[counted].cumsum())[blocks.first])

    return Measures(
        by_block(blocks.empty) + pull_in, by_block(waiting), by_block(changes.astype(np.int64))
    )


def gaps_of(day: Day, blocks: Blocks) -> Int64Array:
    """By ride that follows another: the seconds from that one's arrival to its own departure."""
    trips, trip, before = day.trips, blocks.trip, blocks.trip[blocks.previous]
    gaps = trips.depart[trip] - trips.arrive[before]
    if blocks.rotations is not None:
        gaps += day.period * periods_between(day, before, trip, blocks.empty)
    return gaps


def periods_between(
    day: Day, earlier: Int64Array, later: Int64Array, empty: Int64Array
) -> Int64Array:
    """How many periods on each `later` trip is first within reach. It can be below 0."""
    lateness = day.ready[earlier] + empty - day.trips.depart[later]
    periods: Int64Array = -(-lateness // day.period) * day.closes_chain[earlier]
    return periods


def in_seat_points(day: Day, weights: Weights) -> Int64Array:
    """By in-seat transfer."""
    earlier, later = day.in_seat
    waiting = day.trips.depart[later] - day.trips.arrive[earlier]
    changes = day.first_route[later] != day.last_route[earlier]
    points: Int64Array = weights.waiting * waiting + weights.change * changes
    return points


def runs_of(day: Day, blocks: Blocks) -> Runs:
    trips, trip, block = day.trips, blocks.trip, blocks.block
    depot, from_depot = blocks.home[block], ~blocks.follows | blocks.after_visit

    ride = np.flatnonzero(~from_depot & (blocks.empty > 0))
    before = blocks.previous[ride]
    ends = trips.destination[trip[before]], trips.origin[trip[ride]]
    direct = (ride, DIRECT, *ends, day.ready[trip[before]], blocks.empty[ride])

    ride = np.flatnonzero(from_depot & (depot != NO_DEPOT))
    ends = day.depots.place[depot[ride]], trips.origin[trip[ride]]
    seconds = day.from_depot(depot[ride], ends[1])
    pull_outs = (ride, PULL_OUT, *ends, trips.depart[trip[ride]] - seconds, seconds)

    ride = np.flatnonzero(np.roll(from_depot, -1) & (depot != NO_DEPOT))
    ends = trips.destination[trip[ride]], day.depots.place[depot[ride]]
    pull_ins = (ride, PULL_IN, *ends, day.ready[trip[ride]], day.to_depot(ends[0], depot[ride]))

    columns = stacked(direct, pull_outs, pull_ins)
    ride, kind = columns[:2]
    beside = np.where(kind == DIRECT, blocks.previous[ride], ride)  # a ride of the run's block
    order = np.lexsort((kind != PULL_OUT, beside))
    return Runs(block[beside[order]], *(column[order] for column in columns))
