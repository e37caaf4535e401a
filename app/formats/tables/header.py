"""Which row of a sheet is a table's header, and what its cells mean."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple

from app.errors import Fault, InvalidInputError
from app.formats.fields import show, suggestion
from app.formats.tables.cells import Row, is_blank
from app.formats.tables.sheets import Sheet
from app.formats.upload import Reading

_ROWS_SEARCHED, _COLUMNS_SEARCHED = 100, 16_384


class Layout(NamedTuple):
    """The columns of one kind of table, each with the other names that people give it."""

    kind: str
    required: Mapping[str, str]
    optional: Mapping[str, str]
    label: str | None = None  # a column that only names rows, so that any candidate will do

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


class Header(NamedTuple):
    """The first row that has most of a layout's required columns."""

    sheet: Sheet
    number: int  # from 1
    missing: list[str]


def best_header(sheet: Sheet, layout: Layout) -> Header:
    names, best = layout.names, Header(sheet, 1, list(layout.required))
    try:
        for number, row in enumerate(islice(sheet.rows(), _ROWS_SEARCHED), 1):
            found = {names.get(_plain(cell)) for cell in row[:_COLUMNS_SEARCHED]}
            missing = [column for column in layout.required if column not in found]
            if len(missing) < len(best.missing):
                best = Header(sheet, number, missing)
            if not missing:
                break
    except InvalidInputError:
        pass  # This is not the file's separator.
    return best


def has_header(sheet: Sheet, layout: Layout) -> bool:
    return not best_header(sheet, layout).missing


def no_header(headers: Sequence[Header], layout: Layout, file: str) -> Fault:
    needs = f"A table of {layout.kind} needs a header with {', '.join(layout.required)}."
    best = min(headers, key=lambda header: len(header.missing), default=None)
    if best is None or len(best.missing) == len(layout.required):
        where = " on a visible sheet" if best is None or best.sheet.name else ""
        return Fault(file, f"No such table was found{where}. {needs}")
    message = f"The header lacks {', '.join(best.missing)}. {needs}"
    return Fault(f"{best.sheet.place}, row {best.number}", message)


def positions(header: Row, layout: Layout, location: str, reading: Reading) -> dict[str, int]:
    """Where each of the layout's columns stands, if it is there."""
    names, candidates = layout.names, dict[str, list[int]]()
    for index, cell in enumerate(header):
        if column := names.get(_plain(cell)):
            candidates.setdefault(column, []).append(index)
    position = {}
    for column, indexes in candidates.items():
        # A column under its own name outranks a synonym: `source` may be anything beside `from`.
        first, *others = [i for i in indexes if _plain(header[i]) == _plain(column)] or indexes
        if others and column != layout.label:
            message = f"{show(header[first])} and {show(header[others[0]])} both mean {column}."
            raise InvalidInputError([Fault(location, f"{message} Keep one.")])
        position[column] = first
    unused = [c for i, c in enumerate(header) if i not in position.values() and not is_blank(c)]
    _refuse_slips(unused, [name for name in layout.optional if name not in position], location)
    reading.warn(f"Columns of the {layout.kind} that play no part", unused)
    return position


def _refuse_slips(unused: Row, absent: list[str], location: str) -> None:
    """A misspelt optional column would silently give every row the default."""
    for cell in unused:
        if get_close_matches(_plain(cell), absent, cutoff=0.85):
            message = f"Unknown column {show(cell)}.{suggestion(_plain(cell), absent)} Rename it."
            raise InvalidInputError([Fault(location, message)])


def _plain(name: Any) -> str:
    """A header without its case, spacing, punctuation or a unit in brackets."""
    text = re.sub(r"[(\[].*?[)\]]", "", unicodedata.normalize("NFKC", str(name)[:200]))
    return re.sub(r"[\W_]", "", text).casefold()
