"""A plan's prices as JSON, and their shape."""

import numpy as np
import polars as pl
from pydantic import BaseModel, Field

from app.fleet.day import NO_LAYER
from app.fleet.measures import weights_of
from app.fleet.plan import Plan
from app.formats.json_text import Item, Rows


class StepPoints(BaseModel):
    """What a vehicle's steps cost, in the unit of the prices."""

    empty_second: int
    waiting_second: int
    route_change: int


class RoomPrice(BaseModel):
    depot: str
    room: int = Field(description="What a place there is worth.")


class TripPrices(BaseModel):
    trip: str
    depot: str | None = Field(description="Whose vehicles these prices are for.")
    departing: int = Field(description="The worth of a vehicle that is there for its departure.")
    free: int = Field(description="The worth of a vehicle that it has set free.")


class FleetPrices(BaseModel):
    """What a vehicle is worth through its day. No legal step gains more in price than it costs.

    A vehicle starts at `vehicle` plus its depot's `room`, and ends at 0. A trip's charge is its
    least `departing - free`, and counts `units` times if positive, or else `max_units` times. No
    plan has fewer points than the charges, less `room` times `capacity` for each depot. Where
    vehicles come first, take off `vehicle` for each too: that bounds the plans with no more.
    In a timetable that repeats there is no start or end, and a connection costs `vehicle` more for
    each period that it reaches on.
    """

    points: StepPoints
    vehicle: int = Field(description="The worth of a new vehicle.")
    depots: list[RoomPrice]
    trips: list[TripPrices] = Field(description="Each once for every depot of its pool.")


def prices_document(plan: Plan) -> Item | None:
    if not (prices := plan.prices):
        return None
    day, weights = plan.day, weights_of(plan.day).times(prices.scale)
    depot = day.layers[:, day.pool.of].ravel()
    rows = np.flatnonzero(depot != NO_LAYER)
    columns = {
        "trip": pl.Series(day.trips.ids, dtype=pl.String).gather(rows % len(day.trips.ids)),
        "depot": pl.Series([*day.depots.names, None], dtype=pl.String).gather(depot[rows]),
        "departing": prices.departing[rows],
        "free": prices.free[rows],
    }
    room = [] if prices.room is None else prices.room.tolist()
    return {
        "points": {
            "empty_second": weights.empty,
            "waiting_second": weights.waiting,
            "route_change": weights.change,
        },
        "vehicle": prices.vehicle,
        "depots": [{"depot": n, "room": r} for n, r in zip(day.depots.names, room, strict=True)],
        "trips": Rows.of(pl.DataFrame(columns)),
    }
