"""Times that are bare numbers. What they are is decided for a whole table at once."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from app.fleet.timetable import MAX_SECONDS
from app.formats.fields import show
from app.formats.options import TimeFormat
from app.formats.tables.cells import CellError
from app.formats.tables.moments import DAY, Moment, bare_number, read_time
from app.formats.upload import Reading

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600}

Read = Callable[[Any], Moment]

_UNIX_ZERO = date(1970, 1, 1).toordinal()
_UNIX_SECONDS = (Decimal(10**9), Decimal(2**32))  # from 2001 to 2106
_STAMP = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(\.0+)?")
# Counts of minutes have last digits below 60 three times in five: so many do 3 times in 10,000.
_CONVINCING_VALUES, _CONVINCING_HOURS = 16, 4


def time_reader(cells: Iterable[Any], reading: Reading) -> Read:
    """What reads a table with these times. A bare number that it cannot place, it refuses."""
    numbers = {number for cell in cells if (number := bare_number(cell))}
    form = reading.hints.time_format
    convert = _given(form, numbers) if form else _guessed(numbers, reading) if numbers else None
    if convert is None:
        return read_time
    return lambda cell: convert(digits) if (digits := bare_number(cell)) else read_time(cell)


def _given(form: TimeFormat, numbers: set[str]) -> Callable[[str], Moment]:
    if form == "hhmm":
        return _dotted if any(Decimal(number) % 1 for number in numbers) else hhmm
    if form == "seconds" and numbers and _are_unix(numbers, 1):
        return partial(_unix, per_second=1)
    return partial(_count, unit=SECONDS_IN[form])


def _guessed(numbers: set[str], reading: Reading) -> Callable[[str], Moment] | None:
    convert: Callable[[str], Moment] | None = None
    if all(map(_STAMP.fullmatch, numbers)):
        convert, what = _stamp, "a date and a time, YYYYMMDDHHMM"
    elif _are_unix(numbers, 1):
        convert, what = partial(_unix, per_second=1), "seconds since 1970"
    elif _are_unix(numbers, 1000):
        convert, what = partial(_unix, per_second=1000), "milliseconds since 1970"
    elif are_hhmm(numbers):
        convert, what = hhmm, "hours and minutes, so that 0705 is 7:05"
    else:
        what = "a spreadsheet's days, so that 0.25 is 6:00"
    reading.warnings.append(f"Bare numbers are read as {what}. If not, give `time_format`.")
    return convert


def are_hhmm(numbers: set[str]) -> bool:
    """Whether they can all be, and either a leading zero or their multitude shows that they are."""
    if not all(re.fullmatch(r"\d{1,4}(\.0+)?", number) for number in numbers):
        return False
    values = {int(Decimal(number)) for number in numbers}
    if any(value % 100 > 59 or value >= 3000 for value in values):
        return False
    is_padded = all(len(number) == 4 for number in numbers) and min(values) < 1000
    telling = {value for value in values if value % 50}  # Hundreds and fifties would fit anyway.
    hours = {value // 100 for value in telling}
    return is_padded or (len(telling) >= _CONVINCING_VALUES and len(hours) >= _CONVINCING_HOURS)


def hhmm(number: str) -> Moment:
    hours, minutes = divmod(int(Decimal(number)), 100)
    if minutes > 59 or hours > 99:
        raise CellError(f"{show(number)} is no time as hours and minutes. Check `time_format`.")
    return Moment(hours * 3600 + minutes * 60)


def _dotted(number: str) -> Moment:
    """7.05; and 7.3, which is what a spreadsheet makes of 7.30."""
    return hhmm(str(round(Decimal(number) * 100)))


def _count(number: str, unit: int) -> Moment:
    seconds = round(Decimal(number) * unit)
    if seconds > MAX_SECONDS:
        raise CellError(f"{show(number)} comes to over 30 years. Check it, and `time_format`.")
    return Moment(seconds, is_count=True)


def _are_unix(numbers: set[str], per_second: int) -> bool:
    """A stray 0 among them is a bad row, and no reason to doubt the others."""
    least, most = _UNIX_SECONDS
    fitting = sum(least <= Decimal(number) / per_second < most for number in numbers)
    return 2 * fitting > len(numbers)


def _unix(number: str, per_second: int) -> Moment:
    if not _are_unix({number}, per_second):
        raise CellError(f"{show(number)} is not counted from 1970, as the others are. Check it.")
    day, seconds = divmod(round(Decimal(number) / per_second), DAY)
    return Moment(seconds, (_UNIX_ZERO + day,) * 2, zone=0)


def _stamp(number: str) -> Moment:
    found = _STAMP.fullmatch(number)
    assert found is not None
    return read_time("{}-{}-{} {}:{}:{}".format(*found.groups("00")))
