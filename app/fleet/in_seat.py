"""Which of a feed's in-seat transfers bind the vehicles of one day.

Those that do lead forwards in time and within a pool, at most one from and one to each trip. So
they put the trips in *chains*, each of which one vehicle runs from end to end.
"""

from collections import defaultdict

import numpy as np

from app.fleet.distance import great_circle_metres
from app.fleet.timetable import InSeat, Labels, Places, Trips
from app.fleet.warnings import Warnings
from app.flow.arrays import BoolArray, IndexArray, Int64Array

_FAR_METRES = 1000
_LONG_WAIT_HOURS = 3
_POOLS_IN_A_NAME = 4


def binding_transfers(
    listed: InSeat, trips: Trips, mode: IndexArray, pool: IndexArray, warnings: Warnings
) -> InSeat:
    """Those of `listed` that one vehicle can keep. The others are named in `warnings`."""

    def without(transfers: InSeat, which: BoolArray, why: str, advice: str) -> InSeat:
        what = f"In-seat transfers that are not kept, as {why}"
        warnings.add(what, transfers.take(which).names(trips), advice)
        return transfers.take(~which)

    kept = without(
        listed,
        trips.depart[listed.later] < trips.arrive[listed.earlier],
        "the second trip departs before the first arrives",
        "Either it is the next day's, and none is kept across dates, or a time needs correcting.",
    )
    kept = without(
        kept,
        (mode[kept.earlier] != mode[kept.later]) & (pool[kept.earlier] != pool[kept.later]),
        "the trips are of two modes",
        "If one vehicle does run both, give their routes one route_type.",
    )
    kept = kept.take(_one_to_one(kept, trips, warnings))
    head, _ = chain_positions(kept, len(trips.ids))
    return without(
        kept,
        np.isin(head[kept.later], kept.later),
        "they lead round in a circle",
        "Take one of each circle out of transfers.txt.",
    )


def chain_positions(transfers: InSeat, count: int) -> tuple[Int64Array, Int64Array]:
    """For each of `count` trips, the first trip of its chain and how many come before it there.

    With the transfers 2 to 0 and 0 to 3, the heads are [2, 1, 2, 2] and the positions [1, 0, 0, 2].
    In a circle, the head is a trip that has another before it.
    """
    head, position = np.arange(count), np.zeros(count, np.int64)
    head[transfers.later], position[transfers.later] = transfers.earlier, 1
    for _ in range(len(transfers.later).bit_length()):  # Each round doubles the distance covered.
        head, position = head[head], position + position[head]
    return head, position


def joined_pools(pool: Labels, transfers: InSeat, warnings: Warnings) -> Labels:
    """A vehicle stays in its pool, so pools with a transfer between them become one."""
    ends = np.stack((pool.of[transfers.earlier], pool.of[transfers.later]), axis=1)
    crossings = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)
    if not len(crossings):
        return pool
    group = np.arange(len(pool.names))
    for one, other in crossings.tolist():
        group[group == group[other]] = group[one]
    members = defaultdict(list)
    for name, leader in zip(pool.names, group.tolist(), strict=True):
        members[leader].append(name)
    warnings.add(
        "Pools that share their vehicles, as in-seat transfers lead from one to another",
        [" + ".join(names) for names in members.values() if len(names) > 1],
        "To keep them apart, take those rows out of transfers.txt.",
    )
    number = np.zeros(len(group), np.uint32)
    number[list(members)] = np.arange(len(members))
    return Labels([_joint_name(names) for names in members.values()], number[group[pool.of]])


def warn_of_leaps(transfers: InSeat, trips: Trips, places: Places, warnings: Warnings) -> None:
    """Name the transfers that span more space or time than a passenger would sit through."""
    ends = trips.destination[transfers.earlier], trips.origin[transfers.later]
    is_far = great_circle_metres(places.lat, places.lon, *ends) > _FAR_METRES
    warnings.add(
        f"In-seat transfers between stops more than {_FAR_METRES:,} m apart",
        transfers.take(is_far).names(trips),
        "They are kept, with no empty run. Check their rows of transfers.txt.",
    )
    wait = trips.depart[transfers.later] - trips.arrive[transfers.earlier]
    warnings.add(
        f"In-seat transfers with a wait of more than {_LONG_WAIT_HOURS} hours",
        transfers.take(wait > _LONG_WAIT_HOURS * 3600).names(trips),
        "They are kept, and the vehicle does nothing else meanwhile. If they lead to another "
        "date's trip, take their rows out of transfers.txt.",
    )


def _one_to_one(transfers: InSeat, trips: Trips, warnings: Warnings) -> BoolArray:
    """Where trips split or join, the shortest wait wins, and of equal ones the first listed."""
    earlier, later = transfers
    is_shared = (np.bincount(earlier)[earlier] > 1) | (np.bincount(later)[later] > 1)
    shared = np.flatnonzero(is_shared)
    wait = trips.depart[later[shared]] - trips.arrive[earlier[shared]]
    is_kept, left, entered = ~is_shared, set[int](), set[int]()
    for transfer in shared[np.argsort(wait, kind="stable")].tolist():
        if earlier[transfer] not in left and later[transfer] not in entered:
            is_kept[transfer] = True
            left.add(earlier[transfer])
            entered.add(later[transfer])
    outcomes = zip(transfers.take(is_shared).names(trips), is_kept[shared], strict=True)
    warnings.add(
        "In-seat transfers where vehicles split or join",
        [f"{name} ({'kept' if kept else 'not kept'})" for name, kept in outcomes],
        "Each trip is planned with one vehicle, so the coupled parts may need more. To count "
        "them, send the trips as a table with `units`.",
    )
    return is_kept


def _joint_name(names: list[str]) -> str:
    others = len(names) - _POOLS_IN_A_NAME
    return " + ".join(names[:_POOLS_IN_A_NAME] + [f"{others:,} more"] * (others > 0))
