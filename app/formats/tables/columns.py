"""A table's columns as arrays.

Of a column that is held in bulk, the plain cells are read at once. The others go to the functions
of `cells`, each different one once, so that those alone decide and word what is wrong.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl

from app.errors import MAX_FAULTS
from app.flow.arrays import IndexArray, Int64Array
from app.formats.fields import MAX_NAME_LENGTH
from app.formats.spellings import Spellings, numbered, spellings_of
from app.formats.tables import cells
from app.formats.tables.cells import CellError
from app.formats.tables.table import REQUIRED, Table, value_of

_PLAIN_NAME = r"\A[\p{L}\p{N}_](?:[\p{L}\p{N} -~]*[\p{L}\p{N}!-~])?\z"


def whole_numbers(
    table: Table, column: str, most: int, blank: int, convert: Callable[[Any], int] | None = None
) -> Int64Array:
    """`convert` may take more than `cells.whole` does, but must read those alike."""
    convert = convert or (lambda cell: cells.whole(cell, most))
    held: Any = table.cells.get(column)
    if held is None:
        return np.full(len(table), blank)
    if not (isinstance(held, pl.Series) and (held.dtype == pl.String or _is_number(held))):
        return np.array(table.column(column, convert, blank), np.int64)
    plain = held.cast(pl.Int64, strict=False)
    if held.dtype != pl.String:
        plain = plain.set(plain != held, None)
    elif plain.null_count() > held.null_count():
        plain = held.str.strip_suffix(".0").cast(pl.Int64, strict=False)
    values = plain.fill_null(-1).to_numpy(writable=True)
    is_odd = (values < 0) | (values > most)
    values[is_odd] = blank
    if len(rows := np.flatnonzero(is_odd & held.is_not_null().to_numpy())):
        number, first = _spellings([held.gather(rows)])
        found = [value_of(cell, convert, blank) for cell in held.gather(rows[first]).to_list()]
        values[rows] = np.array(_refusing(table, [column], rows, number, found, blank))[number]
    return values


def names(
    table: Table, columns: Sequence[str], blank: Any = REQUIRED
) -> tuple[list[Any], IndexArray]:
    """The different names in the order of mention, and their places by row and column."""
    held: list[Any] = [table.cells.get(column) for column in columns]
    if all(each is None for each in held):
        return [blank], np.zeros((len(table), len(columns)), np.uint32)
    if not all(map(_holds_names, held)):
        rows = zip(*(table.column(column, cells.name, blank) for column in columns), strict=True)
        seen: dict[str, int] = {}
        places = [seen.setdefault(name, len(seen)) for row in rows for name in row]
        return list(seen), np.array(places, np.uint32).reshape(-1, len(columns))
    number, first = _spellings(held)
    row, side = np.divmod(first, len(held))
    texts = pl.concat([each.cast(pl.String) for each in held]).gather(side * len(table) + row)
    is_plain = texts.str.contains(_PLAIN_NAME) & (texts.str.len_bytes() <= MAX_NAME_LENGTH)
    if (texts.str.len_bytes() != texts.str.len_chars()).any():
        is_plain &= texts.str.normalize("NFC") == texts
    found = texts.to_list()
    odd = (~is_plain.fill_null(False)).arg_true().to_list()
    mended = {place: value_of(found[place], cells.name, blank) for place in odd}
    may_repeat = any(name != (found[place] or None) for place, name in mended.items())
    for place, name in mended.items():
        found[place] = name
    if may_repeat:
        found = _refusing(table, columns, np.arange(len(table)), number, found, blank)
        different, number = numbered(found, number)
        found = list(different)
    return found, number.reshape(-1, len(columns))


def _is_number(column: pl.Series) -> bool:
    return column.dtype.is_integer() or column.dtype == pl.Float64


def _holds_names(column: Any) -> bool:
    return isinstance(column, pl.Series) and (
        column.dtype == pl.String or column.dtype.is_integer()
    )


def _spellings(columns: Sequence[pl.Series]) -> Spellings:
    """Of the cells, row by row. A null is spelt as the empty text."""
    texts, spans = list[bytes](), np.empty((len(columns[0]), len(columns), 2), np.uint32)
    for side, column in enumerate(column.cast(pl.String) for column in columns):
        length = column.str.len_bytes().fill_null(0).to_numpy()
        stop = length.cumsum(dtype=np.uint32) + sum(map(len, texts))
        spans[:, side, 0], spans[:, side, 1] = stop - length, stop
        texts.append(column.str.join().cast(pl.Binary).item())
    return spellings_of(np.frombuffer(b"".join(texts), np.uint8), spans.reshape(-1, 2))


def _refusing(
    table: Table,
    columns: Sequence[str],
    rows: Int64Array,
    number: IndexArray,
    found: list[Any],
    blank: Any,
) -> list[Any]:
    """`found` with `blank` for each error, and the first rows that have one refused."""
    is_error = np.array([isinstance(value, CellError) for value in found])
    if not is_error.any():
        return found
    for column, own in zip(columns, number.reshape(len(rows), -1).T, strict=True):
        for at in np.flatnonzero(is_error[own])[:MAX_FAULTS]:
            table.refuse(int(rows[at]), column, str(found[own[at]]))
    return [blank if isinstance(value, CellError) else value for value in found]
