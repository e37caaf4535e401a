"""A data frame or a Parquet file as a sheet. Neither pandas nor PyArrow is ever imported."""

from collections.abc import Iterator
from io import BytesIO
from types import NoneType
from typing import Any

import numpy as np
import polars as pl

from app.errors import Fault, InvalidInputError
from app.formats.tables.cells import Row, Sheet
from app.formats.upload import Reading, Upload

_BYTES_A_CELL = 8
_ROWS_AT_ONCE = 8192


def is_frame(value: Any) -> bool:
    """Whether this is a table of pandas, of Polars, or of any library that speaks Arrow."""
    return hasattr(value, "itertuples") or hasattr(value, "__arrow_c_stream__")


def frame_sheet(frame: Any, place: str = "frame") -> Sheet:
    """The header is row 1, as it would be in a file. A missing value is a blank."""
    is_pandas = hasattr(frame, "itertuples")
    if not is_pandas:
        frame = pl.DataFrame(frame).fill_nan(None)
    elif any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def columns(header: int, width: int) -> pl.DataFrame | None:
        return None if header != 1 else _from_pandas(frame) if is_pandas else frame

    rows = _pandas_rows if is_pandas else _polars_rows
    return Sheet(place, "", None, lambda: rows(frame), columns)


def parquet_sheet(upload: Upload, reading: Reading) -> Sheet:
    try:
        scan = pl.scan_parquet(BytesIO(upload.data))
        cells = scan.select(pl.len()).collect().item() * len(scan.collect_schema())
        reading.require_unpacked(cells * _BYTES_A_CELL, upload.name)
        return frame_sheet(scan.collect(), upload.name)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        message = f"The Parquet file is damaged ({str(error)[:100]}). Export it again."
        raise InvalidInputError([Fault(upload.name, message)]) from None


def _pandas_rows(frame: Any) -> Iterator[Row]:
    yield [str(title) for title in frame.columns]
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        for row in _with_none(frame.iloc[start : start + _ROWS_AT_ONCE]).itertuples(False, None):
            yield list(map(_plain, row))


def _with_none(cells: Any) -> Any:
    return cells.astype(object).where(cells.notna(), None)


def _from_pandas(frame: Any) -> pl.DataFrame | None:
    """None unless each column holds NumPy's numbers, or text."""
    columns = []
    for place, (_, column) in enumerate(frame.items()):
        kind = column.dtype
        if isinstance(kind, np.dtype) and kind.isnative and kind.char in "?bhilqBHILQfd":
            columns.append(pl.Series(str(place), column.to_numpy(), nan_to_null=True))
            continue
        cells = _with_none(column).tolist()
        if not set(map(type, cells)) <= {str, NoneType}:
            return None
        try:
            columns.append(pl.Series(str(place), cells, pl.String))
        except (UnicodeError, TypeError):  # A lone surrogate
            return None
    return pl.DataFrame(columns)


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.generic | np.ndarray):
        return cell.tolist()
    return list(cell) if isinstance(cell, set) else cell


def _polars_rows(frame: Any) -> Iterator[Row]:
    yield frame.columns
    yield from map(list, frame.iter_rows())
