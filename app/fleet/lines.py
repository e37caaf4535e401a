"""The time-space structure of a day.

Each pool has two *lines* at each place, along which its vehicles wait: one of the times when they
become free there, and one of the departures from there. A trip leads from a line of departures to
a line of arrivals. A *link* leads back, by an empty run or by staying put. Since no link starts on
a line of departures, two empty runs can never follow each other.

Between two lines, a link is needed only from the last arrival that makes each departure, for
earlier ones can wait for that. Even so there are too many to list, and `links` finds those wanted.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.links.outlook import Outlook, outlooks
from app.fleet.links.ruler import Ruler, first_at_least
from app.fleet.reach import Groups, Spots, by_pool, spots_of
from app.flow.arrays import BoolArray, IndexArray, Int64Array, stacked
from app.flow.kernel import kernel, primitive
from app.flow.network import TIME_BITS, TIME_MASK, stamp


class Lines(NamedTuple):
    """Lines are ordered by pool and place, and their events by time."""

    pool: IndexArray  # by line
    place: IndexArray  # by line
    first: Int64Array  # the events of line k are first[k]:first[k + 1]
    line: IndexArray  # by event
    time: Int64Array  # by event
    event: IndexArray  # by trip


class Links(NamedTuple):
    arrival: Int64Array  # an event
    departure: Int64Array  # an event that it is in time for
    seconds: Int64Array

    def take(self, which: Int64Array | BoolArray) -> "Links":
        return Links._make(column[which] for column in self)


NO_LINKS = Links._make(np.zeros((3, 0), np.int64))


class Partners(NamedTuple):
    """Events, each beside a line of the other side that has a run with its own."""

    event: Int64Array
    line: Int64Array


NO_PARTNERS = Partners(np.zeros(0, np.int64), np.zeros(0, np.int64))


class Layout(NamedTuple):
    arrivals: Lines
    departures: Lines
    ruler: Ruler
    ahead: Outlook  # from the arrivals
    behind: Outlook  # from the departures
    most: int  # links at a time


def lay_out(day: Day, most: int, groups: Groups | None = None) -> Layout:
    """With `groups`, the lines are theirs and not the pools'."""
    groups = groups or by_pool(day)
    arrivals = lines_of(day, groups.arriving, day.trips.destination, day.ready)
    departures = lines_of(day, groups.departing, day.trips.origin, day.trips.depart)
    return layout_of(day, arrivals, departures, most)


def layout_of(day: Day, arrivals: Lines, departures: Lines, most: int) -> Layout:
    ruler = Ruler(day)
    spots = (Spots(lines.pool, lines.place) for lines in (arrivals, departures))
    return Layout(arrivals, departures, ruler, *outlooks(day, ruler.scale, *spots), most)


def links_of(day: Day, layout: Layout, ahead: Partners, behind: Partners = NO_PARTNERS) -> Links:
    """The links from arrivals to the lines `ahead`, and to departures from the lines `behind`.

    An event that is in time for nothing on its line has none.
    """
    origin, goal = layout.arrivals.line[ahead.event], layout.departures.line[behind.event]
    return distinct(
        layout,
        _links(day, layout, origin.astype(np.int64), ahead.line, ahead.event, True),
        _links(day, layout, behind.line, goal.astype(np.int64), behind.event, False),
    )


def _links(
    day: Day, layout: Layout, origin: Int64Array, goal: Int64Array, event: Int64Array, forward: bool
) -> Links:
    """The two lines have a run between them. `event` is on the first if `forward`."""
    arrivals, departures, *_ = layout
    is_new = np.diff(origin << 32 | goal, prepend=-1) != 0  # A pair's links often come in a row.
    seconds = day.empty_seconds(arrivals.place[origin[is_new]], departures.place[goal[is_new]])
    seconds = seconds[is_new.cumsum() - 1]
    links = Links(event.copy(), event.copy(), seconds)
    _tighten(arrivals, departures, origin, goal, links, forward)
    return links.take(links.arrival >= 0)


@kernel
def _tighten(
    arrivals: Lines,
    departures: Lines,
    origin: Int64Array,
    goal: Int64Array,
    links: Links,
    forward: bool,
) -> None:
    """Wait as long as can be before the run, and no longer than need be after it."""
    for k, seconds in enumerate(links.seconds):
        arrival, departure = links.arrival[k], links.departure[k]
        start, stop = arrivals.first[origin[k]], departures.first[goal[k] + 1]
        if forward:
            departure = _first_from(departures, goal[k], arrivals.time[arrival] + seconds)
        arrival = -1
        if departure < stop:
            arrival = _first_from(arrivals, origin[k], departures.time[departure] - seconds + 1) - 1
        if arrival >= start and not forward:
            departure = _first_from(departures, goal[k], arrivals.time[arrival] + seconds)
        links.arrival[k], links.departure[k] = arrival if arrival >= start else -1, departure


@primitive
def _first_from(lines: Lines, line: int, time: int) -> int:
    return first_at_least(lines.time, lines.first[line], lines.first[line + 1], time)


def distinct(layout: Layout, *several: Links) -> Links:
    """Each link once, by its pair of lines and then by time."""
    links = Links._make(stacked(*several))
    origin = layout.arrivals.line[links.arrival]
    start, size = layout.arrivals.first[origin], np.diff(layout.arrivals.first)[origin]
    goal, goals = layout.departures.line[links.departure], len(layout.departures.place)
    key = start * goals + goal * size + links.arrival - start
    order = np.argsort(key)
    return links.take(order[np.diff(key[order], prepend=-1) > 0])


def pair_of(layout: Layout, links: Links) -> Int64Array:
    """By link of those that `distinct` gives: the number of its pair of lines."""
    ends = layout.arrivals.line[links.arrival], layout.departures.line[links.departure]
    return np.cumsum(np.diff(ends, prepend=-1).any(axis=0)) - 1


def lines_of(day: Day, group: IndexArray, place: IndexArray, time: Int64Array) -> Lines:
    spots, line = spots_of(day, group, place)
    stamps, event = np.unique(stamp(line, time), return_inverse=True)
    line = stamps >> TIME_BITS
    first = np.searchsorted(line, np.arange(len(spots.place) + 1))
    times = stamps & TIME_MASK
    return Lines(
        spots.pool, spots.place, first, line.astype(np.uint32), times, event.astype(np.uint32)
    )
