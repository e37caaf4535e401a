"""The trips that may not shift, and how far the others may."""

from collections import Counter
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from app.errors import Fault, InvalidInputError
from app.fleet.day import Day, routes_of
from app.fleet.rules import Rules
from app.fleet.timetable import MAX_SECONDS, Routes, Timetable, Trips
from app.fleet.warnings import Warnings, naming
from app.fleet.words import listed
from app.flow.arrays import BoolArray, Int64Array

_MOST_COMPARED = 20_000  # ids, in search of one that is spelt alike


class Leeway(NamedTuple):
    """By trip: its shift is within these minutes."""

    least: Int64Array
    most: Int64Array


def require_known(timetable: Timetable, rules: Rules) -> None:
    """Refuse an id in `fixed` that is no trip and no route of the timetable."""
    if not rules.fixed:
        return
    trips, routes = timetable.trips, routes_of(timetable)
    known = {*trips.ids, *_listed_ids(trips), *routes.ids, *_by_name(routes)} - {""}
    if not (unknown := [name for name in dict.fromkeys(rules.fixed) if name not in known]):
        return
    first = unknown[0]
    if first and (sharing := [i for i, name in zip(*routes[:2], strict=True) if name == first]):
        message = f"{naming(f'Routes named {first}', sharing, len(sharing))} Give their ids."
    else:
        message = naming("These are no trips or routes of the timetable", unknown, len(unknown))
        candidates = sorted(known) if len(known) <= _MOST_COMPARED else routes.ids
        alike = get_close_matches(first[:100], candidates)
        message += " Give the ids of trips or routes, as the timetable spells them."
        message += f" The nearest to the first: {listed(alike)}." * bool(alike)
    raise InvalidInputError([Fault("fixed", message)])


def is_fixed(
    trips: Trips, routes: Routes, rules: Rules, warnings: Warnings | None = None
) -> BoolArray:
    """By trip."""
    given = set(rules.fixed)
    if not given:
        return np.zeros(len(trips.ids), np.bool_)
    listed_ids = _listed_ids(trips)
    of_trips, by_name = given & {*trips.ids, *listed_ids}, _by_name(routes)
    names = sorted((given - of_trips - set(routes.ids)) & by_name.keys())
    if warnings:
        warnings.add(
            "Entries of `fixed` that are no ids, and were taken as the names of routes",
            [f"{name} (route {by_name[name]})" for name in names],
            "Give the ids to be sure.",
        )
        warnings.add(
            "Entries of `fixed` that are the id of both a trip and a route",
            sorted(of_trips & set(routes.ids)),
            "Both keep their times.",
        )
    route_ids = given | {by_name[name] for name in names}
    by_route = np.array([route in route_ids for route in routes.ids])
    by_trip = [not given.isdisjoint(ids) for ids in zip(trips.ids, listed_ids, strict=True)]
    fixed: BoolArray = by_route[routes.of] | np.array(by_trip)
    return fixed


def leeway_of(day: Day, warnings: Warnings | None = None) -> Leeway:
    """No trip departs before the day begins."""
    fixed = is_fixed(day.trips, day.known_routes, day.rules, warnings)
    minutes = np.where(fixed, 0, day.rules.shift_minutes)
    room = np.maximum(MAX_SECONDS - day.trips.arrive, 0)
    return Leeway(-np.minimum(minutes, day.trips.depart // 60), np.minimum(minutes, room // 60))


def _listed_ids(trips: Trips) -> list[str]:
    """By trip: its id, or for a run of a frequency, that of the trip which it repeats."""
    runs = zip(trips.ids, trips.is_run.tolist(), strict=True)
    return [name.rpartition("@")[0] if is_run else name for name, is_run in runs]


def _by_name(routes: Routes) -> dict[str, str]:
    """The id of each route that shares its name with no other."""
    uses = Counter(routes.names)
    return {name: i for i, name in zip(routes.ids, routes.names, strict=True) if uses[name] == 1}
