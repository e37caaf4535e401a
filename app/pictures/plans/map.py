"""A map of a plan's places, depots and empty runs, from coordinates alone."""

import math
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from app.fleet.day import Day
from app.fleet.measures import DIRECT
from app.fleet.plan import Plan
from app.flow.arrays import UNBOUNDED, Int64Array
from app.pictures import ink
from app.pictures.axis import round_numbers
from app.pictures.plans.frame import frame_of, strays
from app.pictures.plans.legs import PERIOD, Legs, choose_legs
from app.pictures.plans.lettering import Box, Lettering
from app.pictures.plans.period import period_of, times_within
from app.pictures.plans.spots import Spots, Ways, gather_spots, ways_of
from app.pictures.sheet import MARGIN, Sheet
from app.pictures.svg import Markup, path, rect, tag, text
from app.pictures.window import Window

MAX_WAYS = 400

_PADDING = 34
_NAMED = 3
_PIXELS_TO_A_NAME = 16_000
_WIDEST = 7
_FAR_METRES = 2_000_000

_TRIPS: dict[str, Any] = {"stroke": "#cdd5e0", "stroke_width": 1}
_DIRECT: dict[str, Any] = {"stroke": ink.PROOF, "stroke_opacity": 0.8}
_HOME: dict[str, Any] = {"stroke": ink.FLOW, "stroke_opacity": 0.5}
_PLACE: dict[str, Any] = {"fill": ink.PAPER, "stroke": ink.INK, "stroke_width": 1.2}


def map_picture(plan: Plan, window: Window) -> bytes:
    day, (_, legs) = plan.day, choose_legs(plan, window)
    if period := period_of(plan):
        legs = legs.take(legs.kind != PERIOD).between(*times_within(window, *period))
    elif legs.vehicles and (window.start, window.end) != (None, None):
        legs = legs.between(*window.times(int(legs.start.min()), int(legs.end.max())))
    rides, runs = legs.begun.rides, legs.begun.runs
    runs = runs.take(runs.end > runs.start)
    sheet = Sheet(window.width, _title(runs))

    calls = np.bincount(np.append(rides.origin, rides.destination), minlength=len(day.places.ids))
    is_depot = np.isin(np.arange(len(calls)), day.depots.place)
    wanted = np.union1d(np.append(legs.origin, legs.destination), _depots_of(day, legs))
    places, notes = _on_the_map(day, wanted)
    if len(places):
        inner = window.width - 2 * (MARGIN + _PADDING)
        tallest = max(0.62 * window.width, 420)
        frame = frame_of(day.places.lat[places], day.places.lon[places], inner, tallest)
        spots = gather_spots(places, frame, calls, is_depot)
        chart = _Chart(sheet, plan, legs, spots, calls)
        notes += chart.draw(runs, frame.height + 2 * _PADDING, frame.metres)
    for note in notes:
        sheet.note(note)
    return sheet.finish()


def _title(runs: Legs) -> str:
    if not len(runs.trip):
        return "No empty runs"
    return f"{ink.counted(len(runs.trip), 'empty run')}, {ink.duration(runs.seconds)} in all"


def _depots_of(day: Day, legs: Legs) -> Int64Array:
    """The places of the depots that serve these legs' pools, whether or not they are used."""
    depots = {depot for pool in np.unique(legs.pool).tolist() for depot in day.homes[pool]}
    return day.depots.place[sorted(depots)].astype(np.int64)


def _on_the_map(day: Day, wanted: Int64Array) -> tuple[Int64Array, list[str]]:
    """The places that can be drawn, and notes on the others."""
    is_known = np.isfinite(day.places.lat[wanted] + day.places.lon[wanted])
    known = wanted[is_known]
    if not len(wanted):
        return known, ["No vehicle runs in this window."]
    if not len(known):
        return known, ["No place has coordinates. Give a table of places: name, lat and lon."]
    is_stray = strays(day.places.lat[known], day.places.lon[known])
    left_out = {"with no coordinates": wanted[~is_known], "far from all others": known[is_stray]}
    notes = [
        f"Left off, {reason}: {_listed(day, places)}."
        for reason, places in left_out.items()
        if len(places)
    ]
    return known[~is_stray], notes


def _listed(day: Day, places: Int64Array) -> str:
    names = ", ".join(ink.shortened(day.places.names[place], 200) for place in places[:_NAMED])
    return names + f" and {len(places) - _NAMED:,} more" * (len(places) > _NAMED)


class _Chart:
    """All that is inside the map's border, which is the origin of its coordinates."""

    def __init__(
        self, sheet: Sheet, plan: Plan, legs: Legs, spots: Spots, calls: Int64Array
    ) -> None:
        self._sheet, self._plan, self._legs, self._spots = sheet, plan, legs, spots
        self._names = [ink.brief(plan.day.places.names[place]) for place in spots.place]
        self._points = list(zip(spots.x + _PADDING, spots.y + _PADDING, strict=True))
        self._calls = np.bincount(spots.of + 1, calls)[1:].astype(np.int64)
        self._depot = {place: k for k, place in enumerate(plan.day.depots.place.tolist())}

    def draw(self, runs: Legs, height: float, metres: float) -> list[str]:
        """Returns notes on what is not drawn as it is."""
        sheet, width = self._sheet, self._sheet.width - 2 * MARGIN
        home = ways_of(runs.take(runs.kind != DIRECT), self._spots)
        direct = ways_of(runs.take(runs.kind == DIRECT), self._spots)
        most = max(home.legs.max(initial=1), direct.legs.max(initial=1))
        self._legend(int(most))
        lettering = Lettering(Box(4, 2, width - 4, height - 2))
        marks = list(self._marks(lettering, int(width * height / _PIXELS_TO_A_NAME) + 6))
        sheet.add(
            rect(0, 0, width, height, rx=8, fill=ink.STRIPE),
            self._trips(),
            tag("g", *self._runs(home, most, "depot run"), **_HOME, stroke_dasharray="7 2.5"),
            tag("g", *self._runs(direct, most, "empty run"), **_DIRECT, stroke_linecap="round"),
            *reversed(marks),
            tag("g", *lettering.labels, pointer_events="none", **ink.THIN_HALO),
            _scale_bar(metres, width / 4, height + 18),
            text("North is up", width, height + 18, "end", fill=ink.MUTED, font_size=11),
            transform=f"translate({MARGIN} {sheet.y:.0f})",
        )
        sheet.y += height + 28

        notes = []
        drawn = home.legs[:MAX_WAYS].sum() + direct.legs[:MAX_WAYS].sum()
        if missing := len(runs.trip) - int(drawn):
            notes.append(
                f"Not drawn: {ink.counted(missing, 'empty run')}, too short to see, to a place "
                f"that is left off, or not on the {MAX_WAYS} ways most used."
            )
        if height * metres > _FAR_METRES:
            notes.append("The scale is true at the middle latitude.")
        return notes

    def _legend(self, most: int) -> None:
        line = "M", 0, 0, "H", 22
        keys = [
            (tag("circle", cx=11, r=4, **_PLACE), "Place"),
            (path(*line, **_TRIPS | {"stroke_width": 2}), "Trips"),
            (path(*line, **_DIRECT, stroke_width=3), "Empty runs"),
        ]
        if self._depot:
            dashed = path(*line, **_HOME, stroke_width=3, stroke_dasharray="7 2.5")
            keys += [(ink.depot(11, 0, 7), "Depot"), (dashed, "Depot runs")]
        if most > 1:
            widest = path(*line, stroke=ink.FAINT, stroke_width=_thickness(most, most))
            keys.append((widest, ink.counted(most, "run")))
        self._sheet.legend(keys)
        self._sheet.y -= 6

    def _trips(self) -> Markup:
        ways = ways_of(self._legs.rides, self._spots)
        pairs = zip(ways.one[:MAX_WAYS], ways.other[:MAX_WAYS], strict=True)
        steps = (s for a, b in pairs for s in ("M", *self._points[a], "L", *self._points[b]))
        return path(*steps, fill="none", **_TRIPS)

    def _runs(self, ways: Ways, most: int, noun: str) -> Iterator[Markup]:
        for one, other, count, seconds in zip(*(c[:MAX_WAYS].tolist() for c in ways), strict=True):
            ends = f"Between {self._names[one]}\nand {self._names[other]}"
            yield path(
                *("M", *self._points[one], "L", *self._points[other]),
                stroke_width=_thickness(count, most),
                tip=f"{ink.counted(count, noun)}, {ink.duration(seconds)}\n{ends}",
                class_="way",
            )

    def _marks(self, lettering: Lettering, names: int) -> Iterator[Markup]:
        """Depots and the busiest places come first, and so are the ones to be named."""
        places, written = self._spots.place.tolist(), set[str]()
        for place, (x, y) in zip(places, self._points, strict=True):
            if place in self._depot:
                lettering.keep_clear(x, y, 9)
        for spot, (place, (x, y)) in enumerate(zip(places, self._points, strict=True)):
            name, calls = self._names[spot], int(self._calls[spot])
            if place in self._depot:
                held = self._held(self._depot[place])
                tip = f"Depot {name}\n{held}"
                yield ink.depot(x, y, 9, stroke=ink.PAPER, stroke_width=2, tip=tip, class_="depot")
                lettering.write(name, x, y, 9, font_weight=700)
                continue
            others = int(self._spots.size[spot]) - 1
            tip = name + f"\nand {ink.counted(others, 'place')} close by" * (others > 0)
            tip += f"\n{calls:,} departures and arrivals"
            radius = 2 + 5 * math.sqrt(calls / max(self._calls.max(), 1))
            yield tag("circle", cx=x, cy=y, r=radius, tip=tip, class_="place", **_PLACE)
            if len(lettering.labels) < names and name not in written:
                lettering.write(name, x, y, radius)
                written.add(name)

    def _held(self, depot: int) -> str:
        homes, capacity = self._plan.blocks.home, self._plan.day.depots.capacity[depot]
        held = ink.counted(int(np.count_nonzero(homes == depot)), "vehicle")
        return held + f", with room for {capacity:,}" * int(capacity != UNBOUNDED)


def _thickness(count: int, most: int) -> float:
    """In proportion, above a hairline. A few runs never look like many."""
    return 1 + (_WIDEST - 1) * count / max(most, 6)


def _scale_bar(metres: float, room: float, y: float) -> Markup:
    *_, length = takewhile(lambda each: each <= max(room * metres, 1), round_numbers())
    words = f"{length // 1000:,} km" if length >= 1000 else f"{length} m"
    pixels = length / metres
    bar = path("M", 0, y - 4, "V", y + 2, "H", pixels, "V", y - 4, fill="none", stroke=ink.INK)
    return tag("g", bar, text(words, pixels + 8, y, font_size=11), class_="scale")
