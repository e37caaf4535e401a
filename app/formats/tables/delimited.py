"""CSV as columns, where Polars is sure to read the cells that Python's `csv` would."""

import csv

import polars as pl


def delimited_columns(data: bytes, separator: str, header: int, width: int) -> pl.DataFrame | None:
    """A row for each line after the line number `header`, which has `width` cells."""
    has_quotes = b'"' in data
    if has_quotes and not _is_plainly_quoted(data, separator):
        return None
    *_, table = data.split(b"\n", header - 1)
    try:
        frame = pl.read_csv(table, separator=separator, infer_schema=False)
    except (pl.exceptions.PolarsError, OSError):  # A row is too long, or the start is like zlib's.
        return None
    longest = frame.select(pl.all().str.len_bytes().max()).max_horizontal().item() or 0
    lines = table.count(b"\n") - table.endswith(b"\n")
    if frame.shape != (lines, width) or longest > csv.field_size_limit():
        return None
    if has_quotes or b" " not in data:
        return frame
    return frame.select(pl.all().str.strip_chars_start(" "))


def _is_plainly_quoted(data: bytes, separator: str) -> bool:
    """Whether quotes enclose whole cells within one line, and no other cell starts with a space."""
    mark = rf"\x{ord(separator):02x}"
    cell = rf'(?:"(?:[^"\n]|"")*"|[^ "\n{mark}][^"\n{mark}]*)?'
    pattern = rf"\A(?:{cell}(?:{mark}|\r?\n))*{cell}\z"
    return bool(pl.Series([data]).cast(pl.String).str.contains(pattern).item())
