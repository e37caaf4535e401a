"""One vehicle's day as a row of bars."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from app.fleet.day import Day
from app.fleet.measures import DIRECT, PULL_OUT
from app.flow.arrays import Int64Array
from app.pictures import ink
from app.pictures.axis import Axis
from app.pictures.plans.legs import PERIOD, RUN_NAMES, STAY, TRIP, Leg, Legs
from app.pictures.plans.livery import Livery
from app.pictures.sheet import Key, swatch
from app.pictures.svg import Markup, path, rect, tag, text

_OUTLINE: dict[str, Any] = {"stroke": ink.PROOF_DARK, "stroke_width": 2}
_DOTS: dict[str, Any] = {"stroke": ink.MUTED, "stroke_width": 1.5, "stroke_dasharray": "1.5 3"}
_CHEVRON: dict[str, Any] = {"fill": "none", "stroke": ink.INK, "stroke_width": 1.5}
_LETTERING = 10

BOTTLENECK_KEY: Key = (rect(1, -5, 20, 10, rx=2, fill=ink.HATCHED, **_OUTLINE), "Bottleneck")
BETWEEN_KEYS: tuple[Key, ...] = (
    (swatch(ink.EMPTY, 3), "Empty run"),
    (swatch(ink.IDLE), "Between trips"),
)
DEPOT_KEYS: tuple[Key, ...] = (
    (tag("g", swatch(ink.EMPTY, 3), ink.depot(4, 0, 4)), "From or to the depot"),
    (path("M", 0, 0, "H", 22, **_DOTS), "At the depot"),
)


def shift_mark(x: float, y: float, minutes: int, size: float = 5) -> Markup:
    """A triangle that points the way that the trip has moved."""
    way = size if minutes > 0 else -size
    corners = x - way, y - size, x + way, y, x - way, y + size
    return path("M", *corners, "Z", fill=ink.SHIFT, stroke=ink.PAPER, stroke_linejoin="round")


def shift_in_words(minutes: int) -> str:
    return f"{abs(minutes):,} min {'later' if minutes > 0 else 'earlier'}"


SHIFT_KEY: Key = (tag("g", shift_mark(5, 0, -1), shift_mark(17, 0, 1)), "Moved earlier, later")


class Bars(NamedTuple):
    axis: Axis
    day: Day  # as it is run
    livery: Livery
    height: float  # of a row
    shifts: Int64Array | None = None  # by trip, in minutes

    def row(self, legs: Legs, y: float) -> Iterator[Markup]:
        """The legs of one vehicle, centred on `y`."""
        for start, end in zip(*legs.outings(), strict=True):
            left, right = self.axis.x(start), self.axis.x(end)
            yield self._bar(left, right - left, y, fill=ink.IDLE)
        if self.axis.days:
            yield self.axis.grid(y - self.height / 2, y + self.height / 2)
        shown = legs.take(legs.kind != PERIOD).between(self.axis.start, self.axis.end).each()
        for leg in shown:
            draw = {TRIP: self._trip, STAY: self._stay}.get(leg.kind, self._run)
            yield draw(leg, y)
        names = self._names(shown, y)
        yield tag("g", *names, font_size=_LETTERING, text_anchor="middle", pointer_events="none")
        nights = *legs.periods.start.tolist(), *legs.periods.end.tolist()
        if marks := [mark for leg in shown for mark in self._marks(leg, y, nights)]:
            yield tag("g", *marks, pointer_events="none")

    def _marks(self, leg: Leg, y: float, nights: tuple[int, ...]) -> Iterator[Markup]:
        left, right = self._span(leg)
        if minutes := self._shift(leg):
            yield shift_mark(right - 1 if minutes > 0 else left, y - self.height * 0.22, minutes)
        for edge, x in ((self.axis.start, left + 4), (self.axis.end, right - 8)):
            changes_row = edge in nights and leg.start < edge < leg.end
            if changes_row and leg.kind == TRIP and right - left > 12:
                yield path("M", x, y - 4, "l", 4, 4, -4, 4, **_CHEVRON)

    def _shift(self, leg: Leg) -> int:
        return 0 if self.shifts is None or leg.kind != TRIP else int(self.shifts[leg.trip])

    def _trip(self, leg: Leg, y: float) -> Markup:
        left, right = self._span(leg)
        route, name = int(self.livery.of[leg.trip]), ink.brief(self.livery.name(leg.trip))
        tip = f"Trip {ink.brief(self.day.trips.ids[leg.trip])}, vehicle {leg.vehicle}\n"
        tip += f"Route {name}\n" * bool(name)
        tip += self._way(leg._replace(end=leg.arrival(self.day)))
        if minutes := self._shift(leg):
            tip += f"\nMoved {shift_in_words(minutes)}"
        if leg.carried:
            tip += f"\nUnder way since {ink.counted(leg.carried, self.day.rules.repeat)} before"
        return self._bar(
            *(left, max(right - left - 1, 0.8), y),
            fill=self.livery.fill(route),
            class_="trip" + " bottleneck" * leg.in_bottleneck + " moved" * bool(minutes),
            data_route=route,
            tip=tip + "\nIn the bottleneck" * leg.in_bottleneck,
            **(_OUTLINE if leg.in_bottleneck else {}),
        )

    def _run(self, leg: Leg, y: float) -> Markup:
        left, right = self._span(leg)
        line = rect(left, y - 1.5, max(right - left, 1.5), 3)
        time, x = (leg.start, left) if leg.kind == PULL_OUT else (leg.end, right)
        width = self.axis.right - self.axis.left
        has_depot = leg.kind != DIRECT and self.axis.start <= time <= self.axis.end
        depot = [ink.depot(x, y, min(self.height / 4, 5, width / 100))] * has_depot
        lasting = ink.duration(leg.end - leg.start)
        tip = f"{RUN_NAMES[leg.kind]} of {lasting}, vehicle {leg.vehicle}\n{self._way(leg)}"
        kind = "empty" if leg.kind == DIRECT else "empty depot"
        return tag("g", line, *depot, fill=ink.EMPTY, tip=tip, class_=kind)

    def _stay(self, leg: Leg, y: float) -> Markup:
        left, right = self._span(leg)
        depot = ink.brief(self.day.places.names[leg.origin])
        parts = [
            self._bar(left, right - left, y, fill_opacity=0),
            path("M", left, y, "H", right, **_DOTS),
        ]
        if _width(depot) + 40 < right - left:
            middle, half = (left + right) / 2, _width(depot) / 2 + 2
            parts.append(self._bar(middle - half, 2 * half, y, fill=ink.PAPER))
            parts.append(text(depot, middle, y, "middle", fill=ink.MUTED, font_size=_LETTERING))
        when = f"{self.axis.label(leg.start)} to {self.axis.label(leg.end)}"
        tip = f"At {depot} for {ink.duration(leg.end - leg.start)}, vehicle {leg.vehicle}\n{when}"
        return tag("g", *parts, tip=tip, class_="stay")

    def _names(self, legs: list[Leg], y: float) -> Iterator[Markup]:
        """On each bar that has room. If none in a stretch on one route has, once across them."""
        for route, group in groupby(legs, lambda leg: leg.kind == TRIP and self._route(leg)):
            if route is False:
                continue
            stretch = list(group)
            labels = [label for leg in stretch for label in self._name(leg, y)]
            number = int(self.livery.of[stretch[0].trip])
            yield tag("g", *labels or self._name_across(stretch, y), data_route=number)

    def _name(self, leg: Leg, y: float) -> Iterator[Markup]:
        left, right = self._span(leg)
        route, trip = self._route(leg), self.day.trips.ids[leg.trip]
        choices = ((f"{route} · {trip}", 16), (route, 2)) if route else ((trip, 6),)
        for words, margin in choices:
            if _width(words) + margin < right - left:
                yield text(words, (left + right - 1) / 2, y)
                return

    def _name_across(self, stretch: list[Leg], y: float) -> Iterator[Markup]:
        left, right = self.axis.x(stretch[0].start), self.axis.x(stretch[-1].end)
        words = ink.shortened(self._route(stretch[0]), max(right - left - 4, 30) * 0.85, _LETTERING)
        width = _width(words) + 2
        # In a week, a stretch may be mostly nights, where a name would look like a trip.
        on_trips = sum(self.axis.x(leg.end) - self.axis.x(leg.start) for leg in stretch)
        if words and width < (on_trips if self.axis.days else right - left):
            fill = self.livery.fill(int(self.livery.of[stretch[0].trip]))
            halo = ink.THIN_HALO | {"stroke": fill}
            yield text(words, left + width / 2, y, **halo)

    def _route(self, leg: Leg) -> str:
        return self.livery.name(leg.trip)

    def _way(self, leg: Leg) -> str:
        here, there = (ink.brief(self.day.places.names[p]) for p in (leg.origin, leg.destination))
        since = leg.carried * self.day.period  # so that all pieces of a leg read alike
        start, end = self.axis.label(leg.start + since), self.axis.label(leg.end + since)
        return f"{start} {here}\n{end} {there}"

    def _span(self, leg: Leg) -> tuple[float, float]:
        return self.axis.x(leg.start), self.axis.x(leg.end)

    def _bar(self, left: float, width: float, y: float, **style: Any) -> Markup:
        height = self.height * 0.78
        return rect(left, y - height / 2, width, height, rx=min(2.0, width / 3), **style)


def _width(words: str) -> float:
    """Routes are named in digits and capitals, which are wider than most letters."""
    return ink.width_of(words, _LETTERING * 1.14)
