"""A printed timetable: a grid with a time for each stop and trip.

        T1    T2                   Quay  Mill  Farm
  Quay  7:00  8:00       or    T1  7:00  7:20  7:45
  Mill  7:20  8:20             T2  8:00  8:20

A trip runs from its first time to its last. A second header begins another grid, as for the way
back.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

from app.errors import Fault, InvalidInputError
from app.formats.options import Grid
from app.formats.tables.cells import CellError, Row, Sheet, is_blank, is_missing
from app.formats.tables.heading import kind_of, likeliest, text_of
from app.formats.tables.moments import DAY, bare_number
from app.formats.tables.table import Table
from app.formats.timetables.trips.grid_notes import Numbered, heed_notes
from app.formats.timetables.trips.numbers import Read, time_reader
from app.formats.timetables.trips.words import SIDES, words_of
from app.formats.upload import Reading

_ROWS_LOOKED_AT, _CELLS_LOOKED_AT = 300, 50_000
_NO_CALL = re.compile(r"[-.|<>~x\s\u00b7\u2010-\u2015\u2026\u2190-\u21ff\u2500-\u257f]*", re.I)
_SIDE_OF_STOP = re.compile(r"[\s,(]+(arr|arrive|arrival|dep|depart|departure|an|ab)\.?\)?$", re.I)
_OF_HEADERS = frozenset(("trip", "stop", "place"))
_LIKE_A_TIME = re.compile(r"\D{0,4}\d\d?[:.h]\d\d?\D{0,4}")
_OF_NOTES = re.compile(r"(plat(form)?|track|stand|bay|gate|note|operator|facilitie)s?\.?", re.I)


class Call(NamedTuple):
    stop: str
    cell: Any
    row: int  # from 1
    column: int  # from 0


class _Block(NamedTuple):
    """One header and the rows beneath it."""

    header: Row
    rows: list[Numbered]
    notes: list[int]  # the numbers of the rows among them that have marks and no times


class Shape(NamedTuple):
    """A sheet that is a grid: which way round, and where its times stand."""

    sheet: Sheet
    way: Grid
    columns: list[int]
    label: int | None  # the column of the stops, or of the trips' names
    takes_numbers: bool


def shape_of(sheet: Sheet, reading: Reading) -> Shape | None:
    """None unless the user says that it is a grid, or it can hardly be anything else."""
    if not likeliest(sheet):
        return None
    head = _first_rows(sheet)
    has_padded = any(re.fullmatch(r"0\d[0-5]\d", str(cell)) for _, row in head for cell in row)
    takes_numbers = bool(reading.hints.time_format) or has_padded
    timed = [row for _, row in head if _is_timed(row, takes_numbers)]
    if not (columns := _columns(timed, takes_numbers)):
        return None
    before = [c for c in range(columns[0]) if any(not is_blank(_at(row, c)) for row in timed)]
    label = max(before, key=lambda c: len({text_of(_at(row, c)) for row in timed}), default=None)
    shape = Shape(sheet, "stops_down", columns, label, takes_numbers)
    way = reading.hints.grid or _way(shape, next(_blocks(head, shape)), len(before))
    return shape._replace(way=way) if way else None


def read_grid(shape: Shape, reading: Reading) -> Table:
    """The table of trips that the grid stands for."""
    sheet, rows = shape.sheet, list(_numbered(shape.sheet))
    timed = [row for _, row in rows if _is_timed(row, shape.takes_numbers)]
    shape = shape._replace(columns=_columns(timed, shape.takes_numbers))
    blocks = list(_blocks(rows, shape))
    if shape.way == "stops_down" and shape.label is None:
        raise InvalidInputError([Fault("grid", "No column before the times names the stops.")])
    trips = [trip for block in blocks for trip in _trips(block, shape) if trip[1]]
    where = "down the side" if shape.way == "stops_down" else "across the top"
    reading.warnings.append(
        f"The table is read as a printed grid with its stops {where}, and each trip as running "
        "on the same day from its first time to its last. If not, give `grid` or `columns`."
    )
    numbers = [number for block in blocks for number, _ in block.rows]
    heed_notes(rows, numbers, sheet.place, reading)
    notes = [number for block in blocks for number in block.notes]
    reading.warn("Rows of the grid left out as notes, as they have no times", notes)
    cells = (call.cell for _, calls in trips for call in calls)
    read = time_reader(cells, Reading(reading.settings, hints=reading.hints))
    faults, upward = {}, []
    for index, (name, calls) in enumerate(trips):
        if fault := _put_in_order(calls, read):
            faults[index] = fault
        elif (calls[0].row, calls[0].column) > (calls[-1].row, calls[-1].column):
            upward.append(name or str(index + 1))
    reading.warn("Trips read backwards, as their times fall", upward)

    def locate(index: int, column: str) -> str:
        last = -1 if column in ("to", "arrive") else 0
        call = faults[index][0] if index in faults else trips[index][1][last]
        return f"{sheet.place}, row {call.row}, column {call.column + 1}"

    columns = {
        "trip": [name for name, _ in trips],
        "from": [calls[0].stop for _, calls in trips],
        "to": [calls[-1].stop for _, calls in trips],
        "depart": [calls[0].cell for _, calls in trips],
        "arrive": [calls[-1].cell for _, calls in trips],
    }
    table = Table(columns, locate)
    for index, (_, why) in faults.items():
        table.refuse(index, "", why, is_junk=False)
    return table


def _way(shape: Shape, block: _Block, labels: int) -> Grid | None:
    """Trips are numbered and stops have names. Headers that speak of departures are no grid's."""
    titles = [text_of(_at(block.header, column)) for column in shape.columns]
    names = [] if shape.label is None else [_label(row, shape) for _, row in block.rows]
    corner = words_of(_label(block.header, shape))
    are_ends = sum(bool(words_of(title) & SIDES) for title in titles) > len(titles) / 2
    if labels > 2 or are_ends or any("duration" in words_of(title) for title in titles):
        return None
    if names and _are_stops(names) and not corner & {"trip", "shift"}:
        # A few columns of times could as well be the starts and ends of the rows.
        has_trips = _are_trips(titles) and len(titles) > (2 if any(titles) else 3)
        is_said = corner & {"stop", "place"} and (len(titles) > 2 or _are_trips(titles))
        is_bare = not corner and labels == 1 and all(titles) and _are_trips(titles)
        return "stops_down" if len(names) > 1 and (has_trips or is_said or is_bare) else None
    is_plain = len(titles) > 2 and labels < 2 and not corner & {"stop", "place", "shift"}
    return "stops_across" if is_plain and _are_stops(titles) else None


def _are_trips(names: Sequence[str]) -> bool:
    """Blank, or the same but for a number: T1, T2."""
    stems = {re.sub(r"\d+", "", name) for name in names}
    return not any(names) or (all(re.search(r"\d", name) for name in names) and len(stems) <= 4)


def _are_stops(names: Sequence[str]) -> bool:
    return not _are_trips(names) and 2 * sum(kind_of(name) == "text" for name in names) > len(names)


def _first_rows(sheet: Sheet) -> list[Numbered]:
    rows = _numbered(sheet)
    first = list(islice(rows, 10))
    width = max((len(row) - row.count("") for _, row in first), default=1)
    return first + list(islice(rows, min(_ROWS_LOOKED_AT, _CELLS_LOOKED_AT // width)))


def _columns(timed: Sequence[Row], takes_numbers: bool) -> list[int]:
    """Those that hold a time."""
    cells = (each for row in timed for each in enumerate(row) if not is_blank(each[1]))
    return sorted({column for column, cell in cells if _is_time(cell, takes_numbers)})


def _numbered(sheet: Sheet) -> Iterator[Numbered]:
    return ((n, row) for n, row in enumerate(sheet.rows(), 1) if not all(map(is_blank, row)))


def _blocks(rows: Sequence[Numbered], shape: Shape) -> Iterator[_Block]:
    """Of several rows of headers, the first that is as full as any names the columns."""
    block = _Block([], [], [])
    for number, row in rows:
        marks = _marks(row, shape)
        if _is_timed(row, shape.takes_numbers) or _is_mistimed(row, shape):
            if _begins_again((number, row), block.rows, shape):
                yield block
                block = _Block(block.header, [], [])
            block.rows.append((number, row))
        elif marks and block.rows and _is_note(row, shape, block.header):
            block.notes.append(number)
        elif marks and (block.rows or len(marks) > len(_marks(block.header, shape))):
            if block.rows:
                yield block
            block = _Block(row, [], [])
    if block.rows:
        yield block


def _marks(row: Row, shape: Shape) -> list[str]:
    """What the row has where the times stand."""
    return [text_of(_at(row, column)) for column in shape.columns if _is_call(_at(row, column))]


def _label(row: Row, shape: Shape) -> str:
    return "" if shape.label is None else text_of(_at(row, shape.label))


def _is_stop(label: str) -> bool:
    """Unlike the corner of a header, such as `Train no.`"""
    return not words_of(label) <= _OF_HEADERS | {"vehicle", "id", "name", "?route", "?line"}


def _is_mistimed(row: Row, shape: Shape) -> bool:
    """A stop with 7.45 or 7:45d for every trip must be refused, and not taken for a header."""
    marks, label = _marks(row, shape), _label(row, shape)
    is_of_stop = shape.way == "stops_across" or _is_stop(label)
    return bool(is_of_stop and marks) and all(map(_LIKE_A_TIME.fullmatch, marks))


def _begins_again(numbered: Numbered, timed: list[Numbered], shape: Shape) -> bool:
    """After a gap, a stop that has been seen begins the way back."""
    number, row = numbered
    if shape.way != "stops_down" or shape.label is None or not timed or timed[-1][0] == number - 1:
        return False
    *seen, stop = _stops([_label(each, shape) for _, each in (*timed, numbered)])
    return stop in seen and not _SIDE_OF_STOP.search(f" {_label(row, shape)}")


def _is_note(row: Row, shape: Shape, header: Row) -> bool:
    """A row of platforms, or a stop's with a mark such as `req`, begins no new grid."""
    marks, label = _marks(row, shape), _label(row, shape)
    if label and label == _label(header, shape):
        return False
    if 2 * len(marks) < min(len(shape.columns), len(_marks(header, shape)) or len(shape.columns)):
        return True
    is_of_stop = (
        _is_stop(label) and len(set(marks)) < len(marks) and not re.search(r"\d", "".join(marks))
    )
    return shape.way == "stops_down" and bool(is_of_stop or _OF_NOTES.fullmatch(label))


def _trips(block: _Block, shape: Shape) -> Iterator[tuple[str, list[Call]]]:
    titles = {column: text_of(_at(block.header, column)) for column in shape.columns}
    if shape.way == "stops_across":
        for stops in _side_by_side(titles):
            for number, row in block.rows:
                calls = (Call(stop, _at(row, c), number, c) for c, stop in stops.items())
                yield _label(row, shape), [call for call in calls if _is_call(call.cell)]
        return
    names = _stops([_label(row, shape) for _, row in block.rows])
    for column in range(shape.columns[0], shape.columns[-1] + 1):
        cells = [(number, _at(row, column)) for number, row in block.rows]
        if column in titles:
            calls = (Call(stop, c, n, column) for stop, (n, c) in zip(names, cells, strict=True))
            yield titles[column], [call for call in calls if _is_call(call.cell)]
        elif _lists_stops(labels := [text_of(cell) for _, cell in cells]):
            names = _stops(labels)  # of another grid, which stands beside this one


def _lists_stops(labels: list[str]) -> bool:
    """Unlike a column of `arr` and `dep`, or of distances."""
    names = {name for name in _stops(labels) if len(name) > 1 and kind_of(name) == "text"}
    return len(names) > 1 and 2 * sum(map(bool, labels)) > len(labels)


def _side_by_side(titles: dict[int, str]) -> list[dict[int, str]]:
    """The stops of each grid, by column. After a gap, one that has been seen begins the next."""
    grids: list[dict[int, str]] = [{}]
    for (column, title), stop in zip(titles.items(), _stops(list(titles.values())), strict=True):
        is_again = stop in grids[-1].values() and not _SIDE_OF_STOP.search(f" {title}")
        if is_again and column - 1 not in titles:
            grids.append({})
        grids[-1][column] = stop
    return grids


def _stops(labels: list[str]) -> list[str]:
    """`Mill arr` is Mill; and so is the blank label of the row of departures beneath."""
    stops: list[str] = []
    for label in labels:
        stop = _SIDE_OF_STOP.sub("", f" {label}").strip()
        stops.append(stop or (stops[-1] if stops else ""))
    return stops


def _put_in_order(calls: list[Call], read: Read) -> tuple[Call, str] | None:
    """Turn the calls round if the trip is printed backwards. Returns what is wrong, if anything."""
    times = []
    for call in calls:
        try:
            times.append(read(call.cell).seconds)
        except CellError as error:
            return call, str(error)
    if len(calls) < 2:
        return calls[0], "The trip has only this time. Add its other end."
    steps = [(later - earlier) % DAY for earlier, later in pairwise(times)]
    if sum(steps) <= DAY // 2 or times == sorted(times):
        return None
    if sum(-step % DAY for step in steps) <= DAY // 4:
        calls.reverse()
        return None
    fall = next(index for index, (a, b) in enumerate(pairwise(times), 1) if b < a)
    return calls[fall], (
        "The trip's times fall here. Add PM if it is the afternoon, write 24:10 after midnight, "
        "and put a header above each further grid."
    )


def _at(row: Row, column: int) -> Any:
    return row[column] if column < len(row) else None


def _is_call(cell: Any) -> bool:
    return not (is_missing(cell) or (isinstance(cell, str) and _NO_CALL.fullmatch(cell)))


def _is_time(cell: Any, takes_numbers: bool) -> bool:
    return kind_of(cell) == "time" or (takes_numbers and bare_number(cell) is not None)


def _is_timed(row: Row, takes_numbers: bool) -> bool:
    """Where numbers are times, those of the trips stand beside a blank or a word such as Train."""
    if any(kind_of(cell) == "time" for cell in row if not is_blank(cell)):
        return True
    label = text_of(_at(row, 0))
    is_header = not label or (" " not in label and words_of(label) & _OF_HEADERS)
    return takes_numbers and not is_header and any(map(bare_number, row[1:]))
