"""A file as rows of cells, before anything is known of what they mean."""

import csv
from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO, TextIOWrapper
from typing import NamedTuple

from app.errors import Fault, InvalidInputError
from app.formats.tables.cells import Row
from app.formats.tables.workbook import read_workbook
from app.formats.upload import Reading, Upload

_SEPARATORS = (",", ";", "\t", "|")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    """A text file gives one for each separator that it might have."""

    place: str  # for locations
    name: str  # of a workbook's sheet
    separator: str | None
    rows: Callable[[], Iterator[Row]]


def read_sheets(upload: Upload, reading: Reading) -> list[Sheet]:
    if upload.is_zip:
        return [
            Sheet(f"{upload.name}, sheet {name}", name, None, rows.__iter__)
            for name, rows in read_workbook(upload, reading).items()
        ]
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
    return [
        Sheet(upload.name, "", separator, partial(_text_rows, data, separator, upload.name))
        for separator in _SEPARATORS
    ]


def _text_rows(data: bytes, separator: str, file: str) -> Iterator[Row]:
    lines = TextIOWrapper(BytesIO(data), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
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
