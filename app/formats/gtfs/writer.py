"""The feed again, for one date, with each trip's vehicle as its block_id."""

import zipfile
from io import BytesIO

import polars as pl

from app.fleet.plan import Plan
from app.formats.fleet_writer import rides_frame
from app.formats.gtfs.files import ROW, FeedFiles, clock, number, seconds
from app.formats.gtfs.reader import trip_ends
from app.formats.upload import Reading, Upload

NO_FEED = "A table of trips has too little in it to make a GTFS feed. Ask for CSV."

_TIMES = ("arrival_time", "departure_time")
_TRIP_REFERENCES = {
    "transfers.txt": ("from_trip_id", "to_trip_id"),
    "attributions.txt": ("trip_id",),
}
# The reference's files that can be kept row for row. Others may name trips that are gone.
_UNCHANGED = frozenset(
    f"{name}.txt"
    for name in [
        "agency",
        "stops",
        "routes",
        "shapes",
        "levels",
        "pathways",
        "feed_info",
        "areas",
        "stop_areas",
        "networks",
        "route_networks",
        "fare_attributes",
        "fare_rules",
        "fare_media",
        "fare_products",
        "fare_leg_rules",
        "fare_leg_join_rules",
        "fare_transfer_rules",
        "rider_categories",
        "location_groups",
        "location_group_stops",
        "timeframes",
        "booking_rules",
    ]
)
_SERVICE_REFERENCES = {
    "timeframes.txt": "service_id",
    "booking_rules.txt": "prior_notice_service_id",
}


def write_feed(source: bytes, plan: Plan, reading: Reading) -> bytes:
    """Frequency runs become trips of their own, and trips that were left out are gone."""
    files = FeedFiles(reading.open_zip(Upload("feed", source)), "feed", reading)
    rides = rides_frame(plan).select(
        "depart",
        run="trip",
        trip_id=pl.when("is_run")
        .then(pl.col("trip").str.replace(r"@[^@]*$", ""))
        .otherwise("trip"),
        vehicle=pl.col("vehicle").cast(pl.String),
    )
    tables = {name: _read(files, name) for name in sorted(_UNCHANGED & files.members.keys())}
    trips = _read(files, "trips.txt").unique("trip_id", keep="first")
    trips = rides.join(trips, on="trip_id", maintain_order="left")
    tables["trips.txt"] = trips.with_columns(trip_id="run", block_id="vehicle").drop(
        rides.columns[:2], "vehicle"
    )
    tables["stop_times.txt"] = _stop_times(_read(files, "stop_times.txt"), rides)
    tables |= _calendars(files, tables, str(plan.day.rules.date).replace("-", ""))
    tables |= _referring_to_trips(files, tables["trips.txt"]["trip_id"])

    output = BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, table in tables.items():
            if table.height:
                with archive.open(name, "w", force_zip64=table.estimated_size() > 2**29) as member:
                    member.writelines(
                        part.write_csv(include_header=not index).encode()
                        for index, part in enumerate(table.iter_slices(200_000))
                    )
        if "locations.geojson" in files.members:
            archive.writestr("locations.geojson", files.raw("locations.geojson"))
    return output.getvalue()


def _read(files: FeedFiles, name: str) -> pl.DataFrame:
    return files.read_all(name).drop(ROW) if name in files.members else pl.DataFrame()


def _stop_times(table: pl.DataFrame, rides: pl.DataFrame) -> pl.DataFrame:
    table = table.join(rides, on="trip_id", how="semi", maintain_order="left")
    table = table.with_columns(pl.lit(None, pl.String).alias(c) for c in _TIMES if c not in table)
    starts = trip_ends(table).select("trip_id", first_departure="depart")
    shifts = rides.join(starts, on="trip_id", maintain_order="left").select(
        "trip_id", "run", shift=pl.col("depart") - pl.col("first_departure")
    )
    # Both times or neither: the reference wants them equal where a stop has only one.
    times = [pl.coalesce(map(seconds, order)).alias(order[0]) for order in (_TIMES, _TIMES[::-1])]
    rows = table.with_columns(times).sort(number("stop_sequence"), maintain_order=True)
    rows = shifts.join(rows, on="trip_id", maintain_order="left_right")
    shifted = (clock((pl.col(c) + pl.col("shift")).clip(0)).alias(c) for c in _TIMES)
    return rows.with_columns(*shifted, trip_id="run").select(table.columns)


def _calendars(
    files: FeedFiles, tables: dict[str, pl.DataFrame], date: str
) -> dict[str, pl.DataFrame]:
    """The trips' services run on `date` alone. Those that only fares or bookings name are kept."""
    services = tables["trips.txt"]["service_id"].unique(maintain_order=True)
    others = {
        service
        for name, column in _SERVICE_REFERENCES.items()
        if column in tables.get(name, ())
        for service in tables[name][column].drop_nulls()
    } - set(services)
    kept = {}
    for name in ("calendar.txt", "calendar_dates.txt"):
        table = _read(files, name)
        kept[name] = table.filter(pl.col("service_id").is_in(others)) if table.height else table
    today = services.to_frame().with_columns(date=pl.lit(date), exception_type=pl.lit("1"))
    kept["calendar_dates.txt"] = pl.concat((today, kept["calendar_dates.txt"]), how="diagonal")
    return kept


def _referring_to_trips(files: FeedFiles, trips: pl.Series) -> dict[str, pl.DataFrame]:
    """The files that name trips, without the rows for those that are gone."""

    def stays(column: str) -> pl.Expr:
        return pl.col(column).is_null() | pl.col(column).is_in(trips.implode())

    tables = {}
    for name, columns in _TRIP_REFERENCES.items():
        table = _read(files, name)
        tables[name] = table.filter(True, *(stays(column) for column in columns if column in table))
    transfers = tables["transfers.txt"]
    if "transfer_type" in transfers:
        # Type 4 keeps riders on one vehicle from trip to trip, which the new blocks need not do.
        tables["transfers.txt"] = transfers.remove(pl.col("transfer_type") == "4")
    translations = _read(files, "translations.txt")
    if {"table_name", "record_id"} <= set(translations.columns):
        of_trips = pl.col("table_name").is_in(["trips", "stop_times"])
        translations = translations.remove(of_trips & ~stays("record_id"))
    return tables | {"translations.txt": translations}
