"""The order in which the trips of a route leave a place."""

import numpy as np

from app.fleet.day import Day
from app.fleet.warnings import Warnings
from app.flow.arrays import BoolArray, Int64Array


def trips_ahead(day: Day) -> Int64Array:
    """By trip: the one of its route and place that leaves before it, or else itself."""
    order, follows = _in_order(day, day.trips.depart)
    ahead = np.empty(len(order), np.int64)
    ahead[order] = np.where(follows, np.roll(order, 1), order)
    return ahead


def warn_of_new_order(day: Day, minutes: Int64Array, warnings: Warnings) -> None:
    """`day` has the old times. Each trip that overtakes is named with the last that it passes."""
    depart = day.trips.depart + 60 * minutes
    order, follows = _in_order(day, depart)
    # Each route and place has its times above those before it, so one running maximum serves all.
    time = depart[order] + np.cumsum(~follows) * (int(depart.max()) + 1)
    latest = np.maximum.accumulate(time)
    overtakes = np.flatnonzero(time < latest)
    pairs = zip(order[overtakes], order[np.searchsorted(latest, latest[overtakes])], strict=True)
    warnings.add(
        "Trips of one route and place whose order has changed",
        [f"{day.trips.ids[one]} now leaves before {day.trips.ids[other]}" for one, other in pairs],
        "To keep their order, list them in `fixed`.",
    )


def _in_order(day: Day, tiebreak: Int64Array) -> tuple[Int64Array, BoolArray]:
    """The trips by route, place and time; and whether each shares the first two with the last."""
    group = day.first_route.astype(np.int64) << 32 | day.trips.origin
    order = np.lexsort((tiebreak, day.trips.depart, group))
    return order, np.diff(group[order], prepend=-1) == 0
