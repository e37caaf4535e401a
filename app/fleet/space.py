"""Places as points in space, where the straight line between two bounds the empty run."""

from typing import TypeVar

import numpy as np

from app.fleet.day import Day
from app.fleet.distance import EARTH_RADIUS_METRES
from app.fleet.sets import union
from app.fleet.timetable import MAX_SECONDS
from app.flow.arrays import FloatArray, IndexArray, Int64Array

Metres = TypeVar("Metres", float, FloatArray)

SLACK_METRES = 1e-6
"""More than rounding can set a chord apart from the haversine formula, except near the antipode."""

_CURVE_BITS = 20


def points_of(day: Day) -> FloatArray:
    """By place, in metres: east, north and up at the middle of them all. NaN if unknown."""
    lat, lon = np.radians(day.places.lat), np.radians(day.places.lon)
    known = ~np.isnan(lat + lon)
    mid_lat, mid_lon = (np.median(each[known]) if known.any() else 0 for each in (lat, lon))
    east, outward = np.cos(lat) * np.sin(lon - mid_lon), np.cos(lat) * np.cos(lon - mid_lon)
    north = np.sin(lat) * np.cos(mid_lat) - outward * np.sin(mid_lat)
    up = np.sin(lat) * np.sin(mid_lat) + outward * np.cos(mid_lat)
    points: FloatArray = EARTH_RADIUS_METRES * np.stack((east, north, up), axis=1)
    return points


def in_curve_order(group: IndexArray, points: FloatArray) -> Int64Array:
    """By group, then along a Hilbert curve: any stretch of that order lies close together."""
    flat = np.nan_to_num(points[:, :2])
    flat -= flat.min(axis=0, initial=0)
    x, y = (flat.T * ((2**_CURVE_BITS - 1) / flat.max(initial=1))).astype(np.int64)
    along = np.zeros(len(x), np.int64)
    for bit in reversed(range(_CURVE_BITS)):
        right, upper = x >> bit & 1, y >> bit & 1
        along = along << 2 | 3 * right ^ upper
        # Each lower quarter holds the curve turned, and the right one mirrored as well.
        x, y = np.where(upper, (x, y), (y ^ -right, x ^ -right))
    return np.lexsort((along, group))


def longest_run(day: Day) -> int:
    """Seconds that no empty run between two trips exceeds."""
    rules, trips = day.rules, day.trips
    used = points_of(day)[union(trips.origin, trips.destination)]
    across = np.linalg.norm(np.nan_to_num(np.fmax.reduce(used) - np.fmin.reduce(used)))
    seconds = longest_arc(float(across)) / (rules.empty_speed_kmh / 3.6) + 1
    seconds = max(seconds, day.empty_runs.seconds.max(initial=0))
    latest = MAX_SECONDS if day.period else trips.depart.max()
    return int(min(seconds, day.most_empty_seconds, latest, MAX_SECONDS))


def longest_arc(chord: Metres) -> Metres:
    """At least the great circle over each chord, as asin(x) <= x + 0.6 x^3."""
    return chord * (1 + 0.6 * (chord / (2 * EARTH_RADIUS_METRES)) ** 2) + SLACK_METRES
