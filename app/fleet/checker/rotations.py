"""Whether rotations run a repeating timetable, and what prices show of all rotations.

A vehicle never starts or ends. Instead, a connection that reaches k periods on takes k vehicles.
Prices hold if no connection gains more than its points and the price of those vehicles. Around a
rotation the gains add up to its trips' charges, so no plan costs less than all the charges.

The same argument serves three times. With no points and a vehicle at 1, the charges count
vehicles. With nothing costing anything, charges above 0 show that there are no rotations at all.
"""

import numpy as np

from app.errors import UnprovenError
from app.fleet.blocks import Blocks
from app.fleet.checker.blocks import check_riding, check_transfers
from app.fleet.checker.prices import MAX_PRICE, check_sizes, refuse_pair, total_charge
from app.fleet.checker.refusal import refuse
from app.fleet.checker.staircases import Timed, gainful_among
from app.fleet.day import NO_DEPOT, NO_RUN, Day
from app.fleet.measures import Weights, in_seat_points, periods_between, weights_of
from app.fleet.plan import Plan, Prices, Proof
from app.fleet.reach import by_pool, by_route
from app.fleet.repeating.laps import departures_in_reach
from app.flow.arrays import Int64Array


def check_repeating(plan: Plan) -> Proof:
    """Raise `UnprovenError` unless the plan runs the timetable and meets its whole objective."""
    day, weights, repetition = plan.day, weights_of(plan.day), plan.repetition
    assert repetition is not None
    check_rotations(day, plan.blocks, repetition.laps(day))
    counting = Prices(1, repetition.departing, repetition.free)
    fewest = _charges(day, Weights(1, 0, 0, 0), counting)
    if fewest > plan.vehicles or (weights.vehicle is None and fewest < plan.vehicles):
        raise UnprovenError(
            f"The plan has {plan.vehicles} vehicles and its divide proves {fewest}."
        )
    if not plan.prices:
        return Proof(fewest, None, day.rules.objective == "vehicles")
    points, least = weights.points(plan.measures), _charges(day, weights, plan.prices)
    least -= plan.prices.vehicle * plan.vehicles * (weights.vehicle is None)
    if least != points:
        raise UnprovenError(f"The plan has {points} points and its prices prove {least}.")
    return Proof(fewest, least, True)


def vehicles_left_over(day: Day, departing: Int64Array, free: Int64Array) -> int:
    """In each period, where the prices are 0; elsewhere they are 1."""
    return _charges(day, Weights(0, 0, 0, 0), Prices(0, departing, free))


def check_rotations(day: Day, blocks: Blocks, lap: Int64Array) -> None:
    """`lap` is by trip: the period in which it departs, by its own times."""
    assert blocks.rotations is not None
    _check_closed(blocks, blocks.rotations)
    trips, (earlier, later), block = day.trips, blocks.connections, blocks.block
    in_seat = check_transfers(day, earlier, later, check_riding(day, blocks))
    seconds = day.empty_seconds(trips.destination[earlier], trips.origin[later]) * ~in_seat
    legal = (seconds != NO_RUN) & (day.pool.of[earlier] == day.pool.of[later])
    refuse(day, later[~legal], "Trip {} cannot follow the one before it.")
    if (seconds != blocks.empty).any():
        raise UnprovenError("The empty runs' times are not those that the rules give.")
    blocks_on = block - block[blocks.previous]
    blocks_on[blocks.first[blocks.rotations[:-1]]] += np.diff(blocks.rotations)
    needed = periods_between(day, earlier, later, seconds) + lap[later] - lap[earlier]
    refuse(day, later[blocks_on != needed], "Trip {} is not in the block that is in time for it.")


def _check_closed(blocks: Blocks, rotations: Int64Array) -> None:
    """Only then does each ride have just one before it and one after it."""
    if rotations[0] or rotations[-1] != len(blocks.home) or (np.diff(rotations) < 1).any():
        raise UnprovenError("Not every block is in just one rotation.")
    if (np.diff(blocks.first)[rotations[:-1]] == 0).any():
        raise UnprovenError("A rotation begins with no trip.")
    if blocks.after_visit.any() or (blocks.home != NO_DEPOT).any():
        raise UnprovenError("A vehicle of a rotation goes to a depot.")


def _charges(day: Day, weights: Weights, prices: Prices) -> int:
    """Vehicles that are free in one period are tried on all departures that they may be next for.

    A trip's later runs need no trying, since each costs no less than the one before it.
    """
    trips, period, (before, after) = day.trips, day.period, day.in_seat
    check_sizes(day, weights, prices, np.zeros(0, np.int64))
    a_period = prices.vehicle + weights.waiting * period
    trip, time = departures_in_reach(day)
    latest = int(max(time.max(), day.ready.max()))
    if prices.scale != 1 or a_period * (latest // period) > MAX_PRICE:
        raise UnprovenError("The prices do not fit the day.")

    # With the waiting taken off the prices, what is left goes by the run alone.
    price = prices.departing[trip] - weights.waiting * trips.depart[trip]
    price -= a_period * ((time - trips.depart[trip]) // period)
    needed = Timed._make(column[day.opens_chain[trip]] for column in (trip, time, price))
    price = prices.free - weights.waiting * trips.arrive + a_period * (day.ready // period)
    trip = np.flatnonzero(day.closes_chain)
    freed = Timed(trip, day.ready[trip] % period, price[trip])

    per_second = weights.empty - weights.waiting
    changing = needed._replace(price=needed.price - weights.change)
    refuse_pair(day, gainful_among(day, by_pool(day), freed, changing, per_second))
    if weights.change:
        refuse_pair(day, gainful_among(day, by_route(day), freed, needed, per_second))
    gains = prices.departing[after] - prices.free[before] > in_seat_points(day, weights)
    refuse(day, after[gains], "The in-seat transfer to trip {} gains more than it costs.")
    return total_charge(day, prices.departing - prices.free)
