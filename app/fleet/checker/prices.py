"""Whether prices hold, and how many points they show a plan to need.

Prices hold for a depot's vehicles if no step of such a vehicle's day gains more in price than it
costs in points. It starts at the price of a vehicle, plus that of room in the depot, and ends at 0.
Call a trip's price at departure less its price when free its *charge*; with several depots, the
least such. Added up along any block, the steps then cost at least its trips' charges less the price
at its start. So every plan costs at least the charges of all rides, less the price of its vehicles
and of all the room in the depots.
"""

import numpy as np

from app.errors import UnprovenError
from app.fleet.checker.refusal import refuse
from app.fleet.checker.staircases import Priced, gainful_connection, gainful_visit
from app.fleet.day import NO_DEPOT, NO_LAYER, NO_RUN, Day
from app.fleet.measures import Weights, in_seat_points
from app.fleet.plan import Prices
from app.fleet.reach import by_pool, by_route
from app.flow.arrays import UNBOUNDED, Int64Array

MAX_PRICE = 2**60


def least_points(day: Day, weights: Weights, prices: Prices, vehicles: int) -> int:
    """Of any plan; or where vehicles come first, of any with no more than `vehicles`."""
    trips, weights = day.trips, weights.times(prices.scale)
    room = np.zeros(len(day.depots.names), np.int64) if prices.room is None else prices.room
    check_sizes(day, weights, prices, room)
    layers = (price.reshape(len(day.layers), -1) for price in (prices.departing, prices.free))
    charge = np.full(len(trips.ids), UNBOUNDED)
    for depots, departing, free in zip(day.layers, *layers, strict=True):
        is_served, depot = (
            depots[day.pool.of] != NO_LAYER,
            np.maximum(depots, NO_DEPOT)[day.pool.of],
        )
        needed = Priced(np.flatnonzero(is_served & day.opens_chain), departing)
        freed = Priced(np.flatnonzero(is_served & day.closes_chain), free)
        new = prices.vehicle + np.append(room, 0)[depot]
        _check_depot_runs(day, weights, depot, new, freed, needed)
        _check_connections(day, weights, freed, needed)
        before, after = day.in_seat
        gains = is_served[after] & (departing[after] - free[before] > in_seat_points(day, weights))
        refuse(day, after[gains], "The in-seat transfer to trip {} gains more than it costs.")
        np.minimum(charge, departing - free, out=charge, where=is_served)

    total = total_charge(day, charge)
    total -= int(np.dot(room.astype(object), day.depots.capacity.astype(object)))
    total -= prices.vehicle * vehicles if weights.vehicle is None else 0
    return max(-(-total // prices.scale), 0)


def total_charge(day: Day, charge: Int64Array) -> int:
    """In Python's integers, as the terms may pass 64 bits though their sum does not."""
    riding = np.where(charge > 0, day.trips.units, day.trips.max_units)
    return int(charge.astype(object) @ riding.astype(object))


def check_sizes(day: Day, weights: Weights, prices: Prices, room: Int64Array) -> None:
    columns = prices.departing, prices.free, room
    if not (
        prices.scale >= 1
        and 0 <= prices.vehicle <= MAX_PRICE
        and weights.vehicle in (None, prices.vehicle)
        and weights.waiting * int(day.ready.max()) + weights.change <= MAX_PRICE
        and len(prices.departing) == len(prices.free) == len(day.layers) * len(day.trips.ids)
        and len(room) == len(day.depots.names)
        and all(((each >= -MAX_PRICE) & (each <= MAX_PRICE)).all() for each in columns)
        and ((room == 0) | ((room > 0) & (day.depots.capacity != UNBOUNDED))).all()
    ):
        raise UnprovenError("The prices do not fit the day.")


def _check_depot_runs(
    day: Day, weights: Weights, depot: Int64Array, new: Int64Array, freed: Priced, needed: Priced
) -> None:
    """`depot` and `new`, the price at which its vehicles start, are by trip."""
    out, back = day.from_depot(depot, day.trips.origin), day.to_depot(day.trips.destination, depot)
    if weights.empty * int(max(out.max(), back.max())) > MAX_PRICE:
        raise UnprovenError("The prices do not fit the day.")
    leaving = Priced(needed.trip[out[needed.trip] != NO_RUN], needed.price - weights.empty * out)
    parked = Priced(freed.trip[back[freed.trip] != NO_RUN], freed.price + weights.empty * back)
    gains = leaving.trip[(leaving.price > new)[leaving.trip]]
    refuse(day, gains, "Starting with trip {} gains more than it costs.")
    gains = parked.trip[parked.price[parked.trip] < 0]
    refuse(day, gains, "Ending with trip {} gains more than it costs.")
    if day.rules.depot_visits and day.depots.names:
        parked = parked._replace(trip=parked.trip[depot[parked.trip] != NO_DEPOT])
        since = day.ready + back + day.rules.stay
        visit = gainful_visit(day, parked, since, leaving, day.trips.depart - out)
        refuse_pair(day, visit, " by way of the depot")


def _check_connections(day: Day, weights: Weights, freed: Priced, needed: Priced) -> None:
    """With the waiting since midnight taken off the prices, what is left goes by the run alone."""
    freed = freed._replace(price=freed.price - weights.waiting * day.trips.arrive)
    needed = needed._replace(price=needed.price - weights.waiting * day.trips.depart)
    per_second = weights.empty - weights.waiting
    changing = needed._replace(price=needed.price - weights.change)
    refuse_pair(day, gainful_connection(day, by_pool(day), freed, changing, per_second))
    if weights.change:
        refuse_pair(day, gainful_connection(day, by_route(day), freed, needed, per_second))


def refuse_pair(day: Day, trips: tuple[int, int] | None, how: str = "") -> None:
    if trips:
        earlier, later = (day.trips.ids[trip] for trip in trips)
        raise UnprovenError(f"Going from trip {earlier} to {later}{how} gains more than it costs.")
