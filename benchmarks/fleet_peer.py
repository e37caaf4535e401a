"""The fewest vehicles and the least empty running by OR-Tools, on the time-space network.

Each place has a line of departures, and each trip an arc to the first departure that it can make
at every place. A vehicle costs more than all empty running could.
"""

import numpy as np
from ortools.graph.python import min_cost_flow

from app.fleet.day import Day
from app.fleet.lines import lay_out
from app.flow.arrays import stacked
from app.flow.network import stamp


def or_tools_fleet(day: Day) -> tuple[int, int]:
    """Nodes are the departures, then the trips' ends, then the depot."""
    arrivals, departures, pairs, _ = lay_out(day, 10**9)
    pairs = pairs.take(np.argsort(pairs.origin, kind="stable"))
    events, count = len(departures.time), len(day.trips.ids)
    depot, ends = events + count, events + np.arange(count)

    line = arrivals.line[arrivals.event]
    start, stop = (np.searchsorted(pairs.origin, line, side) for side in ("left", "right"))
    trip = np.repeat(np.arange(count), stop - start)
    pair = np.arange(len(trip)) + np.repeat(stop - np.cumsum(stop - start), stop - start)
    target, seconds = pairs.destination[pair], pairs.seconds[pair]
    reached = np.searchsorted(
        stamp(departures.line, departures.time), stamp(target, day.ready[trip] + seconds)
    )
    made = reached < departures.first[target + 1]
    waits = np.flatnonzero(np.diff(departures.line) == 0)

    vehicle = int(seconds.max(initial=0)) * count + 1
    groups = [
        (ends[trip[made]], reached[made], seconds[made]),
        (waits, waits + 1, 0),
        (depot, departures.first[:-1], vehicle),
        (ends, depot, 0),
    ]
    tail, head, cost = stacked(*groups)
    solver = min_cost_flow.SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(tail, head, np.full(len(tail), count), cost)
    supply = np.concatenate((-np.bincount(departures.event), np.ones(count, np.int64), [0]))
    solver.set_nodes_supplies(np.arange(depot + 1), supply)
    assert solver.solve() == solver.OPTIMAL
    return divmod(solver.optimal_cost(), vehicle)
