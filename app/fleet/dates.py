"""A feed's trips on the date of a plan, or on each date of its week."""

from datetime import date
from typing import NamedTuple

import numpy as np

from app.fleet.calendar import iso
from app.fleet.rules import Rules
from app.fleet.timetable import DAY_SECONDS, Feed, InSeat, Trips
from app.flow.arrays import Int64Array, stacked

DATE_MARK = "#"
"""Between a trip's id and its date, in a week."""


class Dated(NamedTuple):
    which: Int64Array  # by trip: its number in the timetable
    trips: Trips  # with times from the start of the first date
    in_seat: InSeat  # as listed, within each date


def trips_on(feed: Feed, day: int) -> Int64Array:
    return np.flatnonzero(feed.calendar.services_on(day)[feed.service])


def _dates(rules: Rules) -> range:
    first = rules.service_day or 0
    return range(first, min(first + rules.days, date.max.toordinal() + 1))


def trips_by_date(feed: Feed, rules: Rules) -> dict[int, Int64Array]:
    return {day: trips_on(feed, day) for day in _dates(rules)}


def date_suffixes(rules: Rules) -> list[str]:
    """What each date of a week adds to its trips' ids. A single day has none."""
    return [DATE_MARK + iso(day) for day in _dates(rules) if rules.days > 1]


def dated_trips(all_trips: Trips, feed: Feed, rules: Rules) -> Dated:
    dates = trips_by_date(feed, rules)
    which, sizes = np.concatenate([*dates.values()]), [*map(len, dates.values())]
    trips, starts = all_trips.take(which), np.cumsum([0, *sizes[:-1]])
    transfers = (
        [ends + start for ends in feed.in_seat.among(each)]
        for each, start in zip(dates.values(), starts, strict=True)
    )
    if suffixes := date_suffixes(rules):
        later = DAY_SECONDS * np.repeat(np.arange(len(dates)), sizes)
        ids = [
            all_trips.ids[trip] + suffix
            for each, suffix in zip(dates.values(), suffixes, strict=True)
            for trip in each.tolist()
        ]
        trips = trips._replace(ids=ids, depart=trips.depart + later, arrive=trips.arrive + later)
    return Dated(which, trips, InSeat._make(stacked(*transfers)))
