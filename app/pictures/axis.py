"""Time across a picture, and the rows and strips that are laid along it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count, groupby
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np

from app.fleet import timetable
from app.flow.arrays import FloatArray, Int64Array
from app.pictures import ink
from app.pictures.sheet import Key, Sheet
from app.pictures.svg import Markup, path, rect, tag, text

_HALF_HOUR, _DAY = 1800, 86_400
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


class Axis(NamedTuple):
    start: int
    end: int
    left: float
    right: float
    is_clock: bool = False
    days: tuple[str, ...] = ()  # of a clock that goes round a week

    def x(self, time: float, overhang: float = 0) -> float:
        """Times outside the window stop at its edge, or `overhang` beyond."""
        x = self.left + (time - self.start) / (self.end - self.start) * (self.right - self.left)
        return min(max(x, self.left - overhang), self.right + overhang)

    def edges(self, pixels: float) -> FloatArray:
        """The times that divide the axis into columns about this wide."""
        return np.linspace(self.start, self.end, round((self.right - self.left) / pixels) + 1)

    def label(self, time: int) -> str:
        return clock(time, self.days) if self.is_clock else f"{time:,}"

    def ticks(self) -> range:
        room = ink.width_of(self.label(self.end)) + 20
        least = (self.end - self.start) * room / (self.right - self.left)
        step = next(step for step in self._steps() if step >= least)
        step = min(step, _DAY) if self.days else step
        return range(-(-self.start // step) * step, self.end + 1, step)

    def _steps(self) -> Iterator[int]:
        if self.is_clock:
            yield from _CLOCK_STEPS
        yield from (step * (_DAY if self.is_clock else 1) for step in round_numbers())

    def labels(self) -> Iterator[tuple[str, float]]:
        """Each with its x. Where a week has room for few times, each day is named in its middle."""
        ticks = self.ticks()
        if not self.days or ticks.step < _DAY // 2:
            yield from ((self.label(time), self.x(time)) for time in ticks)
            return
        for day in range(self.start // _DAY, self.end // _DAY + 1):
            left, right = self.x(day * _DAY), self.x((day + 1) * _DAY)
            if right - left > ink.width_of(name := self.days[day % len(self.days)], 8):
                yield name, (left + right) / 2

    def write(self, sheet: Sheet, y: float) -> None:
        labels = (text(words, x, y) for words, x in self.labels())
        sheet.add(*labels, fill=ink.MUTED, text_anchor="middle", font_size=11)
        sheet.data |= {"start": self.start, "end": self.end, "left": self.left, "right": self.right}

    def grid(self, top: float, bottom: float) -> Markup:
        def lines(times: Iterable[int], stroke: str) -> Markup:
            steps = (step for time in times for step in ("M", self.x(time), top, "V", bottom))
            return path(*steps, stroke=stroke, fill="none")

        ticks = self.ticks()
        if not self.days:
            return lines(ticks, ink.RULE)
        midnights = (time for time in ticks if time % _DAY == 0)
        return tag("g", lines(ticks, ink.RULE), lines(midnights, ink.FAINT))


def clock(time: int, days: tuple[str, ...] = ()) -> str:
    """With seconds only if it has any. In a week of these `days`, as "Tue 06:10"."""
    if days:
        return f"{days[time // _DAY % len(days)]} {clock(time % _DAY)}"
    return timetable.clock(time).removesuffix(":00")


def whole_day(starts: Int64Array, ends: Int64Array) -> tuple[int, int]:
    """The half hours that enclose these intervals."""
    first = int(starts.min()) // _HALF_HOUR * _HALF_HOUR
    return first, max(-(-int(ends.max()) // _HALF_HOUR) * _HALF_HOUR, first + 1)


def round_numbers() -> Iterator[int]:
    return (digit * 10**power for power in count() for digit in (1, 2, 5))


def amount_scale(
    sheet: Sheet, axis: Axis, most: float, top: float, bottom: float
) -> Callable[[float], float]:
    """Rule a chart for amounts up to `most`, and return the height of an amount."""
    most = max(most, 1)

    def y(amount: float) -> float:
        return bottom - amount / most * (bottom - top)

    step = next(step for step in round_numbers() if step * 4 >= most)
    for amount in range(0, int(most) + 1, step):
        sheet.add(
            path("M", axis.left, y(amount), "H", axis.right, stroke=ink.RULE),
            text(
                ink.compact(amount), axis.left - 8, y(amount), "end", fill=ink.MUTED, font_size=11
            ),
        )
    return y


def strip(shares: FloatArray, xs: list[float], y: float, height: float) -> Iterator[Markup]:
    """Cells between `xs`, the darker the nearer their share is to 1. Equal neighbours are one."""
    levels = np.ceil(np.clip(shares.round(6), 0, 1) * len(ink.SHADES)).astype(int)
    cell = 0
    for level, run in groupby(levels.tolist()):
        first, cell = cell, cell + len(list(run))
        if level:
            yield rect(xs[first], y, xs[cell] - xs[first], height, fill=ink.SHADES[level - 1])


def shades_key(meaning: str) -> Key:
    cells = (rect(4.4 * step, -6, 4.4, 12, fill=fill) for step, fill in enumerate(ink.SHADES))
    return tag("g", *cells), meaning


def opens(**window: Any) -> dict[str, Any]:
    """The attribute of something that stands for a narrower window, which a page can open."""
    return {"data_window": urlencode(window)}
