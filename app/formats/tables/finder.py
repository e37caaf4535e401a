"""Finding one kind of table among a file's sheets, and taking its rows."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from itertools import filterfalse, islice
from typing import Any

from app.errors import Fault, InvalidInputError
from app.formats.fields import show
from app.formats.tables.bulk import in_bulk
from app.formats.tables.cells import Row, Sheet, is_blank, undotted
from app.formats.tables.header import (
    Header,
    Layout,
    best_header,
    header_fault,
    most_promising,
    require_known,
)
from app.formats.tables.heading import Heading, quoted, text_of
from app.formats.tables.sheets import ALIGNED, SPACED
from app.formats.tables.table import Table
from app.formats.upload import Preview, Reading

_ROWS_SHOWN, _COLUMNS_SHOWN, _VALUES_LISTED = 5, 200, 12


def find_table(sheets: Sequence[Sheet], layout: Layout, file: str, reading: Reading) -> Table:
    """The one table of this layout among `sheets`."""
    return read_table(find_header(sheets, layout, file, reading), layout, reading)


def has_table(sheet: Sheet, layout: Layout) -> bool:
    header = best_header(sheet, layout, {})
    return bool(header and header.is_complete)


def find_header(sheets: Sequence[Sheet], layout: Layout, file: str, reading: Reading) -> Header:
    """The header of the one such table; failing that, the row that comes closest."""
    require_known(reading.hints.columns, layout)
    # A sheet with the table's name must be one, so that a slip in its header is noticed.
    named = [sheet for sheet in sheets if layout.is_title(sheet.name)]
    headers = []
    for sheet in sheets:
        if header := best_header(sheet, layout, reading.hints.columns):
            headers.append(header)
            if sheet.separator and header.is_complete:
                break
    eligible = [header for header in headers if not named or header.heading.sheet in named]
    found = [header for header in eligible if header.is_complete]
    chosen = next(iter(found), None) or most_promising(eligible)
    if chosen is None:
        where = "on any visible sheet" if not sheets or sheets[0].name else "in the file"
        message = (
            f"There are no columns {where}. A table of {layout.kind} needs a header with "
            f"{', '.join(layout.required)}, and a row beneath it for each."
        )
        raise InvalidInputError([Fault(file, message)])
    name = chosen.heading.sheet.name
    rivals = [h.heading.sheet.name for h in headers if h.is_complete and h is not chosen]
    if rivals and not named:
        message = (
            f"The sheets {', '.join([name, *rivals])} all look like tables of "
            f"{layout.kind}. Name the one to use {layout.kind!r}, or merge them."
        )
        raise InvalidInputError([Fault(file, message)])
    reading.warn(f"Sheets left out, as {name} holds the {layout.kind}", rivals)
    return chosen


def read_table(header: Header, layout: Layout, reading: Reading) -> Table:
    heading = header.heading
    titles = {column: heading.titles[index] for column, index in header.position.items()}
    reading.preview = preview(heading, titles, layout)
    if fault := header_fault(header, layout):
        raise InvalidInputError([fault])
    guesses = [f"{quoted(titles[column])} as {column}" for column in header.guessed]
    reading.warn(f"Columns of the {layout.kind} whose meaning was guessed", guesses)
    chosen = {heading.find(title) for title in reading.hints.only}
    reading.warnings += [remark for index, remark in header.remarks.items() if index not in chosen]
    unused = [i for i in header.free() if i not in chosen and not is_blank(heading.cells[i])]
    reading.warn(
        f"Columns of the {layout.kind} that play no part", [heading.titles[i] for i in unused]
    )
    return _rows(header, titles, layout, reading)


def preview(heading: Heading, titles: Mapping[str, str], layout: Layout) -> Preview:
    headers = heading.titles[:_COLUMNS_SHOWN]
    rows = [[*map(text_of, row), *[""] * len(headers)] for row in heading.rows[:_ROWS_SHOWN]]
    return Preview(headers, [row[: len(headers)] for row in rows], dict(titles), layout.columns)


def _rows(header: Header, titles: dict[str, str], layout: Layout, reading: Reading) -> Table:
    heading, sheet = header.heading, header.heading.sheet
    width, chooser = len(heading.titles), _Chooser(heading, reading.hints.only)
    cells: dict[str, Any] = {column: [] for column in header.position}
    numbers: Any = []
    comments, strays, slipped = [], [], {}
    rows: Iterator[tuple[int, Row]] = islice(enumerate(sheet.rows(), 1), heading.number, None)
    if bulk := None if reading.hints.only else in_bulk(header, layout):
        rows = bulk.doubtful_among(rows)
    for number, row in rows:
        first = next(filterfalse(is_blank, row), None)
        if first is None or row == heading.cells:
            continue
        if str(first).startswith("#") and len(list(filterfalse(is_blank, row))) == 1:
            comments.append(number)
            continue
        if not sheet.separator and len(row) > width and all(map(is_blank, row[:width])):
            strays.append(number)
            continue
        if why := len(row) != width and sheet.separator and _slip(row, width, sheet.separator):
            slipped[number] = why
        elif reading.hints.only and not chooser.takes(row):
            continue
        numbers.append(number)
        for column, index in header.position.items():
            cells[column].append(row[index] if index < len(row) else None)
    if bulk:
        numbers, cells = bulk.with_rows(numbers)
    reading.warn(f"Rows of {sheet.place} left out as comments", comments)
    reading.warn(f"Rows of {sheet.place} left out, as they have nothing under the header", strays)
    chooser.report(reading)

    def locate(index: int, column: str) -> str:
        row = f"{sheet.place}, row {numbers[index]}"
        return (
            f"{row}, column {titles.get(column, column).removeprefix('column ')}" if column else row
        )

    # Spreadsheets separate with semicolons where the comma is the decimal mark.
    table = Table(cells, locate, "," if sheet.separator == ";" else ".", titles)
    table.headers, table.guessed, table.insisted = heading.titles, header.guessed, header.given
    for number, why in slipped.items():
        table.refuse(bisect_left(numbers, number), "", why)
    return table


def _slip(row: Row, width: int, separator: str) -> str | None:
    """Why the row's cells may not stand under their headers."""
    if not all(map(is_blank, row[width:])):
        mend = "close it up" if separator == ALIGNED else "put it in quotation marks"
        return f"The row has more cells than the header. If a value holds {separator!r}, {mend}."
    if len(row) < width and separator in (ALIGNED, SPACED):
        return "The row has fewer cells than the header, and spaces cannot show which is blank."
    return None


class _Chooser:
    """Applies `only`: a row is taken if it has one of the values under each of the headers."""

    def __init__(self, heading: Heading, only: Mapping[str, list[str]]) -> None:
        self._only, self._left_out = only, 0
        self._tests: list[tuple[int, set[str], Counter[str]]] = []
        for title, values in only.items():
            if (index := heading.find(title)) is None:
                message = f"The table has no header {quoted(title)}."
                raise InvalidInputError(
                    [Fault("only", f"{message} The headers are {heading.listed()}.")]
                )
            self._tests.append((index, set(map(_comparable, values)), Counter()))

    def takes(self, row: Row) -> bool:
        fits = True
        for index, wanted, seen in self._tests:
            value = _comparable(row[index] if index < len(row) else None)
            seen[value] += 1
            fits &= value in wanted
        self._left_out += not fits
        return fits

    def report(self, reading: Reading) -> None:
        """A value that no row has is a slip, and would silently leave out those that were meant."""
        for title, (_, wanted, seen) in zip(self._only, self._tests, strict=True):
            if unseen := sorted(wanted - seen.keys()):
                values = ", ".join(show(value) for value, _ in seen.most_common(_VALUES_LISTED))
                message = f"No row has {show(unseen[0])} under {quoted(title)}. Some have {values}."
                raise InvalidInputError([Fault("only", message)])
        if self._only:
            total = self._tests[0][2].total()
            if self._left_out == total:
                raise InvalidInputError([Fault("only", "No row has all of these. Ask for less.")])
            reading.warnings.append(f"`only` leaves out {self._left_out:,} of the {total:,} rows.")


def _comparable(cell: Any) -> str:
    """A value as text, so that 2 is 2.0 and a workbook's date is the one that the user types."""
    if isinstance(cell, datetime) and cell.time() == time.min:
        cell = cell.date()
    text = undotted(text_of(cell))
    return text.lower() if text.lower() in ("true", "false") else text
