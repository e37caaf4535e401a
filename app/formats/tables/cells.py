"""Names and numbers, as they stand in a cell. What could mean two things is refused."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from app.formats.fields import MAX_NAME_LENGTH, show

Row = list[Any]

PADDING = " \t\r\n\u00a0\u202f\u2007\u3000\u200b\ufeff"
_DECIMAL = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?")
_EITHER_MARK = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_SPACES = str.maketrans("\u00a0\u202f\u2007", "   ", "\u200b\ufeff")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!)")
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<mark>[,. '\u2019_])\d{3}((?P=mark)\d{3})*(?P<rest>(?!(?P=mark))[.,]\d+)?"
)
_PLAIN_NAME = re.compile(r"\w([ -~]*[!-~])?", re.ASCII)  # It needs none of the tidying.
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NO_VALUE = frozenset(
    (
        *("NaN", "nan", "NaT", "NA", "N/A", "n/a", "<NA>", "NULL", "null", "None", "\\N"),
        *("undefined", "Unknown", "unknown", "UNKNOWN", "?", "-", "--", "\u2013", "\u2014"),
    )
)


class Sheet(NamedTuple):
    """Rows of cells. A text file gives one for each separator that it might have."""

    place: str  # for locations
    name: str  # of a workbook's sheet
    separator: str | None
    rows: Callable[[], Iterator[Row]]
    columns: Callable[[int, int], pl.DataFrame | None] = lambda header, width: None
    """The rows after the header in bulk, if that can be; given its number and its width."""


class CellError(ValueError):
    """What is wrong with a cell, and how to mend it."""


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that holds something, but no value."""

    why: str


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(PADDING))


def is_missing(cell: Any) -> bool:
    """Whether the cell is blank, or holds what programs and people write for no value."""
    return is_blank(cell) or (isinstance(cell, str | float) and str(cell).strip() in _NO_VALUE)


def missing_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if name.strip() in _NO_VALUE]


def tidy(cell: Any) -> str:
    """The cell as text, with look-alike digits, spaces and signs made plain."""
    return unicodedata.normalize("NFKC", str(cell)).strip(PADDING).replace("\u2212", "-")


def name(cell: Any) -> str:
    if type(cell) is str and len(cell) <= MAX_NAME_LENGTH and _PLAIN_NAME.fullmatch(cell):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)  # A workbook keeps the node 7 as 7.0.
    if isinstance(cell, bool) or not isinstance(cell, str | int | float | Decimal):
        raise CellError(f"Expected a name, but got {show(cell)}. Format the cell as text.")
    text = unicodedata.normalize("NFC", str(cell)).translate(_PLAIN_SPACES).strip(PADDING)
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError(f"{text} is a spreadsheet's error. Mend the formula, or type the name.")
    if len(text) > MAX_NAME_LENGTH or "\0" in text:
        raise CellError(f"Expected a name of at most {MAX_NAME_LENGTH} characters. Shorten it.")
    if _SURROGATE.search(text):
        raise CellError(f"{show(text)} is not valid Unicode. Mend the name.")
    # The apostrophe is what keeps such a name from being a formula, in our own files too.
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def undotted(name: str) -> str:
    """`2` for `2.0`: a column of ids with one gap in it comes out of pandas as decimals."""
    whole, dot, zeros = name.partition(".")
    return whole if dot and zeros and not zeros.strip("0") and whole.lstrip("-").isdigit() else name


def whole(cell: Any, most: int) -> int:
    """A whole number from 0 to `most`. 5.0 and 5,0 are 5; 1.000 could be 1 or 1000."""
    text = tidy(cell)
    if isinstance(cell, str) and _EITHER_MARK.fullmatch(text):
        raise CellError(
            f"{show(text)} could have a decimal or a thousands mark. Write it with neither."
        )
    value = _decimal(cell)
    if value != value.to_integral_value() or not 0 <= value <= most:
        raise CellError(f"Expected a whole number from 0 to {most:,}, but got {show(text)}.")
    return int(value)


def real(cell: Any, least: float, most: float, mark: str = ".") -> float:
    """A number with a point or a comma. 1.500 and 1,500 need the file's own decimal `mark`."""
    text = tidy(cell)
    could_be_thousands = most >= 1000 and isinstance(cell, str) and _EITHER_MARK.fullmatch(text)
    if could_be_thousands and mark not in text:
        raise CellError(
            f"{show(text)} could have a decimal or a thousands mark. Write it with no thousands "
            f"mark, and {mark!r} before any decimals."
        )
    value = float(_decimal(cell))
    if not (least <= value <= most and math.isfinite(value)):
        raise CellError(f"Expected a number from {least:g} to {most:g}, but got {show(text)}.")
    return value


def decimal_mark(column: Iterable[Any], usual: str) -> str:
    """The one mark in those of a column's numbers that leave no doubt; or else the `usual` one."""
    texts = {tidy(cell) for cell in column if isinstance(cell, str)}
    clear = (text for text in texts if not _EITHER_MARK.fullmatch(text))
    marks = {found[1] for text in clear if (found := re.fullmatch(r"\d*([.,])\d+", text))}
    return marks.pop() if len(marks) == 1 else usual


def _decimal(cell: Any) -> Decimal:
    text = tidy(cell)
    if not _DECIMAL.fullmatch(text.replace(",", ".")) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped["mark"], "")
    if isinstance(cell, bool) or not _DECIMAL.fullmatch(text := text.replace(",", ".")):
        raise CellError(f"Expected a number, but got {show(cell)}.")
    return Decimal(text)
