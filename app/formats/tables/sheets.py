"""A file as rows of cells, before anything is known of what they mean."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from io import BytesIO, TextIOWrapper
from itertools import chain
from typing import Any

from app.errors import Fault, InvalidInputError
from app.formats import json_text
from app.formats.tables.cells import Row, Sheet
from app.formats.tables.delimited import delimited_columns
from app.formats.tables.frames import parquet_sheet
from app.formats.tables.workbook import read_workbook
from app.formats.upload import Reading, Upload

ALIGNED, SPACED = "  ", " "
"""The separators of a table that is laid out with spaces: two or more, or any number."""

_SEPARATORS = (",", ";", "\t", "|", ALIGNED, SPACED)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def read_sheets(upload: Upload, reading: Reading) -> list[Sheet]:
    if upload.is_zip:
        return read_workbook(upload, reading)
    if upload.data.startswith(b"PAR1") and b"\0" in upload.data[:4096]:
        return [parquet_sheet(upload, reading)]
    if upload.is_list:
        return [_records(json_text.parse(upload.data, reading.settings), upload.name)]
    if upload.data.startswith(_OLD_WORKBOOK):
        message = "This is an old or password-protected workbook. Save it as plain XLSX or CSV."
        raise InvalidInputError([Fault(upload.name, message)])
    data = reading.utf8(upload)
    if not data or data.isspace():
        raise InvalidInputError([Fault(upload.name, "The file is empty. Save or export it again.")])
    if b"\0" in data:
        row = data.count(b"\n", 0, data.index(b"\0")) + 1
        message = "There is a NUL byte here, so this is no text. Save the table as CSV or XLSX."
        raise InvalidInputError([Fault(f"{upload.name}, row {row}", message)])
    return [_text_sheet(data, separator, upload.name) for separator in _SEPARATORS]


def _text_sheet(data: bytes, separator: str, file: str) -> Sheet:
    sheet = Sheet(file, "", separator, partial(_text_rows, data, separator, file))
    if separator in (ALIGNED, SPACED):
        return sheet
    return sheet._replace(columns=partial(delimited_columns, data, separator))


def _records(items: list[Any], file: str) -> Sheet:
    """As if the keys were a header, so that the first object is row 2."""
    if not all(isinstance(item, dict) for item in items):
        raise InvalidInputError(
            [Fault(file, "Each item of the list must be an object, for a row.")]
        )
    keys = list(dict.fromkeys(key for item in items for key in item))
    return Sheet(file, "", None, lambda: chain([keys], ([*map(item.get, keys)] for item in items)))


def _text_rows(data: bytes, separator: str, file: str) -> Iterator[Row]:
    lines = TextIOWrapper(BytesIO(data), "utf-8", newline="")
    if separator == ALIGNED:
        yield from (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
        return
    spaced = (line.replace("\t", " ").strip() + "\n" for line in lines)
    source = spaced if separator == SPACED else lines
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    last_line = 0
    try:
        for row in reader:
            if reader.line_num > last_line + 1:
                _refuse_swallowed_rows(row, separator, f"{file}, row {last_line + 1}")
            last_line = reader.line_num
            yield row
    except csv.Error as error:
        message = f"This cannot be read as CSV ({error}). Check its quotation marks."
        raise InvalidInputError([Fault(f"{file}, row {last_line + 1}", message)]) from None


def _refuse_swallowed_rows(row: list[str], separator: str, location: str) -> None:
    """A line break in a note is harmless. A quote that never closes takes rows with it."""
    later_lines = [line for cell in row for line in cell.split("\n")[1:]]
    if any(line.count(separator) >= max(1, len(row) - 1) for line in later_lines):
        message = "A quotation mark opens here and runs over the next rows. Close or remove it."
        raise InvalidInputError([Fault(location, message)])
