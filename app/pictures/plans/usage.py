"""The curve of vehicles in use, with the bottleneck in it."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from app.fleet.plan import Plan
from app.flow.arrays import FloatArray, Int64Array
from app.pictures import ink
from app.pictures.axis import Axis, amount_scale
from app.pictures.plans.legs import TRIP, Legs
from app.pictures.sheet import MARGIN, Sheet
from app.pictures.svg import Markup, path, rect, text

_HEIGHT = 130
_TIP_PIXELS = 10


def draw_usage(sheet: Sheet, axis: Axis, legs: Legs, plan: Plan) -> None:
    """Each column shows the most at any moment within it, so no peak is lost."""
    top, fleet = sheet.y + 22, len(legs.vehicles)
    bottom = top + _HEIGHT
    sheet.add(axis.grid(top, bottom))
    y = amount_scale(sheet, axis, fleet, top, bottom)

    rides, proof, moving = legs.rides, legs.take(legs.in_bottleneck), legs.take(legs.kind <= TRIP)
    layers = (
        (
            "in the fleet" if plan.repetition else "out on the road",
            ink.IDLE,
            Intervals(*legs.outings()),
        ),
        ("on a trip or running empty", ink.EMPTY, Intervals(moving.start, moving.end)),
        ("on a trip", ink.ROUTES[0], Intervals(rides.start, rides.end)),
        ("on a bottleneck trip", ink.HATCHED, Intervals(proof.start, proof.end)),
    )
    edges = axis.edges(1)
    areas = [_area(axis, edges, each.most_at_once(edges), y, fill) for _, fill, each in layers]
    sheet.add(areas[0], *[axis.grid(top, bottom)] * bool(axis.days), *areas[1:])

    sheet.add(path("M", axis.left, top, "H", axis.right, stroke=ink.INK, stroke_dasharray="5 4"))
    _mark_bottleneck(sheet, axis, legs, plan, top)

    edges = np.unique(axis.edges(_TIP_PIXELS).round())
    counts = [(meaning, intervals.most_at_once(edges)) for meaning, _, intervals in layers]
    for column, (start, end) in enumerate(pairwise(edges)):
        lines = [f"{most[column]:,} {meaning}" for meaning, most in counts if most[column]]
        tip = "\n".join([f"{axis.label(int(start))} to {axis.label(int(end))}, at most", *lines])
        area = axis.x(start), top, axis.x(end) - axis.x(start), _HEIGHT
        if lines:
            sheet.add(rect(*area, fill_opacity=0, tip=tip, class_="slice"))
    axis.write(sheet, bottom + 14)
    sheet.y = bottom + 28


class Intervals:
    def __init__(self, starts: Int64Array, ends: Int64Array) -> None:
        self._starts, self._ends = np.sort(starts), np.sort(ends)

    def most_at_once(self, edges: FloatArray) -> Int64Array:
        """For each column. The most is reached at its edge, or where an interval starts."""
        inside = self._starts[(self._starts > edges[0]) & (self._starts < edges[-1])]
        moments = np.append(edges[:-1], inside)
        begun, over = (each.searchsorted(moments, "right") for each in (self._starts, self._ends))
        most = np.zeros(len(edges) - 1, np.int64)
        np.maximum.at(most, edges.searchsorted(moments, "right") - 1, begun - over)
        return most

    def mean_at_once(self, edges: FloatArray) -> FloatArray:
        def time_since(moments: Int64Array) -> FloatArray:
            past = moments.searchsorted(edges)
            total: FloatArray = past * edges - np.append(0, moments.cumsum())[past]
            return total

        return np.diff(time_since(self._starts) - time_since(self._ends)) / np.diff(edges)


def _area(
    axis: Axis, edges: FloatArray, counts: Int64Array, y: Callable[[float], float], fill: str
) -> Markup:
    steps: list[str | float] = ["M", axis.left, y(0)]
    for column in np.flatnonzero(np.diff(counts, prepend=0)):
        steps += ["H", axis.x(edges[column]), "V", y(counts[column])]
    return path(*steps, "H", axis.right, "V", y(0), "Z", fill=fill)


def _mark_bottleneck(sheet: Sheet, axis: Axis, legs: Legs, plan: Plan, top: float) -> None:
    """Bracket the bottleneck's departures. Each pool has its own, so take the largest pool's."""
    proof, pools = legs.take(legs.in_bottleneck), plan.day.pool.names
    fewest = plan.shifts.fewest if plan.shifts else plan.fewest
    words = f"{len(legs.vehicles):,} {'needed' if plan.vehicles == fewest else 'in this plan'}"
    middle: float = sheet.width
    if len(proof.trip) and not plan.repetition:  # whose bottleneck may span several periods
        pool = np.bincount(proof.pool).argmax()
        departures = proof.start[proof.pool == pool]
        first, last = int(departures.min()), int(departures.max())
        when = axis.label(first) + (f" to {axis.label(last)}" if last > first else "")
        whose = f" of {ink.shortened(pools[pool], 120)}" * (len(departures) < len(proof.trip))
        words += f". Bottleneck{whose}: {when}"
        left, right = axis.x(first), axis.x(last)
        middle = (left + right) / 2
        if first <= axis.end and last >= axis.start:
            bracket = "M", left, top + 6, "V", top, "H", right, "V", top + 6
            sheet.add(path(*bracket, fill="none", stroke=ink.PROOF, stroke_width=3))
    words = ink.shortened(words, sheet.width - 2 * MARGIN)
    half = ink.width_of(words, 13) / 2
    middle = min(max(middle, axis.left + half), axis.right - half)
    sheet.add(text(words, middle, top - 13, "middle", fill=ink.PROOF_DARK, font_weight=650))
