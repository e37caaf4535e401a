"""A plan's shifts and savings as JSON, and their shape."""

import numpy as np
import polars as pl
from pydantic import BaseModel, Field

from app.fleet.plan import Plan
from app.fleet.shifting.record import Bound, Shifts
from app.fleet.words import count
from app.flow.arrays import BoolArray, Int64Array
from app.formats.json_text import Item, Rows
from app.formats.plans.frames import clock

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


class Shift(BaseModel):
    trip: str
    minutes: int = Field(description="Later, or if negative, earlier.")
    step: int = Field(description="The saving that it belongs to.")
    route: str | None = Field(description="As riders know it.")
    from_name: str
    depart: str = Field(description="The new time.")


class Saving(BaseModel):
    step: int = Field(description="From 1. It builds on those before it.")
    vehicles: int = Field(description="With the shifts of this step and those before it.")
    saved: int = Field(description="By this step.")
    trip_count: int = Field(description="The trips that this step moves.")
    minutes: int = Field(description="Their shifts added up, whether earlier or later.")
    explanation: str


class ShiftBound(BaseModel):
    """The proof of `bounds.vehicles` under `shift_minutes`, which is a divide.

    No trip of `free_after`, however early it runs, can be followed by another of `departs_before`,
    however late. So a pool needs the `units` of its trips that are in both lists, less the
    `max_units` of those in neither; and at least the `units` of any one trip. Across an in-seat
    transfer, the first trip is in `free_after` just if the second is not in `departs_before`.
    """

    departs_before: list[str]
    free_after: list[str]


def shift_fields(plan: Plan, trips: pl.DataFrame) -> Item:
    if not (shifts := plan.shifts):
        none = Rows(0, lambda _: [])
        return {"vehicles_unshifted": None, "savings": none, "shifts": none, "shift_bound": None}
    trips = trips.with_columns(minutes=shifts.minutes, step=shifts.step)
    moved = trips.filter(shifts.minutes != 0).sort("step", "depart", maintain_order=True)
    columns = "trip", "minutes", "step", "route", "from_name"
    savings = [_saving(shifts, step) for step in range(1, len(shifts.vehicles))]
    return {
        "vehicles_unshifted": shifts.unshifted,
        "savings": Rows(len(savings), lambda part: savings[part]),
        "shifts": Rows.of(moved.select(*columns, clock(pl.col("depart")).alias("depart"))),
        "shift_bound": _bound(shifts.bound, trips["trip"]),
    }


def _bound(bound: Bound, ids: pl.Series) -> Item:
    def named(which: BoolArray) -> Rows:
        chosen = ids.filter(which)
        return Rows(len(chosen), lambda part: chosen[part].to_list())

    return {"departs_before": named(bound.departs_before), "free_after": named(~bound.free_before)}


def _saving(shifts: Shifts, step: int) -> Item:
    minutes, (before, after) = (
        np.abs(shifts.minutes[shifts.step == step]),
        shifts.vehicles[step - 1 : step + 1],
    )
    if step == 1 and not shifts.has_unshifted_plan:
        gain = f"so that the depots can serve the day, with {count(after, 'vehicle')}"
    else:
        gain = f"to save {_vehicles(shifts.vehicles[0] - before, before - after)}"
    return {
        "step": step,
        "vehicles": after,
        "saved": before - after,
        "trip_count": len(minutes),
        "minutes": int(minutes.sum()),
        "explanation": f"Move {_trips(minutes, step)} {gain}.",
    }


def _trips(minutes: Int64Array, step: int) -> str:
    trips = count(len(minutes), "more trip" if step > 1 else "trip")
    up_to = "up to " * bool(minutes.min() < minutes.max())
    return f"{trips} by {up_to}{count(int(minutes.max()), 'minute')}"


def _vehicles(so_far: int, saved: int) -> str:
    if saved == 1 and so_far < len(_ORDINALS):
        return f"the {_ORDINALS[so_far]} vehicle"
    return count(saved, "more vehicle" if so_far else "vehicle")
