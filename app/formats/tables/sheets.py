"""A file as rows of cells, before anything is known of what they mean."""

import csv
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO, TextIOWrapper
from typing import Any, NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from app.errors import Fault, FileTooLargeError, InvalidInputError
from app.formats.upload import Reading, Upload, read_member

Row = list[Any]

_SEPARATORS = (",", ";", "\t", "|")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_BYTES_A_CELL = 32
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]+)(\d{1,12})["'][^<>]*(?<!/)>""")


class Sheet(NamedTuple):
    """A text file gives one for each separator that it might have."""

    place: str  # for locations
    name: str  # of a workbook's sheet
    separator: str | None
    rows: Callable[[], Iterator[Row]]


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.lower() == "xl/workbook.xml" for name in archive.namelist())


def read_sheets(upload: Upload, reading: Reading) -> list[Sheet]:
    if upload.is_zip:
        return _workbook(upload, reading)
    if upload.data.startswith(_OLD_WORKBOOK):
        message = "This is an old or password-protected workbook. Save it as plain XLSX or CSV."
        raise InvalidInputError([Fault(upload.name, message)])
    data = reading.utf8(upload)
    if b"\0" in data:
        message = "This is neither text nor a workbook. Send CSV or XLSX."
        raise InvalidInputError([Fault(upload.name, message)])
    return [
        Sheet(upload.name, "", separator, partial(text_rows, data, separator, upload.name))
        for separator in _SEPARATORS
    ]


def text_rows(data: bytes, separator: str, file: str) -> Iterator[Row]:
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


def _workbook(upload: Upload, reading: Reading) -> list[Sheet]:
    archive = reading.open_zip(upload)
    if not is_workbook(archive):
        message = "This zip is no XLSX workbook. Send the table itself, as CSV or XLSX."
        raise InvalidInputError([Fault(upload.name, message)])
    for member in archive.infolist():
        _refuse_far_cells(read_member(archive, member), upload.name, reading)
    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(upload.data))
        for entry in workbook.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                rows = workbook.get_sheet_by_name(entry.name).to_python(skip_empty_area=False)
                place = f"{upload.name}, sheet {entry.name}"
                sheets.append(Sheet(place, entry.name, None, rows.__iter__))
    except CalamineError as error:
        message = f"The workbook is damaged ({str(error)[:100]}). Save it again."
        raise InvalidInputError([Fault(upload.name, message)]) from None
    return sheets


def _refuse_far_cells(part: bytes, file: str, reading: Reading) -> None:
    """The reader holds a sheet as a rectangle, so one far-off cell makes a small file huge."""
    filled = _FILLED_CELL.findall(part)
    last = max({letters for letters, _ in filled}, key=lambda text: (len(text), text), default=b"")
    width = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(last)))
    cells = width * max((int(row) for _, row in filled), default=0)
    if cells * _BYTES_A_CELL > reading.settings.max_unpacked_bytes:
        message = "A sheet has a cell far outside its table. Delete that cell, or save as CSV."
        raise FileTooLargeError([Fault(file, message)])
