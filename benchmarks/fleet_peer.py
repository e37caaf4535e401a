"""The fewest vehicles and the least empty running, as a problem for other minimum-cost flow codes.

This is the usual time-space network. Each place has a line of departures, and each trip an arc to
the first departure that it can make at every place. A vehicle costs more than all empty running.
"""

import numpy as np

from app.fleet.day import NO_RUN, Day
from app.fleet.lines import lay_out
from app.fleet.reach import stretches
from app.flow.arrays import stacked
from app.flow.network import stamp
from benchmarks.cost_peers import Problem


def time_space_network(day: Day) -> tuple[Problem, int]:
    """With the cost of a vehicle. Nodes are the departures, the trips' ends, and the depot."""
    arrivals, departures, *_ = lay_out(day, 10**9)
    origin, goal = np.nonzero(arrivals.pool[:, None] == departures.pool)
    seconds = day.empty_seconds(arrivals.place[origin], departures.place[goal])
    origin, goal, seconds = (column[seconds != NO_RUN] for column in (origin, goal, seconds))
    events, count = len(departures.time), len(day.trips.ids)
    depot, ends = events + count, events + np.arange(count)

    first = np.searchsorted(origin, np.arange(len(arrivals.place) + 1))
    trip, pair = stretches(first, arrivals.line[arrivals.event])
    reached = np.searchsorted(
        stamp(departures.line, departures.time), stamp(goal[pair], day.ready[trip] + seconds[pair])
    )
    made = reached < departures.first[goal[pair] + 1]
    waits = np.flatnonzero(np.diff(departures.line) == 0)

    vehicle = int(seconds.max(initial=0)) * count + 1
    arcs = stacked(
        (ends[trip[made]], reached[made], count, seconds[pair[made]]),
        (waits, waits + 1, count, 0),
        (depot, departures.first[:-1], count, vehicle),
        (ends, depot, count, 0),
    )
    order = np.argsort(arcs[0], kind="stable")
    supply = np.concatenate((-np.bincount(departures.event), np.ones(count, np.int64), [0]))
    return Problem(*(column[order] for column in arcs), supply, 0), vehicle
