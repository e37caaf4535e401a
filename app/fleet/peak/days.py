"""A feed's distinct days: its dates, grouped by the trips that run on them."""

from dataclasses import replace
from functools import cache
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from app.fleet.calendar import Calendar, Exceptions, Weeks
from app.fleet.day import routes_of
from app.fleet.pools import pools_of
from app.fleet.rules import Rules
from app.fleet.shifting.fixed import is_fixed
from app.fleet.timetable import Feed, Timetable
from app.flow.arrays import Int64Array


class Days(NamedTuple):
    date: Int64Array  # all that have trips, ascending
    day: Int64Array  # by date: its distinct day. They are numbered by first date.
    first_date: Int64Array  # by distinct day


def distinct_days(timetable: Timetable, feed: Feed, rules: Rules) -> Days:
    kind, calendar = _kinds(timetable, feed, rules), feed.calendar
    dates, _ = calendar.busy_days()
    _, first, pattern = np.unique(
        _patterns(calendar, dates), return_index=True, return_inverse=True
    )
    numbers: dict[bytes, int] = {}

    @cache
    def number_of(services: bytes) -> int:
        running = np.unpackbits(np.frombuffer(services, np.uint8)).astype(np.bool_)
        trips = sha256(np.sort(kind[running[feed.service]]).tobytes()).digest()
        return numbers.setdefault(trips, len(numbers))

    day = np.empty(len(first), np.int64)
    for each in np.argsort(first):
        day[each] = number_of(np.packbits(calendar.services_on(dates[first[each]])).tobytes())
    day = day[pattern]
    return Days(dates, day, dates[np.unique(day, return_index=True)[1]])


def on_one_date(timetable: Timetable, feed: Feed, date: int) -> Timetable:
    """With a calendar of that date alone. To select a day is to go through the whole of one."""
    running = np.flatnonzero(feed.calendar.services_on(date)).astype(np.uint32)
    calendar = Calendar(
        feed.calendar.trips,
        Weeks._make(column[:0] for column in feed.calendar.weeks),
        Exceptions(running, np.full(len(running), date), np.ones(len(running), np.bool_)),
    )
    return replace(timetable, feed=feed._replace(calendar=calendar))


def _patterns(calendar: Calendar, dates: Int64Array) -> Int64Array:
    """By date. Those that share a number have the same services, so few need to be looked at.

    From one start or end of a service to the next, only the weekday and the exceptions matter.
    """
    changes = np.unique(np.append(calendar.weeks.start, calendar.weeks.end + 1))
    weekly = 7 * np.searchsorted(changes, dates, "right") + dates % 7
    service, date, runs = calendar.exceptions
    order = np.lexsort((service, date))
    excepted, first = np.unique(date[order], return_index=True)
    rows = (2 * service.astype(np.int64) + runs)[order]
    numbers: dict[bytes, int] = {}
    exceptions = np.zeros(len(dates), np.int64)
    sets = [
        numbers.setdefault(own.tobytes(), len(numbers) + 1) for own in np.split(rows, first)[1:]
    ]
    exceptions[np.isin(dates, excepted)] = np.array(sets, np.int64)[np.isin(excepted, dates)]
    return weekly << 32 | exceptions


def _kinds(timetable: Timetable, feed: Feed, rules: Rules) -> Int64Array:
    """By trip. One can stand in for another of its kind, and the day needs as many vehicles."""
    own = np.arange(len(feed.service))
    same = own if feed.original is None else feed.original
    # An in-seat transfer is between two very trips, and a depot may be for a route.
    same = np.where(np.isin(own, feed.in_seat), len(own) + own, same)
    columns = [same, pools_of(timetable, rules).of] + [feed.route.of] * any(timetable.depots.pool)
    if rules.shift_minutes:
        columns.append(is_fixed(timetable.trips, routes_of(timetable), rules).astype(np.int64))
    kind = np.zeros(len(own), np.int64)
    for column in columns:
        kind = np.unique(kind << 32 | column, return_inverse=True)[1]
    return kind
