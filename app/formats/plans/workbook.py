"""A plan as an XLSX workbook: a sheet each for the summary, the blocks, the trips, and more."""

from collections.abc import Iterator

import polars as pl

from app.errors import Fault, InvalidInputError
from app.fleet.plan import Plan
from app.formats.json_text import Item, Rows
from app.formats.plans import frames
from app.formats.plans.comparison import side_by_side
from app.formats.plans.measures import proof_in_words
from app.formats.plans.rotations import overnight_frame
from app.formats.plans.writer import fleet_document
from app.formats.xlsx import MOST_ROWS, Book, Column, Sheet

_MEASURES = (
    Column("empty_seconds", "Empty running", "seconds"),
    Column("waiting_seconds", "Waiting", "seconds"),
    Column("route_changes", "Route changes", "count"),
    Column("cost", "Cost", "cost"),
)
_POOLS = (
    Column("pool", "Pool"),
    Column("vehicles", "Vehicles", "count"),
    Column("trip_count", "Trips", "count"),
    *_MEASURES,
)
_DEPOTS = (
    Column("name", "Depot"),
    Column("vehicles", "Vehicles", "count"),
    Column("capacity", "Capacity", "count"),
    Column("pool", "Pool"),
)
_BLOCKS = (
    Column("vehicle", "Vehicle", "count"),
    Column("pool", "Pool"),
    Column("depot", "Depot"),
    Column("routes", "Routes"),
    Column("leaves_depot", "Leaves depot", "seconds"),
    Column("start", "First departure", "seconds"),
    Column("end", "Last arrival", "seconds"),
    Column("back_at_depot", "Back at depot", "seconds"),
    Column("trips", "Trips", "count"),
    Column("depot_visits", "Depot visits", "count"),
    *_MEASURES,
)
_LEGS = (
    Column("vehicle", "Vehicle", "count"),
    Column("kind", "Kind"),
    Column("route", "Route"),
    Column("trip", "Trip"),
    Column("from_name", "From"),
    Column("depart", "Depart", "seconds"),
    Column("to_name", "To"),
    Column("arrive", "Arrive", "seconds"),
    Column("seconds", "Duration", "seconds"),
    Column("pool", "Pool"),
    Column("depot", "Depot"),
    Column("route_id", "Route id"),
    Column("from", "From id"),
    Column("to", "To id"),
)
_IN_ROTATIONS = (
    Column("rotation", "Rotation", "count"),
    Column("next_vehicle", "Goes on as vehicle", "count"),
)
_ROTATIONS = (
    Column("rotation", "Rotation", "count"),
    Column("pool", "Pool"),
    Column("vehicles", "Vehicles", "count"),
    Column("first_vehicle", "First vehicle", "count"),
    Column("trip_count", "Trips", "count"),
    *_MEASURES,
)
_OVERNIGHT = (
    Column("time", "Time", "seconds"),
    Column("pool", "Pool"),
    Column("name", "Place"),
    Column("vehicles", "Vehicles", "count"),
)
_MOVED = Column("shift_minutes", "Moved by, minutes", "count")
_SHIFTS = (
    Column("step", "Step", "count"),
    Column("vehicles", "Vehicles after it", "count"),
    Column("trip", "Trip"),
    Column("route", "Route"),
    Column("from_name", "From"),
    Column("depart", "New departure"),
    _MOVED._replace(field="minutes"),
)
_DATES = (
    Column("date", "Date"),
    Column("trips", "Trips", "count"),
    Column("vehicles", "Vehicles", "count"),
)
_KINDS = {"trip": "trip", "empty": "empty run", "out": "from depot", "in": "to depot"}
_SUMMARY_WIDTHS = (34, *[15] * 6)


def fleet_xlsx(plan: Plan) -> Iterator[bytes]:
    legs = frames.legs_frame(plan)
    if legs.height >= MOST_ROWS:
        message = f"The plan's {legs.height:,} rows are more than a sheet holds. Ask for CSV."
        raise InvalidInputError([Fault("format", message)])
    blocks = frames.blocks_frame(plan).with_columns(
        pl.col("routes").list.join(", "), pl.col("trips", "depot_visits").list.len()
    )
    legs = legs.with_columns(kind=pl.coalesce("depot_run", "kind").replace(_KINDS))
    book, fleet = Book(), fleet_document(plan)
    _summary(book.sheet("Summary", _SUMMARY_WIDTHS), fleet)
    book.listing("Blocks", blocks, _BLOCKS + _IN_ROTATIONS * bool(plan.repetition))
    book.listing("Trips", legs, _LEGS + (_MOVED,) * bool(plan.shifts))
    if plan.repetition:
        book.listing("Rotations", frames.rotations_frame(plan), _ROTATIONS)
        nights = overnight_frame(plan).with_columns(pl.col("name").fill_null("under way"))
        book.listing("Overnight", nights, _OVERNIGHT)
    if fleet["shifts"].count:
        steps = _whole(fleet["savings"]).select("step", "vehicles")
        shifts = _whole(fleet["shifts"]).join(steps, on="step", maintain_order="left")
        book.listing("Shifts", shifts.sort("step", maintain_order=True), _SHIFTS)
    if fleet["calendar"]:
        dates = pl.DataFrame(fleet["calendar"]).select("trips", "vehicles", date="dates")
        book.listing("Calendar", dates.explode("date").drop_nulls("date").sort("date"), _DATES)
    return iter([book.finish()])


def _summary(sheet: Sheet, fleet: Item) -> None:
    date, theirs = fleet["rules"]["date"], fleet["feed_plan"]
    title = f"Plan for {'the week from ' * (fleet['rules']['repeat'] == 'week')}{date}"
    sheet.headers([title if date else "Plan", "This plan", *["Operator"] * bool(theirs)])
    for name, unit, *figures in side_by_side(fleet):
        sheet.row([name, *figures], ["text", unit, unit])
    sheet.section("What is proven", [proof_in_words(fleet)])
    steps = fleet["savings"].items(0, fleet["savings"].count)
    sheet.section("Savings", [step["explanation"] for step in steps])
    words = fleet["bottleneck"]
    sheet.section("Why no fewer", [words["explanation"], words["argument"]])
    sheet.section("Beside the operator's own plan", [theirs["explanation"]] if theirs else [])
    sheet.section("Assumed", fleet["assumptions"])
    sheet.section("Warnings", fleet["warnings"])
    if fleet["depots"].count:
        sheet.table(_whole(fleet["depots"]), _DEPOTS)
    if fleet["pools"].count > 1:
        sheet.table(_whole(fleet["pools"]), _POOLS)


def _whole(rows: Rows) -> pl.DataFrame:
    return rows.frame(0, rows.count)
