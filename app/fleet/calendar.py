"""Which services run on which dates. A date is its ordinal, as `date.toordinal` gives it."""

from datetime import date
from typing import NamedTuple

import numpy as np

from app.errors import Fault, NoServiceError
from app.flow.arrays import BoolArray, IndexArray, Int64Array

_DATES_SUGGESTED = 5
_DATES_COMPARED = 4000


class Weeks(NamedTuple):
    """calendar.txt: at most one row for each service."""

    service: IndexArray
    start: Int64Array
    end: Int64Array
    weekdays: Int64Array  # bit 0 is Monday


class Exceptions(NamedTuple):
    """calendar_dates.txt: at most one row for each service and date."""

    service: IndexArray
    day: Int64Array
    runs: BoolArray


class Calendar(NamedTuple):
    trips: Int64Array  # by service
    weeks: Weeks
    exceptions: Exceptions
    default_day: int | None = None  # where it is not the first with the most trips

    def services_on(self, day: int) -> BoolArray:
        services = np.arange(len(self.trips), dtype=np.uint32)
        running = self._by_week(services, np.full(len(services), day))
        today = self.exceptions.day == day
        running[self.exceptions.service[today]] = self.exceptions.runs[today]
        return running

    def busy_days(self) -> tuple[Int64Array, Int64Array]:
        """The dates that have trips, ascending, and how many each has."""
        weeks, exceptions = self.weeks, self.exceptions
        known = np.concatenate((weeks.start, weeks.end, exceptions.day))
        if not len(known):
            return known, known
        days = np.arange(known.min(), known.max() + 2)
        counts = np.zeros(len(days), np.int64)
        for weekday in range(7):
            trips = self.trips[weeks.service] * (weeks.weekdays >> weekday & 1)
            change = np.zeros(len(days), np.int64)
            np.add.at(change, weeks.start - days[0], trips)
            np.subtract.at(change, weeks.end + 1 - days[0], trips)
            counts += change.cumsum() * ((days - 1) % 7 == weekday)
        effect = exceptions.runs.astype(np.int64) - self._by_week(
            exceptions.service, exceptions.day
        )
        np.add.at(counts, exceptions.day - days[0], effect * self.trips[exceptions.service])
        return days[counts > 0], counts[counts > 0]

    def busiest_without_duplicates(self, service: IndexArray, original: IndexArray) -> int:
        """The first date with the most distinct trips and, of those, the fewest duplicates.

        `service` and `original` are given by trip, and duplicates share their original.
        """
        has_twin = np.bincount(original)[original] > 1
        service, original = service[has_twin], original[has_twin]
        days, counts = self.busy_days()
        # Any other date is like the one a week before it.
        changes = (self.weeks.start, self.weeks.end, self.exceptions.day)
        fresh = np.flatnonzero(
            np.isin(days, np.unique(np.concatenate(changes))[:, None] + range(8))
        )
        fresh = fresh[np.argsort(-counts[fresh], kind="stable")][:_DATES_COMPARED]
        best = (0, 0, 0)
        for day, count in zip(days[fresh].tolist(), counts[fresh].tolist(), strict=True):
            if count < best[0]:
                break
            running = original[self.services_on(day)[service]]
            duplicates = len(running) - int(np.count_nonzero(np.bincount(running)))
            best = max(best, (count - duplicates, -duplicates, -day))
        return -best[2]

    def choose(self, wanted: str | None, span: int = 1) -> str:
        """`wanted` if `span` dates from it have trips, or by default the first of the busiest."""
        days, counts = self.busy_days()
        busiest = iso(self.default_day or days[counts.argmax()])
        if wanted is None:
            return busiest
        ahead = days - date.fromisoformat(wanted).toordinal()
        if not ((ahead >= 0) & (ahead < span)).any():
            nearest = np.sort(days[np.argsort(np.abs(ahead), kind="stable")[:_DATES_SUGGESTED]])
            message = (
                f"No trips run {'on' if span == 1 else 'in the week from'} {wanted}. "
                "The nearest dates with some are "
                f"{', '.join(map(iso, nearest))}; service lasts from {iso(days[0])} to "
                f"{iso(days[-1])}, and the busiest date is {busiest}."
            )
            raise NoServiceError([Fault("date", message)])
        return wanted

    def _by_week(self, service: IndexArray, day: Int64Array) -> BoolArray:
        start, end, weekdays = rows = np.zeros((3, len(self.trips)), np.int64)
        rows[:, self.weeks.service] = self.weeks[1:]
        on_weekday = weekdays[service] >> (day - 1) % 7 & 1 == 1
        running: BoolArray = on_weekday & (start[service] <= day) & (day <= end[service])
        return running


def iso(day: int) -> str:
    return date.fromordinal(day).isoformat()
