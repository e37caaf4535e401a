"""The stop_times.txt of an exported feed."""

from collections.abc import Iterator

import polars as pl

from app.fleet.timetable import DAY_SECONDS
from app.formats.timetables.gtfs.files import clock, number, seconds, without_copies, wraps
from app.formats.timetables.gtfs.stop_times import TIMES, WINDOW

# Working columns, named so that none of a feed's own can clash with them.
RUN, VEHICLE, DEPART, MIDNIGHT = "#run", "#vehicle", "#depart", "#midnight"
_ORDER, _IS_FIRST, _IS_LAST, _SHIFT = "#order", "#is_first", "#is_last", "#shift"
_COMES, _LEAVES, _ARRIVE = "#comes", "#leaves", "#arrive"

_WINDOWS = WINDOW, "end_pickup_drop_off_window"
_RUNS_AT_ONCE = 20_000
_ARRIVAL, _DEPARTURE = map(pl.col, TIMES)


class StopTimes:
    """The stops of the trips in `rides`, with what the reference demands of a trip's rows.

    `rides` has each vehicle's trips in order: their `trip_id` in `table`, and RUN, VEHICLE and
    DEPART as planned. MIDNIGHT is when a trip's own date begins, by the plan's times.
    """

    def __init__(self, table: pl.DataFrame, rides: pl.DataFrame) -> None:
        table = table.join(rides, on="trip_id", how="semi", maintain_order="left")
        table = table.with_columns(
            pl.lit(None, pl.String).alias(c) for c in TIMES if c not in table
        )
        self._columns, self._rides = table.columns, rides
        rows = _in_order(table)
        is_within = _is_within_ends(rows).over("trip_id")
        self.dropped = rows.remove(is_within).select("trip_id", "stop_id")
        """The stops with no time that came before or after their trip's timed ones."""
        rows = rows.filter(is_within)
        self.renumbered = rows.filter(~_is_well_numbered())["trip_id"].unique()
        self._rows = _past_midnight(_with_ends(_numbered(rows, self.renumbered)))

    def parts(self) -> Iterator[pl.DataFrame]:
        """In parts, since a few rows of frequencies.txt can make very many."""
        shift = pl.col(_SHIFT)
        arrival = pl.when(_IS_FIRST).then(_COMES).otherwise(_ARRIVAL + shift)
        departure = pl.when(_IS_LAST).then(_LEAVES).otherwise(_DEPARTURE + shift)
        times = {"arrival_time": clock(arrival.clip(0)), "departure_time": clock(departure.clip(0))}
        times |= {name: _moved(name) for name in _WINDOWS if name in self._columns}
        for part in self._stands().iter_slices(_RUNS_AT_ONCE):
            runs = part.join(self._rows, on="trip_id", maintain_order="left_right")
            yield runs.with_columns(**times, trip_id=RUN).select(self._columns)

    def _stands(self) -> pl.DataFrame:
        """For each ride: its shift, when it comes to its first stop, and when it leaves its last.

        The plan holds a vehicle from departure to arrival, but the reference lets no two trips of a
        block overlap even while they stand. So those stands are cut short that would:

            first trip     arrives 8:30, leaves 8:40  ->  leaves 8:30
            second trip    comes 8:20, departs 8:35   ->  comes 8:30
        """
        first = self._rows.filter(_IS_FIRST).select("trip_id", *TIMES)
        last = self._rows.filter(_IS_LAST).select("trip_id", *TIMES)
        shift = pl.col(DEPART) - _DEPARTURE
        rides = self._rides.join(first, on="trip_id", maintain_order="left").select(
            *self._rides.columns,
            shift.alias(_SHIFT),
            pl.min_horizontal(_ARRIVAL + shift, DEPART).alias(_COMES),
        )
        rides = rides.join(last, on="trip_id", maintain_order="left").with_columns(
            (_ARRIVAL + pl.col(_SHIFT)).alias(_ARRIVE), (_DEPARTURE + pl.col(_SHIFT)).alias(_LEAVES)
        )
        next_comes = pl.col(_COMES).shift(-1).over(VEHICLE)
        rides = rides.with_columns(
            pl.max_horizontal(_ARRIVE, pl.min_horizontal(_LEAVES, next_comes)).alias(_LEAVES)
        )
        comes = pl.max_horizontal(_COMES, pl.col(_LEAVES).shift().over(VEHICLE))
        rides = rides.with_columns(comes.alias(_COMES))
        return rides.select("trip_id", RUN, pl.col(_SHIFT, _COMES, _LEAVES) - pl.col(MIDNIGHT))


def _moved(column: str) -> pl.Expr:
    """A time of a window goes with its trip. Text that is no time stays as it is."""
    shift = pl.col(_SHIFT)
    return pl.coalesce(pl.when(shift != 0).then(clock((seconds(column) + shift).clip(0))), column)


def _in_order(table: pl.DataFrame) -> pl.DataFrame:
    """With times in seconds. A stop has both or neither: they are equal where it had only one."""
    times = [pl.coalesce(map(seconds, order)).alias(order[0]) for order in (TIMES, TIMES[::-1])]
    rows = table.with_columns(*times, number("stop_sequence").alias(_ORDER))
    if "timepoint" in rows:
        is_hollow = (pl.col("timepoint") == "1") & _ARRIVAL.is_null()
        rows = rows.with_columns(
            timepoint=pl.when(is_hollow).then(pl.lit("0")).otherwise("timepoint")
        )
    return without_copies(rows.drop_nulls(_ORDER)).sort("trip_id", _ORDER, maintain_order=True)


def _is_within_ends(rows: pl.DataFrame) -> pl.Expr:
    """A trip's first and last stops have a time, or else the window of a service on demand."""
    timed = pl.any_horizontal(pl.col(c).is_not_null() for c in (*TIMES, WINDOW) if c in rows)
    return (timed.cum_sum() > 0) & (timed.cum_sum(reverse=True) > 0)


def _is_well_numbered() -> pl.Expr:
    repeats = (pl.col(_ORDER).diff() == 0) & (pl.col("trip_id") == pl.col("trip_id").shift())
    return pl.col("stop_sequence").str.contains("^[0-9]+$") & ~repeats.fill_null(False)


def _numbered(rows: pl.DataFrame, afresh: pl.Series) -> pl.DataFrame:
    counted = pl.col("stop_sequence").cum_count().over("trip_id").cast(pl.String)
    is_afresh = pl.col("trip_id").is_in(afresh.implode())
    return rows.with_columns(
        stop_sequence=pl.when(is_afresh).then(counted).otherwise("stop_sequence")
    )


def _with_ends(rows: pl.DataFrame) -> pl.DataFrame:
    """Marks each trip's first and last timed stops."""
    timed = pl.when(_ARRIVAL.is_not_null()).then("trip_id")
    return rows.with_columns(
        (timed.is_not_null() & timed.is_first_distinct()).alias(_IS_FIRST),
        (timed.is_not_null() & timed.is_last_distinct()).alias(_IS_LAST),
    )


def _past_midnight(rows: pl.DataFrame) -> pl.DataFrame:
    """In a trip from 23:40 to 00:20, the times nearer to 00:20 than to 23:40 get 24 hours added."""
    depart = pl.when(_IS_FIRST).then(_DEPARTURE).forward_fill()
    arrive = pl.when(_IS_LAST).then(_ARRIVAL).backward_fill()
    is_next_day = wraps(depart, arrive) & (2 * pl.col(TIMES) < depart + arrive)
    return rows.with_columns(
        pl.when(is_next_day).then(pl.col(TIMES) + DAY_SECONDS).otherwise(pl.col(TIMES))
    )
