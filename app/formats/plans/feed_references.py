"""The files of an exported feed that name trips, without the rows that no longer hold."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from app.formats.plans.feed_times import RUN, VEHICLE, StopTimes
from app.formats.timetables.gtfs.files import number
from app.formats.timetables.gtfs.transfers import IN_SEAT, MUST_ALIGHT, TRIP_COLUMNS

_NEXT_RUN = "#next_run"
_ATTRIBUTION = ("attribution_id", "trip_id")


def referring_to_trips(
    read: Callable[[str], pl.DataFrame],
    kept: Mapping[str, pl.DataFrame],
    rides: pl.DataFrame,
    stop_times: StopTimes,
    suffixes: Sequence[str],
) -> dict[str, pl.DataFrame]:
    """`read` gives a file of the source, and `kept` has the export's stops and calendar.

    `rides` is as `StopTimes` takes it. In a week, `suffixes` are what each date adds to an id.
    """
    listed = read("attributions.txt")
    listed = _on_each_date(listed, _names_any(listed, ["trip_id"]), _ATTRIBUTION, suffixes)
    attributions = _naming_only(listed, ["trip_id"], rides[RUN])
    transfers = _transfers(read("transfers.txt"), rides, suffixes)
    changed = pl.concat((stop_times.dropped["trip_id"], stop_times.renumbered))
    none = rides[RUN].clear()
    records = {
        "trips": rides[RUN],
        "stop_times": rides[RUN].filter(~rides[RUN].is_in(changed.implode())),
        "attributions": attributions.get_column("attribution_id", default=none),
        "calendar": kept["calendar.txt"].get_column("service_id", default=none),
        # These are named by two fields, and their rows hold no text to translate.
        **dict.fromkeys(("calendar_dates", "frequencies", "transfers"), none),
    }
    lost = _with_stations(stop_times.dropped, kept["stops.txt"])
    return {
        "attributions.txt": attributions,
        "transfers.txt": _without_stops(transfers, lost, rides),
        "translations.txt": _translations(read("translations.txt"), records, suffixes),
    }


def _is_blank_or_in(column: str, ids: pl.Series) -> pl.Expr:
    return pl.col(column).is_null() | pl.col(column).is_in(ids.implode())


def _naming_only(table: pl.DataFrame, columns: Sequence[str], ids: pl.Series) -> pl.DataFrame:
    return table.filter(True, *(_is_blank_or_in(c, ids) for c in columns if c in table))


def _names_any(table: pl.DataFrame, columns: Sequence[str]) -> pl.Expr:
    return pl.any_horizontal(False, *(pl.col(c).is_not_null() for c in columns if c in table))


def _on_each_date(
    table: pl.DataFrame, which: pl.Expr, ids: Sequence[str], suffixes: Sequence[str]
) -> pl.DataFrame:
    """Adds a copy of these rows for each suffix, which goes on their `ids`."""
    rows = table.filter(which)
    copies = (rows.with_columns(pl.col(c) + end for c in ids if c in table) for end in suffixes)
    return pl.concat((table, *copies))


def _is_link(transfers: pl.DataFrame) -> pl.Expr:
    """Whether a row puts two trips on one vehicle."""
    if "transfer_type" not in transfers:
        return pl.lit(False)
    return number("transfer_type").is_in([IN_SEAT, MUST_ALIGHT]).fill_null(False)


def _transfers(table: pl.DataFrame, rides: pl.DataFrame, suffixes: Sequence[str]) -> pl.DataFrame:
    """A link would outrank block_id, so it stays just where a vehicle runs its trips in a row."""
    others = table.remove(_is_link(table))
    others = _on_each_date(others, _names_any(others, TRIP_COLUMNS), TRIP_COLUMNS, suffixes)
    others = _naming_only(others, TRIP_COLUMNS, rides[RUN])
    if not set(TRIP_COLUMNS) <= set(table.columns):
        return others
    in_a_row = rides.select(
        RUN,
        pl.col(RUN).shift(-1).over(VEHICLE).alias(_NEXT_RUN),
        from_trip_id="trip_id",
        to_trip_id=pl.col("trip_id").shift(-1).over(VEHICLE),
    )
    links = table.filter(_is_link(table)).join(
        in_a_row, on=TRIP_COLUMNS, maintain_order="left_right"
    )
    links = links.with_columns(from_trip_id=RUN, to_trip_id=_NEXT_RUN).select(table.columns)
    return pl.concat((others, links))


def _with_stations(calls: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """A transfer may name a trip's stop by its station."""
    if not {"stop_id", "parent_station"} <= set(stops.columns):
        return calls
    stations = calls.join(stops.select("stop_id", "parent_station"), on="stop_id")
    return pl.concat((calls, stations.select("trip_id", stop_id="parent_station").drop_nulls()))


def _without_stops(table: pl.DataFrame, dropped: pl.DataFrame, rides: pl.DataFrame) -> pl.DataFrame:
    """A transfer at a stop that its trip has lost is gone too, but a link holds without stops."""
    lost = dropped.join(rides, on="trip_id").select(pl.concat_str(RUN, "stop_id", separator="\n"))
    ends = [(f"{end}_trip_id", f"{end}_stop_id") for end in ("from", "to")]
    ends = [end for end in ends if set(end) <= set(table.columns)]
    if not ends:
        return table
    is_lost = pl.any_horizontal(
        pl.concat_str(end, separator="\n").is_in(lost.to_series().implode()) for end in ends
    ).fill_null(False)
    table = table.remove(is_lost & ~_is_link(table))
    table = table.with_columns(pl.when(~is_lost).then(stop) for _, stop in ends)
    return table.unique(keep="first", maintain_order=True)


def _translations(
    table: pl.DataFrame, records: dict[str, pl.Series], suffixes: Sequence[str]
) -> pl.DataFrame:
    """`records` has the ids that can still be translated, for each table that has lost some."""
    if {"table_name", "record_id"} <= set(table.columns):
        is_dated = pl.col("table_name").is_in(["trips", "stop_times", "attributions"])
        is_dated &= pl.col("record_id").is_not_null()
        table = _on_each_date(table, is_dated, ["record_id"], suffixes)
        for name, ids in records.items():
            table = table.remove(pl.col("table_name") == name, ~_is_blank_or_in("record_id", ids))
    return table
