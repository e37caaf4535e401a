"""`Day.empty_seconds` for kernels.

They measure by the chord, which can differ from the haversine formula in the last digits. Where
that could tip a run into another second they note a *doubt*, and the day has the last word.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from app.fleet.day import NO_RUN, Day
from app.fleet.distance import EARTH_RADIUS_METRES
from app.fleet.space import SLACK_METRES, points_of
from app.flow.arrays import FloatArray, Int64Array
from app.flow.kernel import primitive, signed

Found = TypeVar("Found")

_DIAMETER = 2.0 * EARTH_RADIUS_METRES
_NO_DOUBT = -1


class Scale(NamedTuple):
    point: FloatArray  # by place
    site: Int64Array  # by place: the same for those with the very same coordinates
    same_place: float  # metres
    speed: float  # metres a second
    most: int  # seconds
    routes: Int64Array  # as in `EmptyRuns`: those of the table, and those that were in doubt
    seconds: Int64Array
    doubts: Int64Array  # a hash table of routes; the last row is filled if one found no room
    guesses: Int64Array


class Ruler:
    def __init__(self, day: Day) -> None:
        rules, self._day = day.rules, day
        self.scale = Scale(
            points_of(day),
            np.unique(day.places.lat + 1j * day.places.lon, return_inverse=True)[1],
            float(rules.same_place_metres),
            rules.empty_speed_kmh / 3.6,
            int(day.most_empty_seconds),
            *(np.array(column, np.int64) for column in day.empty_runs),
            *np.full((2, 1024), _NO_DOUBT),
        )

    def exactly(self, search: Callable[[Scale], Found]) -> Found:
        """What `search` finds once every run that it timed is as the day has it."""
        while True:
            found = search(self.scale)
            if self._settle_doubts():
                return found

    def _settle_doubts(self) -> bool:
        """Returns whether all guesses were right."""
        scale = self.scale
        noted = np.flatnonzero(scale.doubts[:-1] != _NO_DOUBT)
        if not len(noted):
            return True
        ends = np.divmod(scale.doubts[noted], len(scale.point))
        seconds = self._day.empty_seconds(*(end.astype(np.uint32) for end in ends))
        routes, is_full = np.append(scale.routes, scale.doubts[noted]), scale.doubts[-1] >= 0
        order = np.argsort(routes)
        doubts, guesses = np.full((2, len(scale.doubts) * (8 if is_full else 1)), _NO_DOUBT)
        self.scale = scale._replace(
            routes=routes[order],
            seconds=np.append(scale.seconds, seconds)[order],
            doubts=doubts,
            guesses=guesses,
        )
        return not is_full and bool((seconds == scale.guesses[noted]).all())


@primitive
def run_seconds(scale: Scale, origin: int, destination: int) -> int:
    """Or NO_RUN. Both places have coordinates."""
    route = signed(origin) * len(scale.point) + destination
    entry = first_at_least(scale.routes, 0, len(scale.routes), route)
    if entry < len(scale.routes) and scale.routes[entry] == route:
        return signed(scale.seconds[entry]) if scale.seconds[entry] <= scale.most else NO_RUN
    if scale.site[origin] == scale.site[destination]:
        return 0
    square = 0.0
    for axis in range(3):
        square += (scale.point[origin, axis] - scale.point[destination, axis]) ** 2
    sine = min(math.sqrt(square) / _DIAMETER, 1.0)
    arc = sine * (1 + sine**2 * (1 / 6 + 3 / 40 * sine**2)) if sine < 0.005 else math.asin(sine)
    metres, slack = _DIAMETER * arc, SLACK_METRES if sine < 0.99 else 1.0
    guess = _seconds_for(scale, metres - slack)
    if guess != _seconds_for(scale, metres + slack):
        guess, row = _seconds_for(scale, metres), route % (len(scale.doubts) - 1)
        row = row if scale.doubts[row] in (_NO_DOUBT, route) else -1
        scale.doubts[row], scale.guesses[row] = route, guess
    return guess


@primitive
def _seconds_for(scale: Scale, metres: float) -> int:
    seconds = 0.0 if metres <= scale.same_place else np.ceil(metres / scale.speed)
    return int(seconds) if seconds <= scale.most else NO_RUN


@primitive
def first_at_least(ascending: Int64Array, start: int, stop: int, value: int) -> int:
    """The first position in start:stop with at least `value`, or `stop`."""
    while start < stop:
        middle = (start + stop) >> 1
        if ascending[middle] < value:
            start = middle + 1
        else:
            stop = middle
    return start
