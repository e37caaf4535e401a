"""A plan as JSON and as CSV."""

from collections.abc import Iterator
from dataclasses import asdict

import polars as pl

from app.fleet.feed_plan import median_gap
from app.fleet.plan import Plan
from app.formats.csv_text import stream_csv
from app.formats.json_text import Item, Rows
from app.formats.plans import frames
from app.formats.plans.assumptions import assumptions
from app.formats.plans.bottleneck import bottleneck_document
from app.formats.plans.calendar import calendar_document
from app.formats.plans.comparison import comparison_document
from app.formats.plans.measures import bounds, totals
from app.formats.plans.prices import prices_document
from app.formats.plans.rotations import rotation_fields
from app.formats.plans.shifts import shift_fields

_CSV_COLUMNS = (
    *("vehicle", "pool", "kind", "trip", "from", "to", "depart", "arrive"),
    *("seconds", "from_name", "to_name", "route", "route_id", "depot", "depot_run"),
)
_BLOCK_FIELDS = (
    *("vehicle", "pool", "trips", "start", "end", "empty_seconds", "waiting_seconds"),
    *("route_changes", "cost", "routes", "trip_routes"),
    *("depot", "leaves_depot", "back_at_depot", "depot_visits", "rotation", "next_vehicle"),
)


def fleet_document(plan: Plan) -> Item:
    day, trips = plan.day, frames.trips_frame(plan.day)
    blocks = _with_clocks(
        frames.blocks_frame(plan), "start", "end", "leaves_depot", "back_at_depot"
    )
    earlier, later = (trips["trip"].gather(end) for end in day.in_seat)
    return {
        "vehicles": plan.vehicles,
        **totals(plan),
        "proven": plan.is_proven if plan.proof else plan.is_proven or None,
        "bounds": bounds(plan),
        "empty_seconds_proven": plan.is_least_empty,
        "search_exhausted": plan.is_search_exhausted,
        "trip_count": trips.height,
        "median_gap_seconds": median_gap(day, plan.blocks),
        "rules": asdict(day.rules),
        "assumptions": assumptions(day.rules, bool(day.depots.names), day),
        "warnings": plan.warnings,
        "feed_plan": comparison_document(plan),
        "pools": Rows.of(frames.pools_frame(plan)),
        "depots": Rows.of(frames.depots_frame(plan)),
        "bottleneck": bottleneck_document(plan, trips),
        "blocks": Rows.of(blocks.select(_BLOCK_FIELDS)),
        **rotation_fields(plan),
        **shift_fields(plan, trips),
        "calendar": calendar_document(plan),
        "in_seat_transfers": Rows.of(pl.DataFrame({"from_trip": earlier, "to_trip": later})),
        "prices": prices_document(plan),
    }


def fleet_csv(plan: Plan) -> Iterator[bytes]:
    """A row for each trip and each empty run."""
    times = ("depart", "arrive")
    parts = (_with_clocks(part, *times) for part in frames.legs_frame(plan).iter_slices())
    columns = _CSV_COLUMNS + ("rotation", "next_vehicle") * bool(plan.repetition)
    return stream_csv(columns + ("shift_minutes",) * bool(plan.shifts), parts, times)


def _with_clocks(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    return frame.with_columns(frames.clock(pl.col(name)).alias(name) for name in names)
