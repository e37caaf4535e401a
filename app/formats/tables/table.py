"""A table's columns, read with errors that give the cell."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

from app.errors import MAX_FAULTS, Fault, InvalidInputError
from app.formats.tables.cells import CellError, Row, Unreadable, is_blank
from app.formats.tables.header import Header, Layout, best_header, no_header, positions
from app.formats.tables.sheets import Sheet
from app.formats.upload import Reading

Value = TypeVar("Value")

_REQUIRED: Any = object()


class Table:
    def __init__(
        self,
        cells: Mapping[str, Sequence[Any]],
        locate: Callable[[int, str], str],
        decimal_mark: str = ".",
    ) -> None:
        self.cells, self.locate, self.decimal_mark = cells, locate, decimal_mark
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
                    known[key] = _value(cell, convert, blank)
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


def find_table(sheets: Sequence[Sheet], layout: Layout, file: str, reading: Reading) -> Table:
    """The one table of this layout among `sheets`."""
    # A sheet with the table's name must be one, so that a slip in its header is noticed.
    named = [sheet for sheet in sheets if layout.is_title(sheet.name)]
    headers = [best_header(sheet, layout) for sheet in sheets]
    eligible = [header for header in headers if not named or header.sheet in named]
    found = [header for header in eligible if not header.missing]
    if not found:
        raise InvalidInputError([no_header(eligible, layout, file)])
    chosen = found[0].sheet
    rivals = [h.sheet.name for h in headers if not h.missing and h.sheet.name != chosen.name]
    if rivals and not named:
        message = (
            f"The sheets {', '.join([chosen.name, *rivals])} all look like tables of "
            f"{layout.kind}. Name the one to use {layout.kind!r}, or merge them."
        )
        raise InvalidInputError([Fault(file, message)])
    reading.warn(f"Sheets left out, as {chosen.name} holds the {layout.kind}", rivals)
    return _read(found[0], layout, reading)


def table_of_objects(items: Iterable[Mapping[str, Any]], field: str, layout: Layout) -> Table:
    """A list of JSON objects as a table."""
    items = list(items)
    columns = {
        name: [item.get(name) for item in items] for name in (*layout.required, *layout.optional)
    }
    return Table(columns, lambda index, name: f"{field}[{index}].{name}")


def _value(cell: Any, convert: Callable[[Any], Value], blank: Value) -> Value:
    if isinstance(cell, Unreadable):
        raise CellError(cell.why)
    if not is_blank(cell):
        return convert(cell)
    if blank is _REQUIRED:
        raise CellError("This is blank. Fill it in, or remove the row.")
    return blank


def _read(header: Header, layout: Layout, reading: Reading) -> Table:
    sheet = header.sheet
    rows = islice(enumerate(sheet.rows(), 1), header.number - 1, None)
    _, titles = next(rows)
    position = positions(titles, layout, f"{sheet.place}, row {header.number}", reading)
    width = 1 + max(index for index, cell in enumerate(titles) if not is_blank(cell))
    cells: dict[str, list[Any]] = {column: [] for column in position}
    numbers, comments = [], []
    for number, row in rows:
        if all(map(is_blank, row)) or row == titles:
            continue
        if _is_comment(row):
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
        title = titles[position[column]].strip() if column in position else column
        return f"{sheet.place}, row {numbers[index]}, column {title}"

    # Spreadsheets separate with semicolons where the comma is the decimal mark.
    return Table(cells, locate, "," if sheet.separator == ";" else ".")


def _is_comment(row: Row) -> bool:
    filled = (cell for cell in row if not is_blank(cell))
    return str(next(filled)).startswith("#") and next(filled, None) is None
