"""The rows of a long table in bulk, of which only the doubtful are looked at one by one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, islice

import numpy as np
import polars as pl

from app.flow.arrays import BoolArray, Int64Array
from app.formats.tables.cells import PADDING, Row
from app.formats.tables.header import Header, Layout

_WIDEST = 500  # Polars takes a while for each column.
_MOST_BYTES = 2**31 - 1  # of a column, so that a place in the text of two fits in 32 bits
_LONGEST_NUMBER = 40  # as text


@dataclass(frozen=True)
class Bulk:
    """A row that is neither surely data nor doubtful is empty."""

    header: Header
    frame: pl.DataFrame
    is_data: BoolArray
    is_doubtful: BoolArray

    def doubtful_among(self, rows: Iterator[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
        count = np.flatnonzero(self.is_doubtful).max(initial=-1) + 1
        return compress(islice(rows, count), self.is_doubtful[:count].tolist())

    def with_rows(self, numbers: list[int]) -> tuple[Int64Array, dict[str, pl.Series]]:
        """The numbers and the columns of the rows of data, and of these doubtful ones."""
        first, taken = self.header.heading.number + 1, self.is_data.copy()
        taken[np.array(numbers, np.int64) - first] = True
        frame = self.frame if taken.all() else self.frame.filter(taken)
        columns = {column: frame.to_series(at) for column, at in self.header.position.items()}
        return np.flatnonzero(taken) + first, columns


def in_bulk(header: Header, layout: Layout) -> Bulk | None:
    """A row with two required cells is no comment; if they are not the titles, it is data."""
    heading = header.heading
    if not (layout.takes_bulk and heading.is_long and heading.number) or heading.width > _WIDEST:
        return None
    required = {header.position[column] for column in layout.required}
    frame = heading.sheet.columns(heading.number, len(heading.cells))
    if frame is None or len(required) < 2:
        return None
    # Polars would take a title such as ^from$ for a pattern.
    frame = pl.DataFrame([column.alias(str(place)) for place, column in enumerate(frame)])
    if any(_bytes_as_text(frame.to_series(at)) > _MOST_BYTES for at in header.position.values()):
        return None

    def is_filled(index: int) -> pl.Series:
        cells = frame.to_series(index)
        if cells.dtype != pl.String:
            return cells.is_not_null() & cells.dtype.is_numeric()
        starts_in_print = (cells >= "!") & (cells < "\x7f")
        filled = starts_in_print if starts_in_print.all() else cells.str.strip_chars(PADDING) != ""
        return filled & (cells != str(heading.cells[index]))

    beyond = (pl.nth(index).is_null() for index in range(len(heading.titles), frame.width))
    is_data, is_empty = frame.select(
        data=pl.all_horizontal(*map(is_filled, required), *beyond).fill_null(False),
        empty=pl.all_horizontal(pl.all().is_null()),
    )
    return Bulk(header, frame, is_data.to_numpy(), (~is_data & ~is_empty).to_numpy())


def _bytes_as_text(column: pl.Series) -> float:
    """At most. What it takes in memory can be far less, since equal cells may share their text."""
    if column.dtype != pl.String:
        return _LONGEST_NUMBER * len(column)
    return float(column.str.len_bytes().cast(pl.Int64).sum())
