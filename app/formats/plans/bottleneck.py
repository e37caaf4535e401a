"""A plan's divide as JSON, and its shape."""

from dataclasses import replace
from typing import Any

import polars as pl
from pydantic import BaseModel, Field

from app.fleet.bottleneck import argument, divided_places, explain, peak
from app.fleet.plan import Plan
from app.fleet.repeating.stretch import stretch
from app.fleet.timetable import clock as clock_of
from app.flow.arrays import BoolArray, Int64Array
from app.formats.json_text import Item, Rows
from app.formats.plans.frames import clock, trips_frame

_NAMES = ("route", "from_name", "to_name")


class Peak(BaseModel):
    """The simple count, which ignores layovers and the ways between places."""

    vehicles: int = Field(description="The most units on trips under way at one moment.")
    time: str = Field(description="The first such moment.")


class CrossingTrip(BaseModel):
    trip: str
    pool: str
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    depart: str
    arrive: str
    units: int
    route: str | None = Field(description="As riders know it.")
    from_name: str
    to_name: str


class DividedPlace(BaseModel):
    pool: str
    place: str
    name: str
    last_departure: str | None = Field(description="The last one before the divide.")
    first_free: str | None = Field(description="When a vehicle is first free here after it.")


class Bottleneck(BaseModel):
    """The cut, as a divide through the day: one moment at each place.

    No vehicle that is free after the divide can be in time for a departure before it. So the units
    of `trips`, less those of `returning`, are vehicles that cannot be spared: `bounds.vehicles`,
    or with shifts, the fewest at this plan's times. A timetable that repeats is unrolled for this,
    and a trip may cross in several periods.
    """

    explanation: str = Field(description="When and where the peak is, and which routes make it.")
    argument: str = Field(description="The exact count, from `trips` and `returning`.")
    start: str | None = Field(description="The first departure of `trips`.")
    end: str | None = Field(description="Their last arrival.")
    peak: Peak
    feed_blocks: int | None = Field(
        description="How many values of `block_id` the feed gives these trips. A block may be any "
        "part of a vehicle's day, so this is no fleet size."
    )
    trips: list[CrossingTrip] = Field(description="They depart before the divide and end after.")
    returning: list[CrossingTrip] = Field(description="They depart after it and end before.")
    places: list[DividedPlace]


def bottleneck_document(plan: Plan, trips: pl.DataFrame) -> Item:
    if plan.repetition:
        day, divide = stretch(plan.day, plan.repetition)
        day = replace(day, rules=plan.day.rules)  # by which the words name its days
        unrolled = replace(plan, day=day, divide=divide, repetition=None)
        return bottleneck_document(unrolled, trips_frame(day))
    day = plan.day

    def crossing(which: BoolArray, units: Int64Array) -> pl.DataFrame:
        frame = trips.with_columns(units=units).filter(which & (units > 0))
        return frame.sort("pool", "depart", maintain_order=True)

    def written(frame: pl.DataFrame) -> Rows:
        times = (clock(pl.col(name)).alias(name) for name in ("depart", "arrive"))
        return Rows.of(frame.select("trip", "pool", "from", "to", *times, "units", *_NAMES))

    def when(seconds: Any) -> str | None:
        return None if seconds is None else clock_of(seconds)

    forward = crossing(plan.divide.forward, day.trips.units)
    most, moment = peak(day)
    return {
        "explanation": explain(plan),
        "argument": argument(plan),
        "start": when(forward["depart"].min()),
        "end": when(forward["arrive"].max()),
        "peak": {"vehicles": most, "time": clock_of(moment)},
        "feed_blocks": day.feed_blocks,
        "trips": written(forward),
        "returning": written(crossing(plan.divide.backward, day.trips.max_units)),
        "places": [
            {
                "pool": day.pool.names[pool],
                "place": day.places.ids[place],
                "name": day.places.names[place],
                "last_departure": when(last),
                "first_free": when(first),
            }
            for (pool, place), (last, first) in divided_places(plan).items()
        ],
    }
