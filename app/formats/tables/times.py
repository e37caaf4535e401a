"""Departures and arrivals, as people and spreadsheets write them."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from app.fleet.timetable import MAX_SECONDS, clock
from app.formats.fields import show
from app.formats.tables.cells import CellError, tidy
from app.formats.tables.table import Table

DAY = 86_400

_LONGEST_OVERNIGHT = DAY // 2
_EXCEL_ZERO = date(1899, 12, 30).toordinal()
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,4}) days?,? )?"
    r"(?P<h>\d{1,5})(?:[:h](?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,](?P<part>\d+))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?)?"
    r" ?(?:(?P<utc>z|utc)|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)|\(?\+(?P<later>\d)d?\)?)?"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = re.compile(
    r"(?:(?P<a>\d{1,4})(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{1,4})"
    r"|(?P<day>\d\d?)[- ](?P<month>[a-z]{3})[a-z]*[- ](?P<year>\d{4}|\d\d)"
    r"|(?P<month2>[a-z]{3})[a-z]*\.? (?P<day2>\d\d?),? (?P<year2>\d{4}))(?:t|,? +|$)"
)

Days = tuple[int | None, int | None]
"""A date's ordinal if the day is written first, and if the month is. None if it cannot be."""


class Moment(NamedTuple):
    seconds: int  # -1 for a date alone
    days: Days | None = None
    zone: int | None = None  # seconds ahead of UTC
    decimals: int | None = None  # if it was a spreadsheet's bare number of days


def read_times(table: Table) -> tuple[list[int], list[int]]:
    """The columns `depart` and `arrive`, in seconds from midnight of the first day."""
    columns = {name: table.column(name, _timed) for name in ("depart", "arrive")}
    dates = table.column("date", _dated, None)
    table.finish()
    departs = [
        start._replace(days=day.days) if day and not start.days else start
        for start, day in zip(columns["depart"], dates, strict=True)
    ]
    columns["depart"] = departs
    _refuse_mixtures(table, columns)
    order = _date_order(table, columns)
    zone = departs[0].zone or 0

    def absolute(moment: Moment) -> int:
        day = moment.days[order] if moment.days else 0
        return (
            (day or 0) * DAY + moment.seconds + (0 if moment.zone is None else zone - moment.zone)
        )

    starts = [absolute(moment) for moment in departs]
    first_midnight = min(starts) // DAY * DAY if departs[0].days or min(starts) < 0 else 0
    ends = []
    for index, (start, moment) in enumerate(zip(starts, columns["arrive"], strict=True)):
        end = absolute(moment)
        if not moment.days:
            end += absolute(departs[index]._replace(seconds=0, zone=None))
        if end < start:
            overnight = (end - start) % DAY
            if moment.days or moment.seconds >= DAY or overnight > _LONGEST_OVERNIGHT:
                table.refuse(index, "arrive", _backwards(moment))
            end = start + overnight
        if end - first_midnight > MAX_SECONDS:
            table.refuse(index, "arrive", "This is over 30 years after the first trip. Check it.")
        ends.append(end)
    table.finish()
    return [t - first_midnight for t in starts], [t - first_midnight for t in ends]


def _backwards(arrival: Moment) -> str:
    if arrival.days or arrival.seconds >= DAY:
        return "The arrival is before the departure. Check both."
    return (
        "The arrival is before the departure, or over 12 hours after it. If it is on the next "
        f"day, write {clock(arrival.seconds + DAY)}."
    )


def _refuse_mixtures(table: Table, columns: dict[str, list[Moment]]) -> None:
    everything = [moment for column in columns.values() for moment in column]
    dated = any(moment.days for moment in everything)
    zoned = any(moment.zone is not None for moment in everything)
    # Among fractions of a day such as 0.2951, 0.25 is 6:00. By themselves 0.25 and 0.30 may not be.
    fractions = any((moment.decimals or 0) > 2 for moment in everything)
    for name, column in columns.items():
        for index, moment in enumerate(column):
            if moment.decimals is not None and not fractions:
                table.refuse(index, name, _not_a_time(table.cells[name][index]))
            elif dated and name == "depart" and not moment.days:
                table.refuse(index, name, "Other times have a date and this has none. Add it.")
            elif zoned and moment.zone is None:
                table.refuse(index, name, "Other times have a zone and this has none. Add it.")
    table.finish()


def _date_order(table: Table, columns: dict[str, list[Moment]]) -> int:
    """0 if days are written before months, 1 if after; either if it makes no difference."""
    dated = [
        (name, index, moment.days)
        for name, column in columns.items()
        for index, moment in enumerate(column)
        if moment.days
    ]
    possible = [order for order in (0, 1) if all(days[order] for *_, days in dated)]
    for name, index, (day_first, month_first) in dated:
        gap = (day_first or 0) - (month_first or 0)
        reference = (dated[0][2][0] or 0) - (dated[0][2][1] or 0)
        if len(possible) != 1 and gap != reference:
            message = "It is unclear whether dates give the day or the month first. Use YYYY-MM-DD."
            table.refuse(index, name, message)
            table.finish()
    return possible[0] if possible else 0


def _timed(cell: Any) -> Moment:
    moment = _moment(cell)
    if moment.seconds < 0:
        raise CellError(f"{show(str(cell))} is a date with no time. Add the time.")
    return moment


def _dated(cell: Any) -> Moment | None:
    text = tidy(cell).removesuffix(".0")
    moment = _moment(
        re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text) if text.isdigit() else cell
    )
    if not moment.days or moment.seconds > 0:
        raise CellError(f"Expected a date such as 2027-03-01, but got {show(str(cell))}.")
    return moment


def _moment(cell: Any) -> Moment:
    if isinstance(cell, timedelta) and cell >= timedelta(0):
        return Moment(round(cell.total_seconds()))
    if isinstance(cell, time):
        return Moment(round((datetime.combine(date.min, cell) - datetime.min).total_seconds()))
    if isinstance(cell, date):  # A workbook gives midnight as a bare date.
        seconds = _moment(cell.time()).seconds if isinstance(cell, datetime) else 0
        return _on((cell.toordinal(),) * 2, Moment(seconds))
    text = re.sub(r"\s+", " ", tidy(cell).lower())[:100]
    if re.fullmatch(r"\d+([.,]\d+)?(e-\d\d?)?", text):
        return _from_number(text.replace(",", "."), cell)
    found = _DATE.match(text)
    if found is None:
        return _from_clock(text, cell)
    rest = text[found.end() :]
    return _on(_days(found, cell), _from_clock(rest, cell) if rest else Moment(-1))


def _on(days: Days, moment: Moment) -> Moment:
    """A spreadsheet shows 25:10 as 1:10 on the first day of 1900, and 7:05 on the day before."""
    earliest = min(day for day in days if day)
    if earliest < date(1901, 1, 1).toordinal():
        return Moment(max(0, earliest - _EXCEL_ZERO - 1) * DAY + max(0, moment.seconds))
    return moment._replace(days=days)


def _from_number(text: str, cell: Any) -> Moment:
    day, fraction = divmod(float(text), 1)
    seconds, decimals = round(fraction * DAY), len(text.partition(".")[2].rstrip("0"))
    if day < 3:
        return Moment(int(day) * DAY + seconds, decimals=decimals)
    if 30_000 < day < 80_000:
        return Moment(seconds, (_EXCEL_ZERO + int(day),) * 2, decimals=decimals)
    raise CellError(_not_a_time(cell))


def _from_clock(text: str, cell: Any) -> Moment:
    found = _CLOCK.fullmatch(text)
    if not found or not (found["m"] or found["half"]):
        raise CellError(_not_a_time(cell))
    hours, minutes, seconds = (int(found[part] or 0) for part in "hms")
    if minutes > 59 or seconds > 59 or (found["half"] and not 1 <= hours <= 12):
        raise CellError(f"There is no time {show(str(cell))}. Check it.")
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"] == "p")
    hours += 24 * (int(found["days"] or 0) + int(found["later"] or 0))
    zone = 0 if found["utc"] else None
    if found["zone"]:
        zone = int(found["zone"]) * 3600 + int(found["zone"][0] + found["zone_minutes"]) * 60
    seconds += round(float(f"0.{found['part'] or 0}"))
    return Moment(hours * 3600 + minutes * 60 + seconds, zone=zone)


def _days(found: re.Match[str], cell: Any) -> Days:
    readings: Sequence[tuple[str, int, str]]
    if found["a"] is None:
        month = found["month"] or found["month2"]
        number = _MONTHS.index(month) + 1 if month in _MONTHS else 0
        readings = [(found["year"] or found["year2"], number, found["day"] or found["day2"])] * 2
    elif len(found["a"]) == 4:
        readings = [(found["a"], int(found["b"]), found["c"])] * 2
    else:
        readings = [
            (found["c"], int(found["b"]), found["a"]),
            (found["c"], int(found["a"]), found["b"]),
        ]
        if found["mark"] == ".":  # Those who write dots put the day first.
            readings = readings[:1] * 2
    days = _ordinal(*readings[0]), _ordinal(*readings[1])
    if not any(days):
        raise CellError(f"There is no date {show(str(cell))}. Write it as YYYY-MM-DD.")
    return days


def _ordinal(year: str, month: int, day: str) -> int | None:
    try:
        return date(int(year) + 2000 * (len(year) <= 2), month, int(day)).toordinal()
    except ValueError:
        return None


def _not_a_time(cell: Any) -> str:
    return (
        f"{show(cell)} is not clearly a time. Write it as 7:05, 07:05:00, 7:05 PM, 25:10 "
        "or 2027-03-01 07:05."
    )
