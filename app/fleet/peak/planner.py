"""The plan of the date that needs the most vehicles."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic

import numpy as np

from app.errors import Fault, InvalidInputError, NoPlanError
from app.fleet.bottleneck import peak
from app.fleet.calendar import iso
from app.fleet.dates import trips_on
from app.fleet.day import select_day
from app.fleet.peak.count import Count, count_vehicles
from app.fleet.peak.days import Days, distinct_days, on_one_date
from app.fleet.peak.record import NO_COUNT, Survey
from app.fleet.peak.remarks import cautions, date_in_words, with_date
from app.fleet.planned import Means, Planned
from app.fleet.rules import Rules
from app.fleet.timetable import Feed, Timetable
from app.fleet.watch import Standing

PlanDate = Callable[[Timetable, Rules, Means], Planned]

MOST_DATES = 10_000
"""That a plan keeps, besides the first of each distinct day. A calendar may have millions."""


def plan_peak(timetable: Timetable, rules: Rules, means: Means, plan_date: PlanDate) -> Planned:
    feed, began = timetable.feed, monotonic()
    assert feed is not None
    means.progress("expand")
    days = distinct_days(timetable, feed, rules)
    dates: list[int] = days.first_date.tolist()
    means.progress("solve")
    counts = _count_days(timetable, feed, rules, means, dates)
    uncounted = [date for date in dates if date not in counts]
    chosen = uncounted[0] if uncounted else max(dates, key=lambda date: _need(counts[date]))

    left = means.watch.time_limit_seconds - (monotonic() - began)
    means = means._replace(watch=means.watch._replace(time_limit_seconds=left))
    with _naming(chosen):
        planned = plan_date(timetable, replace(rules, date=iso(chosen)), means)
    if not (plan := planned.plan):
        unfit = [date for date in dates if date != chosen and not counts[date].fits_depots]
        return with_date(planned, chosen, unfit)
    counts.setdefault(chosen, Count(plan.fewest, is_exact=len(plan.day.layers) == 1))
    survey = _survey(feed, days, [counts[date] for date in dates])
    warnings = plan.warnings + cautions(survey, dates.index(chosen), plan)
    return planned._replace(plan=replace(plan, survey=survey, warnings=warnings))


def _count_days(
    timetable: Timetable, feed: Feed, rules: Rules, means: Means, dates: list[int]
) -> dict[int, Count]:
    """By first date. A day that is surely the peak is left out, since its plan will count it."""
    counts, began, most = dict[int, Count](), monotonic(), 0
    counting = replace(rules, date=None, objective="vehicles")
    for date in sorted(dates, key=lambda date: len(trips_on(feed, date))):
        with _naming(date):
            day = select_day(on_one_date(timetable, feed, date), counting)
            is_last = len(counts) == len(dates) - 1 and not rules.shift_minutes
            if is_last and all(c.fits_depots for c in counts.values()) and peak(day).units > most:
                break
            counts[date] = count_vehicles(day, means)
        most = max(most, counts[date].vehicles)
        if not rules.shift_minutes:  # which may do with fewer
            means.watch.report(Standing(monotonic() - began, None, None, most, None))
    return counts


def _need(count: Count) -> tuple[bool, bool, int]:
    """A day that has no plan needs more than any that has one."""
    return count.vehicles == NO_COUNT, not count.fits_depots, count.vehicles


def _survey(feed: Feed, days: Days, counts: list[Count]) -> Survey:
    is_kept = np.isin(days.date, days.first_date)
    is_kept[:MOST_DATES] = True
    last_date, trips, duplicates = np.zeros((3, len(counts)), np.int64)
    np.maximum.at(last_date, days.day, days.date)
    for day, date in enumerate(days.first_date.tolist()):
        running = trips_on(feed, date)
        trips[day] = len(running)
        if feed.original is not None:
            duplicates[day] = len(running) - np.count_nonzero(np.bincount(feed.original[running]))
    vehicles, is_exact, fits_depots = map(np.array, zip(*counts, strict=True))
    return Survey(
        date=days.date[is_kept],
        day=days.day[is_kept],
        date_count=np.bincount(days.day),
        last_date=last_date,
        trips=trips,
        duplicates=duplicates,
        vehicles=vehicles,
        is_exact=is_exact,
        fits_depots=fits_depots,
    )


@contextmanager
def _naming(date: int) -> Iterator[None]:
    """An error says which date it is about, as the user has chosen none."""
    on = f"On {date_in_words(date)}: "
    try:
        yield
    except NoPlanError as error:
        raise NoPlanError(f"{on}{error}") from None
    except InvalidInputError as error:
        raise type(error)([Fault(place, on + text) for place, text in error.faults]) from None
