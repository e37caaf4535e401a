"""Names and numbers, as they stand in a cell. What could mean two things is refused."""

import math
import re
import unicodedata
from decimal import Decimal
from typing import Any

from app.formats.fields import MAX_NAME_LENGTH, show

_PADDING = " \t\r\n\u00a0\u202f\u2007\u3000\u200b\ufeff"
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<mark>[,. '\u2019_])\d{3}((?P=mark)\d{3})*(?P<rest>(?!(?P=mark))[.,]\d+)?"
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class CellError(ValueError):
    """What is wrong with a cell, and how to mend it."""


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(_PADDING))


def tidy(cell: Any) -> str:
    """The cell as text, with look-alike digits, spaces and signs made plain."""
    return unicodedata.normalize("NFKC", str(cell)).strip(_PADDING).replace("\u2212", "-")


def name(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)  # A workbook keeps the node 7 as 7.0.
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise CellError(f"Expected a name, but got {show(cell)}. Format the cell as text.")
    text = unicodedata.normalize("NFC", str(cell)).strip(_PADDING)
    if len(text) > MAX_NAME_LENGTH or "\0" in text:
        raise CellError(f"Expected a name of at most {MAX_NAME_LENGTH} characters. Shorten it.")
    # The apostrophe is what keeps such a name from being a formula, in our own files too.
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def whole(cell: Any, most: int) -> int:
    """A whole number from 0 to `most`. 5.0 and 5,0 are 5; 1.000 could be 1 or 1000."""
    text = tidy(cell)
    if isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise CellError(
            f"{show(text)} could have a decimal or a thousands mark. Write it with neither."
        )
    value = _decimal(cell)
    if value != value.to_integral_value() or not 0 <= value <= most:
        raise CellError(f"Expected a whole number from 0 to {most:,}, but got {show(text)}.")
    return int(value)


def real(cell: Any, least: float, most: float, commas: bool) -> float:
    """A number with a point, or a decimal comma. `commas` says that 1,500 is one and a half."""
    text = tidy(cell)
    if not commas and most >= 1000 and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise CellError(f"{show(text)} could have a decimal or a thousands mark. Use a point.")
    value = float(_decimal(cell))
    if not (least <= value <= most and math.isfinite(value)):
        raise CellError(f"Expected a number from {least:g} to {most:g}, but got {show(text)}.")
    return value


def _decimal(cell: Any) -> Decimal:
    text = tidy(cell)
    if not _DECIMAL.fullmatch(text.replace(",", ".")) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped["mark"], "")
    if isinstance(cell, bool) or not _DECIMAL.fullmatch(text := text.replace(",", ".")):
        raise CellError(f"Expected a number, but got {show(cell)}.")
    return Decimal(text)
