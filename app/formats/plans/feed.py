"""The feed again, for one date or one week, with each trip's vehicle as its block_id."""

import datetime
import zipfile
from collections.abc import Iterable
from functools import partial
from io import BytesIO

import numpy as np
import polars as pl

from app.fleet.dates import DATE_MARK, date_suffixes
from app.fleet.plan import Plan
from app.flow.arrays import Int64Array
from app.formats.plans.feed_references import referring_to_trips
from app.formats.plans.feed_times import DEPART, MIDNIGHT, RUN, VEHICLE, StopTimes
from app.formats.plans.frames import trips_frame
from app.formats.timetables.gtfs.files import FeedFiles, number, without_copies
from app.formats.upload import Reading, Upload
from app.formats.zips import open_zip

NO_FEED = "A table of trips has too little in it to make a GTFS feed. Ask for CSV."

_DATE = "#date"
_PLAIN_ZIP_BYTES = 2**29  # A quarter of the limit, since a size is only estimated beforehand.
# The reference's files that can be kept row for row. Others may name trips that are gone.
_UNCHANGED = (
    *("agency", "stops", "routes", "shapes", "levels", "pathways", "feed_info"),
    *("areas", "stop_areas", "networks", "route_networks", "timeframes", "rider_categories"),
    *("fare_attributes", "fare_rules", "fare_media", "fare_products", "fare_leg_rules"),
    *("fare_leg_join_rules", "fare_transfer_rules"),
    *("location_groups", "location_group_stops", "booking_rules"),
)
_ENTRANCE = 2  # The least location_type that needs a parent_station.
_KEYS = {"trips.txt": "trip_id", "stops.txt": "stop_id", "routes.txt": "route_id"}
# A file and its column, and the file and column that this names.
_OPTIONAL_REFERENCES = (
    ("trips.txt", "shape_id", "shapes.txt", "shape_id"),
    ("stops.txt", "parent_station", "stops.txt", "stop_id"),
    ("stops.txt", "level_id", "levels.txt", "level_id"),
)
_SERVICE_REFERENCES = {
    "timeframes.txt": "service_id",
    "booking_rules.txt": "prior_notice_service_id",
}


def write_feed(source: bytes, plan: Plan, reading: Reading) -> bytes:
    """Frequency runs become trips of their own, and trips that were left out are gone."""
    files = FeedFiles(open_zip(Upload("feed", source), reading.settings), "feed", reading)
    rides = _rides(plan)
    tables = {f"{name}.txt": _read(files, f"{name}.txt") for name in _UNCHANGED}
    trips = rides.join(_read(files, "trips.txt"), on="trip_id", maintain_order="left")
    trips = trips.with_columns(trip_id=RUN, block_id=VEHICLE)
    if plan.day.rules.days > 1:
        trips = trips.with_columns(service_id=pl.concat_str("service_id", _DATE, separator="#"))
    tables["trips.txt"] = trips.drop(RUN, VEHICLE, DEPART, _DATE, MIDNIGHT)
    _clear_dangling(tables)
    tables |= _calendars(files, tables, trips.select("service_id", date=_DATE))
    stop_times = StopTimes(files.read_all("stop_times.txt"), rides)
    suffixes = date_suffixes(plan.day.rules)
    tables |= referring_to_trips(partial(_read, files), tables, rides, stop_times, suffixes)

    output = BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, table in tables.items():
            if table.height:
                _write(
                    archive, name, table.iter_slices(), table.estimated_size() > _PLAIN_ZIP_BYTES
                )
        most_runs = rides["trip_id"].unique_counts().to_numpy().max()
        large = files.members["stop_times.txt"].file_size * int(most_runs) > _PLAIN_ZIP_BYTES
        _write(archive, "stop_times.txt", stop_times.parts(), large)
        if "locations.geojson" in files.members:
            archive.writestr("locations.geojson", files.raw("locations.geojson"))
    return output.getvalue()


def _rides(plan: Plan) -> pl.DataFrame:
    """Each vehicle's trips by their new names, with the feed's trip_id."""
    day, name = plan.day, pl.col("trip")
    first = datetime.date.fromisoformat(str(day.rules.date))
    listed, date = name, pl.lit(first)
    if day.rules.days > 1:
        listed = name.str.head(-len(f"{DATE_MARK}{first}"))
        date = name.str.tail(len(str(first))).str.to_date("%Y-%m-%d")
    rides = trips_frame(day)[plan.blocks.trip].with_columns(vehicle=_vehicles(plan))
    return rides.sort("vehicle", "depart", maintain_order=True).select(
        name.alias(RUN),
        pl.col("vehicle").cast(pl.String).alias(VEHICLE),
        pl.col("depart").alias(DEPART),
        date.dt.strftime("%Y%m%d").alias(_DATE),
        (date - first).dt.total_seconds().alias(MIDNIGHT),
        trip_id=pl.when("is_run").then(listed.str.replace(r"@[^@]*$", "")).otherwise(listed),
    )


def _vehicles(plan: Plan) -> Int64Array:
    """By ride. A trip whose own times are in another period has the vehicle that is due then."""
    blocks, block = plan.blocks, plan.blocks.block
    if plan.repetition and blocks.rotations is not None:
        rotation = blocks.rotations.searchsorted(block, "right") - 1
        first, size = blocks.rotations[rotation], np.diff(blocks.rotations)[rotation]
        block = first + (block - first - plan.repetition.laps(plan.day)[blocks.trip]) % size
    return block + 1


def _read(files: FeedFiles, name: str) -> pl.DataFrame:
    """Of rows with the same key, the first: the one that the plan was made from."""
    table, key = files.read_all(name), _KEYS.get(name, "")
    if key in table:
        return table.drop_nulls(key).unique(key, keep="first", maintain_order=True)
    return without_copies(table)


def _write(archive: zipfile.ZipFile, name: str, parts: Iterable[pl.DataFrame], large: bool) -> None:
    with archive.open(name, "w", force_zip64=large) as member:
        for index, part in enumerate(parts):
            member.write(part.write_csv(include_header=not index).encode())


def _clear_dangling(tables: dict[str, pl.DataFrame]) -> None:
    """An entrance, a node or a boarding area must have a parent, so it keeps even a wrong one."""
    for name, column, other, key in _OPTIONAL_REFERENCES:
        if column in tables[name]:
            known = tables[other].get_column(key, default=pl.Series(dtype=pl.String)).unique()
            stays = pl.col(column).is_in(known.implode())
            if column == "parent_station" and "location_type" in tables[name]:
                stays |= number("location_type") >= _ENTRANCE
            tables[name] = tables[name].with_columns(pl.when(stays).then(column))


def _calendars(
    files: FeedFiles, tables: dict[str, pl.DataFrame], dated: pl.DataFrame
) -> dict[str, pl.DataFrame]:
    """The trips' services run on one date each. Those that only fares or bookings name are kept."""
    dated = dated.unique(maintain_order=True)
    others = {
        service
        for name, column in _SERVICE_REFERENCES.items()
        if column in tables.get(name, ())
        for service in tables[name][column].drop_nulls()
    } - set(dated["service_id"])
    kept = {}
    for name in ("calendar.txt", "calendar_dates.txt"):
        table = _read(files, name)
        wanted = pl.col("service_id").is_in(others) if "service_id" in table else pl.lit(False)
        kept[name] = table.filter(wanted)
    today = dated.with_columns(exception_type=pl.lit("1"))
    kept["calendar_dates.txt"] = pl.concat((today, kept["calendar_dates.txt"]), how="diagonal")
    return kept
