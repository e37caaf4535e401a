"""A picture that grows downwards: a heading, a legend, charts and notes."""

import textwrap
from collections.abc import Iterable
from typing import Any

from app.pictures import ink
from app.pictures.svg import Markup, rect, tag, text

MARGIN = 20
_NARROW = 480

Key = tuple[Markup, str]
"""An entry of a legend: a sample, drawn from x = 0 to 22 along y = 0, and what it means."""


class Sheet:
    def __init__(self, width: int, title: str) -> None:
        self.width, self.title = width, title
        self.y = 50.0  # all above is taken
        self.data: dict[str, Any] = {}  # what a page needs to ask for another window
        size = 15 if width > _NARROW else 12
        heading = ink.shortened(title, width - 2 * MARGIN, size)
        self._parts = [text(heading, MARGIN, 26, font_size=size, font_weight=650)]

    def add(self, *parts: Markup, **style: Any) -> None:
        self._parts += [tag("g", *parts, **style)] if style else parts

    def legend(self, keys: Iterable[Key]) -> None:
        x: float = MARGIN
        for sample, meaning in keys:
            room = 46 + ink.width_of(meaning, 11.5)
            if x + room > self.width and x > MARGIN:
                x, self.y = MARGIN, self.y + 20
            label = text(meaning, 29, 0, fill=ink.MUTED)
            self.add(sample, label, transform=f"translate({x:.0f} {self.y:.0f})")
            x += room
        self.y += 22

    def note(self, words: str) -> None:
        for line in textwrap.wrap(words, int((self.width - 2 * MARGIN) / ink.width_of("n", 11))):
            self.add(text(line, MARGIN, self.y + 12, fill=ink.MUTED))
            self.y += 18

    def finish(self) -> bytes:
        height = round(self.y) + 14
        return tag(
            "svg",
            ink.patterns(),
            rect(0, 0, self.width, height, fill=ink.PAPER),
            *self._parts,
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {self.width} {height}",
            width=self.width,
            height=height,
            role="img",
            aria_label=self.title,
            font_family=ink.FONT,
            font_size=ink.FONT_SIZE,
            fill=ink.INK,
            **{f"data_{key}": value for key, value in self.data.items()},
        ).encode()


def swatch(fill: str, height: float = 12) -> Markup:
    return rect(0, -height / 2, 22, height, rx=2, fill=fill)
