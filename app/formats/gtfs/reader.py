"""A GTFS feed as trips: each from its first timed stop to its last."""

import numpy as np
import polars as pl

from app.errors import Fault, InvalidInputError
from app.fleet.timetable import EmptyRuns, Feed, Labels, Places, Timetable, Trips
from app.formats.gtfs.files import ROW, FeedFiles, clock, number, seconds
from app.formats.gtfs.services import read_calendar
from app.formats.upload import Reading

_MODES = {
    "0": "tram",
    "1": "metro",
    "2": "rail",
    "3": "bus",
    "4": "ferry",
    "5": "cable tram",
    "6": "aerial lift",
    "7": "funicular",
    "11": "trolleybus",
    "12": "monorail",
}
_UNKNOWN = "unknown"


def read_feed(
    files: FeedFiles, name: str | None, reading: Reading
) -> tuple[Timetable, dict[str, int]]:
    """The timetable, and the place that each stop_id and each unambiguous name stands for."""
    trips = _with_times(_listed_trips(files, reading), files, reading)
    trips = _with_routes(_with_runs(trips, files, reading), files, reading)
    if trips.is_empty():
        message = " ".join(["No trip can be used.", *reading.warnings])
        raise InvalidInputError([Fault("stop_times.txt", message)])
    stops = _stations(files, pl.concat((trips["origin"], trips["destination"])), reading)
    places = stops.unique("place", keep="first", maintain_order=True)
    ends = (
        trips[end].replace_strict(stops["stop_id"], stops["place"]).to_numpy()
        for end in ("origin", "destination")
    )
    ones, services = np.ones(trips.height, np.int64), _labels(trips["service_id"])
    times = trips["depart"].to_numpy(), trips["arrive"].to_numpy()
    timetable = Timetable(
        name=name,
        places=Places(
            places["station"].to_list(),
            places["name"].to_list(),
            *(places[axis].fill_null(np.nan).to_numpy() for axis in ("stop_lat", "stop_lon")),
        ),
        empty_runs=EmptyRuns(ones[:0], ones[:0]),
        trips=Trips._make(
            (trips["trip_id"].to_list(), *ends, *times, ones, ones, trips["is_run"].to_numpy())
        ),
        pool=_labels(trips["mode"]),
        feed=Feed(
            read_calendar(files, services, reading),
            services.of,
            *(_labels(trips[column]) for column in ("route_id", "agency_id", "block_id")),
        ),
        warnings=reading.warnings,
    )
    named = places.filter(pl.col("name").is_unique())
    keys = [(named, "name"), (stops, "stop_id"), (places, "station")]
    return timetable, {k: place for frame, key in keys for k, place in frame[key, "place"].rows()}


def _labels(column: pl.Series) -> Labels:
    column = column.fill_null("")
    return Labels(column.unique().sort().to_list(), column.rank("dense").to_numpy() - np.uint32(1))


def _leave_out(trips: pl.DataFrame, faulty: pl.Expr, why: str, reading: Reading) -> pl.DataFrame:
    reading.warn(f"Trips left out, as they {why}", trips.filter(faulty)["trip_id"].to_list())
    return trips.remove(faulty)


def _listed_trips(files: FeedFiles, reading: Reading) -> pl.DataFrame:
    trips = files.read(
        "trips.txt", ("trip_id", "service_id"), ("route_id", "block_id"), needed=True
    )
    nameless = trips.filter(pl.col("trip_id").is_null())
    reading.warn("Rows of trips.txt left out, as they have no trip_id", nameless[ROW].to_list())
    trips = trips.drop_nulls("trip_id").drop(ROW)
    again = ~pl.col("trip_id").is_first_distinct()
    trips = _leave_out(trips, again, "repeat an earlier row's trip_id", reading)
    return _leave_out(trips, pl.col("service_id").is_null(), "have no service_id", reading)


def trip_ends(stop_times: pl.DataFrame) -> pl.DataFrame:
    """For each trip_id, its first and last timed stops. An unreadable time is null."""
    arrival, departure, order = pl.col("arrival_time"), pl.col("departure_time"), pl.col("order")
    timed = stop_times.lazy().filter(arrival.is_not_null() | departure.is_not_null())
    # Ranks are unique, so they also find the first and last rows again. Ties go by the file.
    position = number("stop_sequence").rank("ordinal")
    timed_rows = timed.with_columns(order=position).collect()
    ends = timed_rows.group_by("trip_id").agg(
        stops=pl.len(), unordered=order.is_null().any(), first=order.min(), last=order.max()
    )
    first = timed_rows.select(first=order, origin="stop_id", depart=pl.coalesce(departure, arrival))
    last = timed_rows.select(
        last=order, destination="stop_id", arrive=pl.coalesce(arrival, departure)
    )
    ends = ends.join(first, on="first", how="left").join(last, on="last", how="left")
    return ends.with_columns(seconds("depart"), seconds("arrive")).drop("first", "last")


def _with_times(trips: pl.DataFrame, files: FeedFiles, reading: Reading) -> pl.DataFrame:
    optional = ("arrival_time", "departure_time", "stop_id")
    ends = trip_ends(
        files.read("stop_times.txt", ("trip_id", "stop_sequence"), optional, needed=True)
    )
    unlisted = ends.join(trips, on="trip_id", how="anti")["trip_id"].sort().to_list()
    reading.warn("Trips left out, as they are in stop_times.txt alone", unlisted)
    trips = trips.join(ends, on="trip_id", how="left", maintain_order="left")
    for faulty, why in (
        (pl.col("stops").fill_null(0) < 2, "have fewer than two timed stops"),
        (pl.col("unordered"), "have a stop_sequence that is no number"),
        (
            pl.any_horizontal(pl.col("depart", "arrive").is_null()),
            "start or end at an unreadable time",
        ),
        (pl.any_horizontal(pl.col("origin", "destination").is_null()), "start or end at no stop"),
        (pl.col("arrive") < pl.col("depart"), "end before they start"),
    ):
        trips = _leave_out(trips, faulty, why, reading)
    return trips


def _with_runs(trips: pl.DataFrame, files: FeedFiles, reading: Reading) -> pl.DataFrame:
    """Each trip that frequencies.txt names gives way to its runs."""
    rows = files.read("frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs"))
    plain = trips.join(rows, on="trip_id", how="anti", maintain_order="left")
    start, end, headway = pl.col("start_time"), pl.col("end_time"), pl.col("headway_secs")
    rows = rows.with_columns(seconds("start_time"), seconds("end_time"), number("headway_secs"))
    known = pl.col("trip_id").is_in(trips["trip_id"].implode())
    sound = known & (start < end) & (headway >= 1) & (headway % 1 == 0)
    unsound = rows.remove(sound).select(
        pl.format("{} (trip {})", ROW, pl.col("trip_id").fill_null(""))
    )
    what = "Rows of frequencies.txt left out, for their trip, times or headway"
    reading.warn(what, unsound.to_series().to_list())

    rows = rows.filter(sound).with_columns(headway.clip(upper_bound=2**40).cast(pl.Int64))
    counts = rows.select((end - start + headway - 1) // headway).to_series()
    worst = (
        f"frequencies.txt, row {rows[ROW][counts.arg_max() or 0]}" if rows.height else "trips.txt"
    )
    reading.require_trips(plain.height + int(counts.sum()), worst)
    runs = rows.select("trip_id", start=pl.int_ranges(start, end, headway)).explode("start")
    runs = runs.join(trips, on="trip_id", maintain_order="left").with_columns(
        trip_id=pl.format("{}@{}", "trip_id", clock(pl.col("start"))),
        depart="start",
        arrive=pl.col("start") + pl.col("arrive") - pl.col("depart"),
    )
    trips = pl.concat(
        (plain.with_columns(is_run=False), runs.select(plain.columns).with_columns(is_run=True))
    )
    again = ~pl.col("trip_id").is_first_distinct()
    what = "Runs that overlapping rows of frequencies.txt give twice, kept with #2 added"
    reading.warn(what, trips.filter(again)["trip_id"].to_list())
    if trips["trip_id"].n_unique() == trips.height:
        return trips
    numbered = pl.format("{}#{}", "trip_id", pl.col("trip_id").cum_count().over("trip_id"))
    return trips.with_columns(trip_id=pl.when(again).then(numbered).otherwise("trip_id"))


def _with_routes(trips: pl.DataFrame, files: FeedFiles, reading: Reading) -> pl.DataFrame:
    routes = files.read("routes.txt", (), ("route_id", "route_type", "agency_id"))
    kind = number("route_type").cast(pl.Int64, strict=False).cast(pl.String)
    routes = routes.unique("route_id", keep="first").select(
        "route_id",
        "agency_id",
        mode=kind.replace_strict(_MODES, default=pl.lit("route_type ") + kind),
    )
    trips = trips.join(routes, on="route_id", how="left", maintain_order="left")
    modeless = trips.filter(pl.col("mode").is_null())["route_id"].fill_null("").unique().sort()
    reading.warn(f"Routes with no route_type, whose mode is {_UNKNOWN!r}", modeless.to_list())
    # A feed with one agency may leave agency_id out, on some routes or on all.
    agencies = routes["agency_id"].drop_nulls().unique()
    sole = agencies[0] if len(agencies) == 1 else "agency"
    return trips.with_columns(
        pl.col("mode").fill_null(_UNKNOWN), pl.col("agency_id").fill_null(sole)
    )


def _stations(files: FeedFiles, used: pl.Series, reading: Reading) -> pl.DataFrame:
    """For each stop in use: its station's id, name and coordinates, and its number as a `place`."""
    optional = ("stop_name", "stop_lat", "stop_lon", "parent_station")
    stops = files.read("stops.txt", ("stop_id",), optional).unique("stop_id", keep="first")
    lat, lon = number("stop_lat"), number("stop_lon")
    on_earth = (lat.abs() <= 90) & (lon.abs() <= 180)
    stops = stops.with_columns(pl.when(on_earth).then(axis) for axis in (lat, lon)).drop(ROW)

    frame = used.unique().sort().to_frame("stop_id").with_columns(station="stop_id")
    frame = frame.join(stops, on="stop_id", how="left", maintain_order="left")
    for _ in range(2):  # A boarding area is on a platform, which is in a station.
        frame = frame.with_columns(station=pl.coalesce("parent_station", "station"))
        above = stops.rename(lambda column: f"its {column}")
        frame = frame.join(
            above, left_on="station", right_on="its stop_id", how="left", maintain_order="left"
        )
        frame = frame.select(
            "stop_id",
            "station",
            *(pl.coalesce(f"its {column}", column).alias(column) for column in optional[:3]),
            parent_station="its parent_station",
        )
    lost = frame.filter(pl.col("stop_lat").is_null())["station"].unique().sort().to_list()
    reading.warn("Stops with no coordinates, to and from which no vehicle runs empty", lost)
    place = pl.col("station").rank("dense") - 1
    return frame.with_columns(place=place, name=pl.coalesce("stop_name", "station")).sort(
        "place", "stop_id"
    )
