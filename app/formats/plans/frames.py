"""A plan as tables. Times are seconds from the start of the service day."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from app.fleet.day import NO_DEPOT, Day
from app.fleet.measures import DIRECT, PULL_IN, PULL_OUT, cost_weights, runs_of
from app.fleet.plan import Plan
from app.flow.arrays import UNBOUNDED
from app.formats.plans.measures import cost_of
from app.formats.timetables.gtfs import files

_NO_NUMBER = pl.lit(None, pl.Int64)
_DEPOT_RUNS = {PULL_OUT: "out", PULL_IN: "in"}


def clock(time: pl.Expr) -> pl.Expr:
    """As `timetable.clock`: a run from the depot may leave before the day begins."""
    return pl.when(time < 0).then(pl.lit("-")).otherwise(pl.lit("")) + files.clock(time.abs())


def trips_frame(day: Day) -> pl.DataFrame:
    trips, routes = day.trips, day.routes
    return pl.DataFrame(
        {
            "trip": trips.ids,
            "pool": named(day.pool.names, day.pool.of),
            "route": named(routes.names if routes else [""], day.first_route).replace("", None),
            "route_id": named(routes.ids if routes else [""], day.first_route).replace("", None),
            **_ends(day, trips.origin, trips.destination),
            "depart": trips.depart,
            "arrive": trips.arrive,
            "is_run": trips.is_run,
        }
    )


def rides_frame(plan: Plan) -> pl.DataFrame:
    """Each vehicle's trips in order."""
    trips = trips_frame(plan.as_run)
    if plan.shifts:
        trips = trips.with_columns(shift_minutes=plan.shifts.minutes)
    return trips[plan.blocks.trip].with_columns(vehicle=plan.blocks.block + 1)


def legs_frame(plan: Plan) -> pl.DataFrame:
    """Each vehicle's trips and empty runs in order. `depot_run` marks those `out` and `in`."""
    runs, vehicles = runs_of(plan.as_run, plan.blocks), _vehicles(plan)
    beside = np.where(runs.kind == DIRECT, plan.blocks.previous[runs.ride], runs.ride)
    empty = pl.DataFrame(
        {
            "vehicle": runs.block + 1,
            "order": 3 * beside + np.where(runs.kind == PULL_OUT, -1, 1),
            **_ends(plan.day, runs.origin, runs.destination),
            "depart": runs.start,
            "arrive": runs.start + runs.seconds,
            "depot_run": pl.Series(runs.kind).replace_strict(
                _DEPOT_RUNS, default=None, return_dtype=pl.String
            ),
        }
    ).with_columns(kind=pl.lit("empty"))
    rides = rides_frame(plan).drop("pool", "is_run")
    rides = rides.with_columns(order=3 * np.arange(rides.height), kind=pl.lit("trip"))
    legs = pl.concat((rides, empty), how="diagonal").sort("order").drop("order")
    return legs.with_columns(
        *vehicles.drop("vehicle")[legs["vehicle"] - 1],
        seconds=pl.col("arrive") - pl.col("depart"),
    )


def blocks_frame(plan: Plan) -> pl.DataFrame:
    day, blocks = plan.day, plan.blocks
    rides = rides_frame(plan).with_columns(before_visit=np.roll(blocks.after_visit, -1))
    lists = rides.group_by("vehicle").agg(
        trips="trip",
        trip_routes="route",
        routes=pl.col("route").drop_nulls().unique(maintain_order=True),
        depot_visits=pl.col("trip").filter("before_visit"),
        start=pl.col("depart").first(),
        end=pl.col("arrive").last(),
    )
    frame = _vehicles(plan).join(lists, on="vehicle", how="left", maintain_order="left")
    frame = frame.with_columns(pl.col(pl.List(pl.String)).fill_null([]))
    first = blocks.trip.take(blocks.first[:-1], mode="clip")  # A block with a depot has rides.
    out = day.trips.depart[first] - day.from_depot(blocks.home, day.trips.origin[first])
    last = blocks.last_trip
    back = day.ready[last] + day.to_depot(day.trips.destination[last], blocks.home)
    has_depot = pl.col("depot").is_not_null()
    return frame.with_columns(
        *_measures(plan),
        routes=pl.when(day.routes is not None).then("routes"),
        trip_routes=pl.when(rides["route"].count() > 0).then("trip_routes"),
        leaves_depot=pl.when(has_depot).then(pl.Series(out)),
        back_at_depot=pl.when(has_depot).then(pl.Series(back)),
    )


def rotations_frame(plan: Plan) -> pl.DataFrame:
    measures = _measures(plan).drop("cost")
    blocks = pl.concat((_vehicles(plan), measures), how="horizontal")
    rotations = blocks.group_by("rotation", maintain_order=True).agg(
        pl.col("pool").first(),
        pl.len().alias("vehicles"),
        pl.col("vehicle").first().alias("first_vehicle"),
        pl.col(measures.columns).sum(),
    )
    rides = rides_frame(plan).join(blocks, on="vehicle", maintain_order="left")
    trips = rides.group_by("rotation").agg(trip_count=pl.len(), trips="trip")
    rotations = _with_cost(rotations, plan.day, pl.col("vehicles"))
    return rotations.join(trips, on="rotation", maintain_order="left")


def pools_frame(plan: Plan) -> pl.DataFrame:
    day, blocks = plan.day, plan.blocks
    pool = day.pool.of[blocks.last_trip]
    trip_count = np.bincount(day.pool.of[np.unique(blocks.trip)], minlength=len(day.pool.names))
    measures = _measures(plan).drop("cost")
    pools = (
        measures.with_columns(number=pool)
        .group_by("number", maintain_order=True)
        .agg(pl.col(measures.columns).sum(), vehicles=pl.len())
    )
    number = pools["number"].to_numpy()
    pools = pools.with_columns(pool=named(day.pool.names, number), trip_count=trip_count[number])
    pools = pools.select("pool", "vehicles", "trip_count", *measures.columns)
    return _with_cost(pools, day, pl.col("vehicles"))


def depots_frame(plan: Plan) -> pl.DataFrame:
    depots, home = plan.day.depots, plan.blocks.home
    return pl.DataFrame(
        {
            "name": pl.Series(depots.names, dtype=pl.String),
            "pool": pl.Series(depots.pool, dtype=pl.String).replace("", None),
            "capacity": pl.Series(depots.capacity).replace(UNBOUNDED, None),
            "vehicles": np.bincount(home[home != NO_DEPOT], minlength=len(depots.names)),
        }
    )


def _vehicles(plan: Plan) -> pl.DataFrame:
    day, blocks, vehicle = plan.day, plan.blocks, np.arange(1, plan.vehicles + 1)
    frame = pl.DataFrame(
        {
            "vehicle": vehicle,
            "pool": named(day.pool.names, day.pool.of[blocks.last_trip]),
            "depot": named([*day.depots.names, None], blocks.home),  # NO_DEPOT is the last.
        }
    )
    if blocks.rotations is None:
        return frame.with_columns(rotation=_NO_NUMBER, next_vehicle=_NO_NUMBER)
    following = vehicle + 1
    following[blocks.rotations[1:] - 1] = blocks.rotations[:-1] + 1
    rotation = blocks.rotations.searchsorted(vehicle)
    return frame.with_columns(rotation=rotation, next_vehicle=following)


def _measures(plan: Plan) -> pl.DataFrame:
    """By block."""
    empty, waiting, changes = plan.measures
    columns = {"empty_seconds": empty, "waiting_seconds": waiting, "route_changes": changes}
    return _with_cost(pl.DataFrame(columns), plan.day, pl.lit(1))


def _with_cost(measures: pl.DataFrame, day: Day, vehicles: pl.Expr) -> pl.DataFrame:
    """The sum is taken in floats, as it may pass 64 bits."""
    weights = cost_weights(day.rules.costs)
    changes = pl.when(day.routes is not None).then("route_changes")
    points = (
        float(weights.vehicle or 0) * vehicles
        + float(weights.empty) * pl.col("empty_seconds")
        + float(weights.waiting) * pl.col("waiting_seconds")
        + float(weights.change) * changes
    )
    cost = cost_of(measures.select(points.alias("points")).to_series().to_numpy())
    return measures.with_columns(route_changes=changes, cost=pl.Series(cost, nan_to_null=True))


def _ends(day: Day, origin: NDArray[Any], destination: NDArray[Any]) -> dict[str, pl.Series]:
    ids, names = pl.Series(day.places.ids), pl.Series(day.places.names)
    return {
        "from": ids.gather(origin),
        "to": ids.gather(destination),
        "from_name": names.gather(origin),
        "to_name": names.gather(destination),
    }


def named(names: Sequence[str | None], which: NDArray[Any]) -> pl.Series:
    return pl.Series(names, dtype=pl.String).gather(which)
