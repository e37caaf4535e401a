"""Workbooks going out. Text stays text, whatever it looks like, and times are real times."""

import textwrap
from collections.abc import Sequence
from io import BytesIO
from typing import Any, Literal, NamedTuple

import polars as pl

from app.fleet.timetable import DAY_SECONDS, clock

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_ROWS = 2**20

Unit = Literal["text", "count", "seconds", "cost"]

_MOST_CHARACTERS = 32_767
_LINE_POINTS, _MOST_POINTS = 15, 409
_WIDEST = 40
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#EEEEEE"}
_STYLES: dict[str, dict[str, Any]] = {
    "text": {"num_format": "@"},
    "count": {"num_format": "#,##0"},
    "seconds": {"num_format": "[hh]:mm:ss", "align": "right"},
    "cost": {"num_format": "#,##0.00"},
    "header": _HEADER,
    "figure header": _HEADER | {"align": "right"},
    "title": {"bold": True},
    "paragraph": {"text_wrap": True, "valign": "top"},
}


class Column(NamedTuple):
    field: str
    title: str
    unit: Unit = "text"


class Sheet:
    """It is written from the top down."""

    def __init__(self, sheet: Any, styles: dict[str, Any], widths: Sequence[int]) -> None:
        self._sheet, self._styles, self._widths, self._row = sheet, styles, widths, 0
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)

    def row(self, values: Sequence[Any], styles: Sequence[str]) -> None:
        for column, (value, style) in enumerate(zip(values, styles, strict=True)):
            if value is not None and value != "":
                self._cell(column, value, style)
        self._row += 1

    def headers(self, titles: Sequence[str]) -> None:
        """For a column of names, and then columns of figures."""
        self.row(titles, ["header", *["figure header"] * (len(titles) - 1)])

    def table(self, frame: pl.DataFrame, columns: Sequence[Column]) -> None:
        self._row += bool(self._row)
        fields, titles, units = zip(*columns, strict=True)
        self.row(titles, ["header" if unit == "text" else "figure header" for unit in units])
        for values in frame.select(fields).iter_rows():
            self.row(values, units)

    def section(self, title: str, paragraphs: Sequence[str]) -> None:
        """Each paragraph spans the columns. A merged row does not find its own height."""
        if not paragraphs:
            return
        self._row += 1
        self.row([title], ["title"])
        for text in paragraphs:
            lines = len(textwrap.wrap(text, sum(self._widths)))
            self._sheet.set_row(self._row, min(lines * _LINE_POINTS, _MOST_POINTS))
            span = self._row, 0, self._row, len(self._widths) - 1
            self._sheet.merge_range(*span, "", self._styles["paragraph"])
            self.row([text], ["paragraph"])

    def _cell(self, column: int, value: Any, style: str) -> None:
        where, look = (self._row, column), self._styles[style]
        if style == "seconds":  # Excel cannot show a time below 0.
            value = clock(value) if value < 0 else value / DAY_SECONDS
        if not isinstance(value, str):
            self._sheet.write_number(*where, value, look)
        elif value.startswith("<r>"):  # In one piece, XlsxWriter would take it for its own XML.
            self._sheet.write_rich_string(*where, *value[:2], value[2:_MOST_CHARACTERS], look)
        else:
            self._sheet.write_string(*where, value[:_MOST_CHARACTERS], look)


class Book:
    def __init__(self) -> None:
        import xlsxwriter  # Few processes ever write a workbook.

        self._output = BytesIO()
        self._book = xlsxwriter.Workbook(self._output, {"in_memory": True, "use_zip64": True})
        self._styles = {name: self._book.add_format(style) for name, style in _STYLES.items()}

    def sheet(self, name: str, widths: Sequence[int]) -> Sheet:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return Sheet(sheet, self._styles, widths)

    def listing(self, name: str, frame: pl.DataFrame, columns: Sequence[Column]) -> None:
        """A sheet that is one table, whose headers stay in view, on paper too, and filter it."""
        self.sheet(name, [_width(frame, column) for column in columns]).table(frame, columns)
        sheet = self._book.get_worksheet_by_name(name)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, frame.height, len(columns) - 1)

    def finish(self) -> bytes:
        self._book.close()
        return self._output.getvalue()


def _width(frame: pl.DataFrame, column: Column) -> int:
    """In characters, with room for the filter's button."""
    longest: Any = len("00:00:00")
    if column.unit == "text":
        longest = frame[column.field].cast(pl.String).str.len_chars().max() or 0
    return min(max(int(longest), len(column.title) + 2) + 2, _WIDEST)
