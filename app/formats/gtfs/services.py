"""calendar.txt and calendar_dates.txt."""

from datetime import date

import numpy as np
import polars as pl

from app.errors import Fault, InvalidInputError
from app.fleet.calendar import Calendar, Exceptions, Weeks
from app.fleet.timetable import Labels
from app.formats.gtfs.files import ROW, FeedFiles, number
from app.formats.upload import Reading

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EPOCH = date(1970, 1, 1).toordinal()


def read_calendar(files: FeedFiles, services: Labels, reading: Reading) -> Calendar:
    numbers = pl.DataFrame({"service_id": services.names}).with_row_index("service")
    weeks = _weeks(files, reading).join(numbers, on="service_id", maintain_order="left")
    exceptions = _exceptions(files, reading).join(numbers, on="service_id", maintain_order="left")
    calendar = Calendar(
        np.bincount(services.of),
        Weeks._make(weeks[c].to_numpy() for c in ("service", "start_date", "end_date", "weekdays")),
        Exceptions._make(exceptions[c].to_numpy() for c in ("service", "date", "runs")),
    )
    dated = {*weeks["service_id"], *exceptions["service_id"]}
    undated = [name for name in services.names if name not in dated]
    reading.warn("Services whose trips never run, as neither calendar file has them", undated)
    if not len(calendar.busy_days()[0]):
        message = "No trip runs on any date. Check service_id, and add calendar.txt or its dates."
        raise InvalidInputError([Fault("calendar.txt", message)])
    return calendar


def _day(column: str) -> pl.Expr:
    digits = pl.col(column).str.replace_all("-", "").str.extract(r"^([1-9][0-9]{7})$")
    return digits.str.to_date("%Y%m%d", strict=False).cast(pl.Int64) + _EPOCH


def _weeks(files: FeedFiles, reading: Reading) -> pl.DataFrame:
    frame = files.read("calendar.txt", ("service_id", *_WEEKDAYS, "start_date", "end_date"))
    flags = [number(name).cast(pl.Int64, strict=False) for name in _WEEKDAYS]
    readable = [
        pl.col(n).is_null() | f.is_in([0, 1]) for n, f in zip(_WEEKDAYS, flags, strict=True)
    ]
    frame = frame.with_columns(
        _day("start_date"),
        _day("end_date"),
        weekdays=pl.sum_horizontal(flag * 2**bit for bit, flag in enumerate(flags)),
        sound=pl.all_horizontal(readable) & (_day("start_date") <= _day("end_date")),
    )
    frame = _keep_sound(frame, "calendar.txt", "dates or weekdays", reading)
    pattern = ["service_id", "weekdays", "start_date", "end_date"]
    frame = frame.unique(pattern, keep="first", maintain_order=True)
    repeats = frame.filter(~pl.col("service_id").is_first_distinct())
    reading.warn(
        "Rows of calendar.txt left out, as their service has an earlier one", repeats[ROW].to_list()
    )
    return frame.unique("service_id", keep="first", maintain_order=True)


def _exceptions(files: FeedFiles, reading: Reading) -> pl.DataFrame:
    frame = files.read("calendar_dates.txt", ("service_id", "date", "exception_type"))
    kind = number("exception_type")
    frame = frame.with_columns(
        _day("date"), runs=kind == 1, sound=kind.is_in([1.0, 2.0]) & _day("date").is_not_null()
    )
    frame = _keep_sound(frame, "calendar_dates.txt", "date or exception_type", reading)
    clashes = frame.filter(pl.col("runs").n_unique().over("service_id", "date") > 1)
    what = "Rows of calendar_dates.txt that contradict each other, of which the last holds"
    reading.warn(what, clashes[ROW].to_list())
    return frame.unique(["service_id", "date"], keep="last", maintain_order=True)


def _keep_sound(frame: pl.DataFrame, file: str, what: str, reading: Reading) -> pl.DataFrame:
    sound, unsound = frame.filter("sound"), frame.remove("sound")
    reading.warn(f"Rows of {file} left out for their {what}", unsound[ROW].to_list())
    return sound
