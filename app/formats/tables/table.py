"""A table's columns, read with errors that give the cell."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

import polars as pl

from app.errors import MAX_FAULTS, Fault, InvalidInputError
from app.fleet.warnings import NAMED
from app.formats.tables.cells import CellError, Unreadable, is_blank, is_missing
from app.formats.upload import Reading

Value = TypeVar("Value")

REQUIRED: Any = object()
"""In place of the value for a blank: there may be none."""

_SKIP = "If such rows need no vehicle, `skip_bad_rows` leaves them out: {:,} of {:,}."
_FEW = 0.05


class Table:
    """Cells by column. A fault of one row is noted, and one of a column ends the reading."""

    def __init__(
        self,
        cells: Mapping[str, Sequence[Any]],
        locate: Callable[[int, str], str],
        decimal_mark: str = ".",
        titles: Mapping[str, str] | None = None,
    ) -> None:
        self.cells, self.locate, self.decimal_mark = cells, locate, decimal_mark
        self.titles = titles or {}  # of the columns, as the file has them
        self.headers: Sequence[str] = ()  # of the file's other columns too
        self.guessed: Sequence[str] = ()
        self.insisted: Collection[str] = ()  # the columns that `columns` or a schema names
        self._faults: dict[int, tuple[str, str]] = {}  # the first of each row
        self._doubts_good_rows = False

    def __len__(self) -> int:
        return len(next(iter(self.cells.values())))

    def column(
        self,
        name: str,
        convert: Callable[[Any], Value],
        blank: Value = REQUIRED,
        rows: Iterable[int] | None = None,
    ) -> list[Value]:
        """The values of the column, or of these `rows` of it. A faulty cell stands as `blank`."""
        if name not in self.cells and blank is not REQUIRED and rows is None:
            return [blank] * len(self)
        known: dict[Any, Value | CellError] = {}  # Most columns repeat a few values.
        held, values = self.cells[name] if name in self.cells else [None] * len(self), []
        cells = held.to_list() if isinstance(held, pl.Series) else held
        for index in range(len(cells)) if rows is None else rows:
            key = cell = cells[index]
            if type(cell) is not str:  # 1 equals True and 1.0, and a list has no hash.
                key = type(cell), (repr(cell) if isinstance(cell, (list, dict)) else cell)
            if key not in known:
                known[key] = value_of(cell, convert, blank)
            value = known[key]
            if isinstance(value, CellError):
                self.refuse(index, name, str(value))
                value = blank
            values.append(value)
        return values

    def lenient_column(
        self, name: str, convert: Callable[[Any], Value], blank: Value, reading: Reading
    ) -> list[Value]:
        """As `column`, but if the user has not `insisted` on it, a faulty cell is only reported."""
        if name in self.insisted or name not in self.cells:
            return self.column(name, convert, blank)
        alone = Table({name: self.cells[name]}, self.locate)
        values = alone.column(name, convert, blank)
        what = f"Cells that are taken as blank, as they cannot be read as a {name}"
        reading.warn(what, alone._named_faults(), len(alone._faults))
        return values

    def refuse(self, index: int, column: str, message: str, *, is_junk: bool = True) -> None:
        """A row that is no junk is probably right but misread, so nobody is told to skip it."""
        if index not in self._faults:
            self._faults[index] = column, message
            self._doubts_good_rows |= not is_junk

    def reject(self, index: int, column: str, message: str) -> NoReturn:
        """For what is wrong with the whole column, though it shows in this row."""
        raise InvalidInputError([Fault(self.locate(index, column), message)])

    def sound(self) -> list[int]:
        return [index for index in range(len(self)) if index not in self._faults]

    def finish(self) -> None:
        """Raise if any row is faulty."""
        if self._faults:
            raise InvalidInputError(self._first(MAX_FAULTS))

    def finish_or_skip(self, reading: Reading) -> list[int]:
        """The sound rows. Unless the user lets the others be left out, there must be no others."""
        sound, count = self.sound(), len(self._faults)
        if count and not (reading.hints.skip_bad_rows and sound):
            faults = self._first(MAX_FAULTS)
            if sound and self._looks_like_junk():
                advice = _SKIP.format(count, len(self))
                faults[0] = faults[0]._replace(message=f"{faults[0].message} {advice}")
            raise InvalidInputError(faults)
        named = self._named_faults()
        reading.warn(f"Rows left out of the {len(self):,}, as they cannot be read", named, count)
        return sound

    def _named_faults(self) -> list[str]:
        return [
            f"{without_file(place)} ({why.partition('. ')[0].rstrip('.')})"
            for place, why in self._first(NAMED)
        ]

    def _looks_like_junk(self) -> bool:
        """Many rows that have their cells, and fail alike, are more likely good ones misread."""
        gaps = sum(
            column in self.cells and is_missing(self.cells[column][row])
            for row, (column, _) in self._faults.items()
        )
        return len(self._faults) - gaps <= max(1, _FEW * len(self)) and not self._doubts_good_rows

    def _first(self, count: int) -> list[Fault]:
        rows = sorted(self._faults)[:count]
        return [Fault(self.locate(row, self._faults[row][0]), self._faults[row][1]) for row in rows]


def table_of_objects(items: Iterable[Mapping[str, Any]], field: str, names: Iterable[str]) -> Table:
    """A list of JSON objects as a table."""
    items = list(items)
    columns = {name: [item.get(name) for item in items] for name in names}
    table = Table(columns, lambda index, name: f"{field}[{index}].{name}".rstrip("."))
    table.insisted = columns.keys()
    return table


def without_file(location: str) -> str:
    """`row 3, column from`, for a list of many places in one file."""
    _, found, rest = location.rpartition(", row ")
    return f"row {rest}" if found else location


def value_of(cell: Any, convert: Callable[[Any], Value], blank: Value) -> Value | CellError:
    if isinstance(cell, Unreadable):
        return CellError(cell.why)
    if is_blank(cell):
        return CellError("This is blank. Fill it in.") if blank is REQUIRED else blank
    try:
        return convert(cell)
    except CellError as error:
        return error.with_traceback(None)
