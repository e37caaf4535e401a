"""The departures and arrivals of a table, on one clock."""

from datetime import date

from app.fleet.timetable import MAX_SECONDS, clock
from app.formats.tables.moments import DAY, Days, Moment, not_a_time, read_date, read_time
from app.formats.tables.table import Table

_HALF_DAY = DAY // 2
_DATE_COLUMN = {"depart": "date", "arrive": "arrive_date"}

Columns = dict[str, list[Moment]]


def read_times(table: Table) -> tuple[list[int], list[int]]:
    """The columns `depart` and `arrive`, in seconds from midnight of the first day."""
    columns = _dated_columns(table)
    _refuse_bare_dates(table)
    _refuse_mixtures(table, columns)
    order, zone = _date_order(table, columns), columns["depart"][0].zone or 0

    def absolute(moment: Moment, days: Days | None) -> int:
        midnight = ((days and days[order]) or 0) * DAY
        return midnight + moment.seconds + (0 if moment.zone is None else zone - moment.zone)

    starts = [absolute(depart, depart.days) for depart in columns["depart"]]
    is_dated = columns["depart"][0].days is not None
    origin = min(starts) // DAY * DAY if is_dated or min(starts) < 0 else 0
    ends = []
    for index, (depart, arrive) in enumerate(zip(*columns.values(), strict=True)):
        took = absolute(arrive, arrive.days or depart.days) - starts[index]
        if doubt := _doubt(depart, arrive, took):
            table.refuse(index, "arrive", doubt)
        ends.append(starts[index] - origin + (took if took >= 0 else took % DAY))
        if ends[-1] > MAX_SECONDS:
            table.refuse(index, "arrive", "This is over 30 years after the first trip. Check it.")
    table.finish()
    return [start - origin for start in starts], ends


def _dated_columns(table: Table) -> Columns:
    """A time with no date of its own takes the one in its row, if there is one."""
    columns = {}
    for name, date_column in _DATE_COLUMN.items():
        moments, dates = table.column(name, read_time), table.column(date_column, read_date, None)
        columns[name] = moments, dates
    table.finish()
    return {
        name: [
            moment._replace(days=days) if days and not moment.days else moment
            for moment, days in zip(moments, dates, strict=True)
        ]
        for name, (moments, dates) in columns.items()
    }


def _doubt(depart: Moment, arrive: Moment, took: int) -> str | None:
    """Why the arrival cannot be trusted. An earlier clock time alone is on the next day."""
    if took < 0 and (arrive.days or arrive.seconds >= DAY):
        return "The arrival is before the departure. Check both."
    if took < 0 and took % DAY > _HALF_DAY:
        return (
            "The arrival is before the departure, or over 12 hours after it. If it is on the next "
            f"day, write {clock(arrive.seconds + DAY)}."
        )
    if arrive.half and not depart.half and depart.seconds < _HALF_DAY <= took % DAY:
        return "The arrival has AM or PM, and the departure could be either. Add it there too."
    return None


def _refuse_bare_dates(table: Table) -> None:
    """A workbook gives midnight as a date, but not every trip leaves and arrives at midnight."""
    if all(type(cell) is date for name in _DATE_COLUMN for cell in table.cells[name]):
        table.refuse(0, "depart", "The column holds dates with no times. Add the times.")


def _refuse_mixtures(table: Table, columns: Columns) -> None:
    everything = [moment for column in columns.values() for moment in column]
    dated = any(moment.days for moment in everything)
    zoned = any(moment.zone is not None for moment in everything)
    # Among fractions of a day such as 0.2951, 0.25 is 6:00. By themselves 0.25 and 0.30 may not be.
    fractions = any(moment.is_round is False for moment in everything)
    for name, column in columns.items():
        for index, moment in enumerate(column):
            if moment.is_round and not fractions:
                table.refuse(index, name, not_a_time(table.cells[name][index]))
            elif dated and name == "depart" and not moment.days:
                table.refuse(index, name, "Other times have a date and this has none. Add it.")
            elif zoned and moment.zone is None:
                table.refuse(index, name, "Other times have a zone and this has none. Add it.")
    table.finish()


def _date_order(table: Table, columns: Columns) -> int:
    """0 if days are written before months, 1 if after; either if it makes no difference."""
    dated = [
        (name, index, moment.days)
        for name, column in columns.items()
        for index, moment in enumerate(column)
        if moment.days
    ]
    possible = [order for order in (0, 1) if all(days[order] for *_, days in dated)]
    if len(possible) == 1:
        return possible[0]
    # If the two readings of every date are equally far apart, both give the same timetable.
    gaps = [(days[0] or 0) - (days[1] or 0) for *_, days in dated]
    for (name, index, _), gap in zip(dated, gaps, strict=True):
        if gap != gaps[0]:
            column = _DATE_COLUMN[name] if _DATE_COLUMN[name] in table.cells else name
            message = "It is unclear whether dates give the day or the month first. Use YYYY-MM-DD."
            table.refuse(index, column, message)
            table.finish()
    return 0
