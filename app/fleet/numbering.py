"""How the nodes of a cost network are arranged for the engine, by what is near in time."""

import numpy as np

from app.fleet.cost_network import MOMENTS_A_SECOND, NO_NODE, CostNetwork
from app.fleet.day import Day
from app.flow.arrays import BoolArray, Int64Array

_SECONDS_TOGETHER = 4 * 3600
_SHRINKING = 3  # from one clustering to the next, at least
_SPANS_A_RIDE = 4 ** np.arange(6, 0, -1)


def numbering(network: CostNetwork) -> Int64Array:
    """By node. A search keeps to a few hours, and finds their nodes side by side in memory."""
    period = network.moment // (MOMENTS_A_SECOND * _SECONDS_TOGETHER)
    number = np.empty(len(period), np.int64)
    number[np.argsort(period, kind="stable")] = np.arange(len(period))
    return number


def clusterings(
    day: Day, network: CostNetwork, inside: BoolArray, number: Int64Array
) -> list[Int64Array]:
    """Where events follow closely on their lines: ever longer stretches of each line, as clusters.

    The longest last a quarter of a usual trip. Longer ones would change the problem too much,
    and so would one across the cut.
    """
    ride = MOMENTS_A_SECOND * float(np.median(day.ready - day.trips.depart))
    opens_line = np.roll(network.after == NO_NODE, 1) | (np.roll(inside, 1) != inside)
    finer = number  # by node: its cluster so far
    found: list[Int64Array] = []
    for span in ride / _SPANS_A_RIDE:
        count = int(finer.max()) + 1
        opens = opens_line | (np.diff(np.floor(network.moment / span), prepend=0) != 0)
        if _SHRINKING * np.count_nonzero(opens) <= count:
            clustering, coarser = np.empty(count, np.int64), opens.cumsum() - 1
            clustering[finer] = coarser
            found.append(clustering)
            finer = coarser
    return found
