"""A repeating plan's period, rotations and nights as JSON, and their shape."""

import polars as pl
from pydantic import BaseModel, Field

from app.fleet.plan import Plan
from app.fleet.repeating.nights import overnight
from app.fleet.timetable import clock
from app.formats.json_text import Item, Rows
from app.formats.plans import frames
from app.formats.plans.measures import Measured


class Period(BaseModel):
    """A block runs from one `start` to the next. Its times are moved by whole periods to fit."""

    start: str = Field(description="The minute of the night with the fewest vehicles on trips.")
    seconds: int


class RotationOutline(Measured):
    rotation: int = Field(description="Numbered from 1.")
    pool: str
    vehicles: int = Field(description="As many as the periods that one of them takes to go round.")
    first_vehicle: int = Field(description="Its blocks are this one and those after it.")
    trip_count: int


class Rotation(RotationOutline):
    """A closed round."""

    trips: list[str] = Field(description="In order. After the last comes the first again.")


class Overnight(BaseModel):
    time: str = Field(description="The period's `start`, or that hour of a later day in it.")
    pool: str
    place: str | None = Field(description="Null for those on a trip or an empty run.")
    name: str | None
    vehicles: int


def rotation_fields(plan: Plan) -> Item:
    if not plan.repetition:
        none = Rows.of(pl.DataFrame())
        return {"period": None, "rotations": none, "overnight": none}
    nights = overnight_frame(plan).with_columns(time=frames.clock(pl.col("time")))
    return {
        "period": {"start": clock(plan.repetition.start), "seconds": plan.day.period},
        "rotations": Rows.of(frames.rotations_frame(plan)),
        "overnight": Rows.of(nights),
    }


def overnight_frame(plan: Plan) -> pl.DataFrame:
    (time, pool, place, vehicles), places = overnight(plan), plan.day.places
    return pl.DataFrame(
        {
            "time": time,
            "pool": frames.named(plan.day.pool.names, pool),
            "place": frames.named([*places.ids, None], place),  # UNDER_WAY is the last.
            "name": frames.named([*places.names, None], place),
            "vehicles": vehicles,
        }
    )
