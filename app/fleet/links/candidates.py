"""Links that are likely to be of use; or all, where they are few."""

import numpy as np

from app.fleet.day import NO_RUN, Day
from app.fleet.lines import Layout, Links, Partners, distinct, links_of
from app.fleet.links.offers import Bids, Offered, offered_links, offers
from app.fleet.reach import Spots, possible_pairs, stretches
from app.fleet.sets import union
from app.flow.arrays import Int64Array

_ANY_LINK_GAINS = 2**50
_RUN_TO_WAIT = 12  # A second of running counts as so many of waiting.
_MANY_PLACES = 500  # in a pool


def likely_links(day: Day, layout: Layout) -> Links:
    """Among very many places, the nearest may have no departure for hours."""
    if (layout.ahead.stop - layout.ahead.start).max() <= _MANY_PLACES:
        return shortest_links(day, layout, 3)
    return distinct(layout, shortest_links(day, layout, 1), _promptest_links(day, layout, 5))


def shortest_links(day: Day, layout: Layout, count: int) -> Links:
    """All links between each line and the `count` nearest that it has any with."""
    arrivals, departures, *_ = layout
    first = np.diff(arrivals.line, prepend=-1) != 0
    last = np.diff(departures.line, append=-1) != 0
    free = Bids(np.zeros(len(first), np.int64), first)
    needed = Bids(np.full(len(last), _ANY_LINK_GAINS), last)
    return links_between(day, layout, _pairs(layout, offers(layout, free, needed, 1, count)))


def promising_links(day: Day, layout: Layout, offered: tuple[Offered, Offered]) -> Links:
    """Those offered; or if they join few pairs of lines, all of theirs, which spares rounds."""
    pairs = _pairs(layout, offered)
    if 2 * len(pairs) <= len(layout.arrivals.place):
        return links_between(day, layout, pairs)
    return offered_links(day, layout, offered)


def _promptest_links(day: Day, layout: Layout, count: int) -> Links:
    """For each event, the `count` that are both short and soon."""
    free, needed = (
        Bids(base - lines.time, np.ones(len(lines.time), np.bool_))
        for base, lines in ((0, layout.arrivals), (_ANY_LINK_GAINS, layout.departures))
    )
    return offered_links(day, layout, offers(layout, free, needed, _RUN_TO_WAIT, count))


def every_link(day: Day, layout: Layout, most: int) -> Links | None:
    """None if there may be more than `most`."""
    arrivals, departures, *_ = layout
    earliest, latest = arrivals.time[arrivals.first[:-1]], departures.time[departures.first[1:] - 1]
    free, needed, found = np.diff(arrivals.first), np.diff(departures.first), []
    origins, goals = (Spots(lines.pool, lines.place) for lines in (arrivals, departures))
    for origin, goal in possible_pairs(day, origins, goals):
        seconds = day.empty_seconds(origins.place[origin], goals.place[goal])
        has_link = (seconds != NO_RUN) & (earliest[origin] + seconds <= latest[goal])
        origin, goal = origin[has_link], goal[has_link]
        found.append(origin << 32 | goal)
        most -= int(np.minimum(free[origin], needed[goal]).sum())
        if most < 0:
            return None
    return links_between(day, layout, np.sort(np.concatenate(found)))


def _pairs(layout: Layout, offered: tuple[Offered, Offered]) -> Int64Array:
    """Each pair of lines once, as origin << 32 | goal."""
    ahead, behind = (made.lines for made in offered)
    origin: Int64Array = np.append(layout.arrivals.line[ahead.event], behind.line)
    return union(origin << 32 | np.append(ahead.line, layout.departures.line[behind.event]))


def links_between(day: Day, layout: Layout, pairs: Int64Array) -> Links:
    """The links of these pairs of lines, which are no more than the shorter line has events."""
    arrivals, departures, *_ = layout
    origin, goal = np.divmod(pairs, 2**32)
    forward = np.diff(arrivals.first)[origin] <= np.diff(departures.first)[goal]
    pair, arrival = stretches(arrivals.first, origin[forward])
    ahead = Partners(arrival, goal[forward][pair])
    pair, departure = stretches(departures.first, goal[~forward])
    return links_of(day, layout, ahead, Partners(departure, origin[~forward][pair]))
