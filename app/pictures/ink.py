"""Colours and lettering. No colour has a meaning that a shape or a pattern does not have too.

Style is given as attributes, never as CSS: every viewer reads them, and so does a page whose
Content-Security-Policy allows no inline style.
"""

import unicodedata
from typing import Any

from app.pictures.svg import Markup, path, rect, tag

INK, MUTED, FAINT, RULE, STRIPE, PAPER = (
    "#152033",
    "#5a687d",
    "#9aa7b8",
    "#e4e9f0",
    "#f6f8fb",
    "#ffffff",
)
FLOW, EMPTY = "#3566d6", "#152033"
PROOF, PROOF_DARK, PROOF_TINT = "#e8690f", "#a84300", "#ffecd9"
SHADES = ("#e3ebfb", "#bfd1f6", "#93b1ee", "#638de3", "#3566d6")
HATCHED = "url(#hatched)"
SHIFT = "#8a16b8"
IDLE = "#eceff4"
ROUTES = (
    *("#93bbf5", "#f2da74", "#6fcbab", "#f7b3cf", "#bda5ee"),
    *("#b2e6f5", "#b9d264", "#d8b494", "#5fb6cf", "#dc8fb4"),
)
"""Light enough for INK to be read on each, in grey too. None is the proof's orange."""

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', 'Liberation Sans', Arial, sans-serif"
FONT_SIZE = 12
HALO: dict[str, Any] = {
    "stroke": PAPER,
    "stroke_width": 4,
    "stroke_linejoin": "round",
    "paint_order": "stroke",
}
THIN_HALO: dict[str, Any] = HALO | {"stroke_width": 3}

_LETTER_EMS = 0.56


def patterns() -> Markup:
    stripes = rect(0, 0, 5, 5, fill=PROOF), rect(0, 0, 1.6, 5, fill="#ffc999")
    placing = {"patternUnits": "userSpaceOnUse", "patternTransform": "rotate(40)"}
    return tag("defs", tag("pattern", *stripes, id="hatched", width=5, height=5, **placing))


def diamond(x: float, y: float, radius: float = 5, **style: Any) -> Markup:
    corners = (x, y - radius, x + radius, y, x, y + radius, x - radius, y)
    return path("M", *corners, "Z", fill=PROOF, stroke=PAPER, **style)


def depot(x: float, y: float, radius: float, **style: Any) -> Markup:
    """A shed with a pitched roof."""
    left, right, eaves, floor = x - radius, x + radius, y - radius / 4, y + radius
    corners = (left, floor, left, eaves, x, y - radius * 1.2, right, eaves, right, floor)
    return path("M", *corners, "Z", **style)


def width_of(words: str, size: float = FONT_SIZE) -> float:
    """An estimate: the viewer chooses the font."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in words)
    return (len(words) + wide) * size * _LETTER_EMS


def shortened(words: str, room: float, size: float = FONT_SIZE) -> str:
    width = width_of(words, size)
    return words if width <= room else words[: max(int(len(words) * room / width) - 1, 1)] + "…"


def brief(name: str) -> str:
    """A name for a tip. Thousands of tips may repeat it, so its length bounds the file's."""
    return shortened(name, 400)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def duration(seconds: int) -> str:
    if seconds < 60:
        return f"{seconds} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{minutes} min"


def compact(number: float) -> str:
    """A number in at most six letters."""
    for size, suffix in ((1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M")):
        if number >= size * 0.9995:
            return f"{number / size:.3g}{suffix}"
    return f"{number / 1e3:.0f}k" if number >= 1e5 else f"{number:,.0f}"
