"""Finds a table in a sheet by its header, and reads its columns with errors that give the cell."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from app.errors import MAX_FAULTS, Fault, InvalidInputError
from app.formats.fields import show, suggestion
from app.formats.tables.cells import CellError, is_blank
from app.formats.tables.sheets import Row, Sheet
from app.formats.upload import Reading

Value = TypeVar("Value")

_ROWS_ABOVE_A_HEADER = 100
_REQUIRED: Any = object()


class Layout(NamedTuple):
    """The columns of one kind of table, each with the other names that people give it."""

    kind: str
    required: Mapping[str, str]
    optional: Mapping[str, str]

    def is_title(self, sheet_name: str) -> bool:
        return _plain(sheet_name) == _plain(self.kind)

    @property
    def names(self) -> dict[str, str]:
        columns = {**self.required, **self.optional}
        return {
            _plain(name): column
            for column, others in columns.items()
            for name in (column, *others.split())
        }


class Table:
    def __init__(
        self, cells: Mapping[str, Sequence[Any]], locate: Callable[[int, str], str], commas: bool
    ) -> None:
        """`commas` says whether a comma in a number can be a decimal one."""
        self.cells, self.locate, self.commas = cells, locate, commas
        self._faults: list[Fault] = []

    def __len__(self) -> int:
        return len(next(iter(self.cells.values())))

    def column(
        self, name: str, convert: Callable[[Any], Value], blank: Value = _REQUIRED
    ) -> list[Value]:
        """The column's values. A faulty cell is noted for `finish`, and stands as `blank`."""
        known: dict[tuple[type, Any], Value] = {}  # Most columns repeat a few values.
        values = []
        for index, cell in enumerate(self.cells.get(name) or [None] * len(self)):
            key = type(cell), (repr(cell) if isinstance(cell, list | dict) else cell)
            try:
                if key not in known:
                    if is_blank(cell) and blank is _REQUIRED:
                        raise CellError("This is blank. Fill it in, or remove the row.")
                    known[key] = blank if is_blank(cell) else convert(cell)
                values.append(known[key])
            except CellError as error:
                self.refuse(index, name, str(error))
                values.append(blank)
        return values

    def refuse(self, index: int, column: str, message: str) -> None:
        self._faults.append(Fault(self.locate(index, column), message))
        if len(self._faults) >= MAX_FAULTS:
            self.finish()

    def finish(self) -> None:
        if self._faults:
            raise InvalidInputError(self._faults)


def has_header(sheet: Sheet, layout: Layout) -> bool:
    return _header(sheet, layout)[0] >= 0


def find_table(sheets: Sequence[Sheet], layout: Layout, file: str, reading: Reading) -> Table:
    """The one table of this layout among `sheets`."""
    found = [sheet for sheet in sheets if has_header(sheet, layout)]
    named = [sheet for sheet in found if layout.is_title(sheet.name)]
    if len(found) > 1 and found[0].name and not named:
        message = (
            f"The sheets {', '.join(sheet.name for sheet in found)} all look like tables of "
            f"{layout.kind}. Name the one to use {layout.kind!r}, or merge them."
        )
        raise InvalidInputError([Fault(file, message)])
    if not found:
        raise InvalidInputError([_no_header(sheets, layout, file)])
    chosen = (named or found)[0]
    passed_over = [sheet.name for sheet in found if sheet.name != chosen.name]
    reading.warn(f"Sheets left out, as {chosen.name} holds the {layout.kind}", passed_over)
    return _read(chosen, layout, reading)


def table_of_objects(items: Iterable[Mapping[str, Any]], field: str, layout: Layout) -> Table:
    """A list of JSON objects as a table."""
    items = list(items)
    columns = {
        name: [item.get(name) for item in items] for name in (*layout.required, *layout.optional)
    }
    return Table(columns, lambda index, name: f"{field}[{index}].{name}", commas=False)


def _plain(name: Any) -> str:
    """A header without its case, spacing, punctuation or a unit in brackets."""
    text = re.sub(r"[(\[].*?[)\]]", "", unicodedata.normalize("NFKC", str(name)[:200]))
    return re.sub(r"[\W_]", "", text).casefold()


def _header(sheet: Sheet, layout: Layout) -> tuple[int, int, set[str]]:
    """The index of the header or -1; and the row that comes closest, with the columns it has."""
    names, closest, best = layout.names, 0, set[str]()
    try:
        for index, row in enumerate(islice(sheet.rows(), _ROWS_ABOVE_A_HEADER)):
            found = {names.get(_plain(cell), "") for cell in row} & set(layout.required)
            if len(found) == len(layout.required):
                return index, index, found
            if len(found) > len(best):
                closest, best = index, found
    except InvalidInputError:
        pass  # This is not the file's separator.
    return -1, closest, best


def _no_header(sheets: Sequence[Sheet], layout: Layout, file: str) -> Fault:
    needs = f"A table of {layout.kind} needs a header with {', '.join(layout.required)}."
    tried = [(sheet.place, *_header(sheet, layout)[1:]) for sheet in sheets]
    place, index, found = max(tried, key=lambda each: len(each[2]), default=(file, 0, set()))
    if not found:
        return Fault(file, f"No such table was found. {needs}")
    missing = ", ".join(column for column in layout.required if column not in found)
    return Fault(f"{place}, row {index + 1}", f"The header lacks {missing}. {needs}")


def _read(sheet: Sheet, layout: Layout, reading: Reading) -> Table:
    start = _header(sheet, layout)[0]
    rows = enumerate(islice(sheet.rows(), start, None), start + 1)
    number, header = next(rows)
    position = _positions(header, layout, f"{sheet.place}, row {number}", reading)
    width = 1 + max(index for index, cell in enumerate(header) if not is_blank(cell))
    cells: dict[str, list[Any]] = {column: [] for column in position}
    numbers, comments = [], []
    for number, row in rows:
        filled = [cell for cell in row if not is_blank(cell)]
        if not filled or row == header:
            continue
        if len(filled) == 1 and str(filled[0]).startswith("#"):
            comments.append(number)
            continue
        if sheet.separator and not all(map(is_blank, row[width:])):
            message = (
                f"The row has more cells than the header. If a value holds {sheet.separator!r}, "
                "put it in quotation marks."
            )
            raise InvalidInputError([Fault(f"{sheet.place}, row {number}", message)])
        numbers.append(number)
        for column, index in position.items():
            cells[column].append(row[index] if index < len(row) else None)
    reading.warn(f"Rows of {sheet.place} left out as comments", comments)

    def locate(index: int, column: str) -> str:
        title = header[position[column]].strip() if column in position else column
        return f"{sheet.place}, row {numbers[index]}, column {title}"

    return Table(cells, locate, commas=sheet.separator != ",")


def _positions(header: Row, layout: Layout, location: str, reading: Reading) -> dict[str, int]:
    names, position, unknown = layout.names, dict[str, int](), list[Any]()
    # A column under its own name outranks a synonym: `id` may be anything beside `trip`.
    exact = {_plain(column) for column in names.values()} & set(map(_plain, header))
    for index, cell in enumerate(header):
        column = names.get(_plain(cell))
        if column is None or (_plain(column) in exact and _plain(cell) != _plain(column)):
            unknown += [] if is_blank(cell) else [cell]
        elif position.setdefault(column, index) != index:
            message = (
                f"{show(header[position[column]])} and {show(cell)} both mean {column}. Keep one."
            )
            raise InvalidInputError([Fault(location, message)])
    absent = [column for column in layout.optional if column not in position]
    for cell in unknown:
        if get_close_matches(_plain(cell), absent, cutoff=0.85):
            message = f"Unknown column {show(cell)}.{suggestion(_plain(cell), absent)} Rename it."
            raise InvalidInputError([Fault(location, message)])
    reading.warn(f"Columns of the {layout.kind} that play no part", unknown)
    return position
