"""The operator's own plan: a feed's blocks, measured as ours are.

A feed says which trips a block has, and nothing of its empty runs or its depot. So each block is
given the best that the rules allow it: the nearest depot, and a visit wherever that pays.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.fleet.blocks import Blocks
from app.fleet.dates import trips_on
from app.fleet.day import NO_DEPOT, NO_RUN, Day
from app.fleet.measures import gaps_of, measure, weights_of
from app.fleet.timetable import Labels, Timetable
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array

_NO_TRIP = -1


class Forbidden(NamedTuple):
    """Connections that the rules forbid, each under the first reason that applies."""

    overlap: int
    pool: int
    in_seat: int  # One of the trips is joined to another.
    no_empty_run: int  # It is unknown, or too long.
    empty_run: int  # There is no time for it, even with no layover.
    layover: int


class FeedPlan(NamedTuple):
    blocks: int
    peak: int  # the most blocks between their first departure and their last arrival at once
    peak_time: int
    trip_count: int
    trips_without_block: int
    empty_seconds: int
    waiting_seconds: int
    route_changes: int
    median_gap_seconds: float | None
    connections: int
    forbidden_by: Forbidden
    unknown_empty_runs: int


def feed_plan_of(timetable: Timetable, day: Day) -> FeedPlan | None:
    """None too for a timetable that repeats: a feed does not say which block follows which."""
    feed = timetable.feed
    if not (feed and day.feed_blocks and day.rules.service_day) or day.period:
        return None
    today = trips_on(feed, day.rules.service_day)
    blocks = _listed_blocks(day, Labels(feed.block.names, feed.block.of[today]))
    if not len(blocks.trip):
        return None
    blocks = blocks._replace(depot=_nearest_depots(day, blocks))
    (earlier, later), follows, trips = blocks.connections, blocks.follows, day.trips
    ways = _Ways.of(day, earlier, later, blocks.home[blocks.block[follows]])

    empty, visit = np.zeros(len(blocks.trip), np.int64), np.zeros(len(blocks.trip), np.bool_)
    empty[~follows] = day.from_depot(blocks.home, trips.origin[blocks.trip[~follows]])
    empty[follows], visit[follows] = np.maximum(ways.seconds, 0), ways.by_depot
    measures = measure(day, blocks._replace(empty=empty, visit=visit))
    # Where the run takes longer than the gap, the vehicle waits for 0 seconds and not for less.
    lateness = np.maximum(trips.arrive[earlier] + empty[follows] - trips.depart[later], 0)
    peak, peak_time = _peak(day, blocks)
    return FeedPlan(
        blocks=len(blocks.first) - 1,
        peak=peak,
        peak_time=peak_time,
        trip_count=len(blocks.trip),
        trips_without_block=len(trips.ids) - len(blocks.trip),
        empty_seconds=int(measures.empty.sum()),
        waiting_seconds=int(measures.waiting.sum() + lateness.sum()),
        route_changes=int(measures.changes.sum()),
        median_gap_seconds=median_gap(day, blocks),
        connections=len(earlier),
        forbidden_by=ways.forbidden,
        unknown_empty_runs=int((ways.seconds == NO_RUN).sum()),
    )


def median_gap(day: Day, blocks: Blocks) -> float | None:
    """From a vehicle's arrival to its next departure, where the two trips do not overlap."""
    gaps = gaps_of(day, blocks)[blocks.follows]
    return float(np.median(gaps[gaps >= 0])) if (gaps >= 0).any() else None


def _listed_blocks(day: Day, block: Labels) -> Blocks:
    """Each block_id's trips by departure, with no empty runs yet.

    All runs of a frequency share its block_id. If they overlap, it names no one vehicle's work.
    """
    trips, has_id = day.trips, np.array([name != "" for name in block.names])
    trip = np.lexsort((trips.arrive, trips.depart, block.of))
    label, (earlier, later) = block.of[trip], (trip[:-1], trip[1:])
    clash = (label[:-1] == label[1:]) & (trips.depart[later] < trips.arrive[earlier])
    has_id[label[1:][clash & (trips.is_run[earlier] | trips.is_run[later])]] = False
    trip = trip[has_id[label]]
    first = np.unique(block.of[trip], return_index=True)[1]
    return Blocks(np.append(first, len(trip)), trip, np.zeros(len(trip), np.int64))


def _nearest_depots(day: Day, blocks: Blocks) -> Int64Array:
    """By block: of its first trip's depots, the one with the shortest runs out and in."""
    first, last = blocks.trip[blocks.first[:-1]], blocks.trip[blocks.first[1:] - 1]
    nearest, shortest = np.full(len(first), NO_DEPOT), np.full(len(first), UNBOUNDED)
    for number in range(len(day.depots.names)):
        depot = np.full(len(first), number)
        out = day.from_depot(depot, day.trips.origin[first])
        back = day.to_depot(day.trips.destination[last], depot)
        serves = np.array([number in homes for homes in day.homes])[day.pool.of[first]]
        is_nearer = serves & (out != NO_RUN) & (back != NO_RUN) & (out + back < shortest)
        nearest[is_nearer], shortest[is_nearer] = number, (out + back)[is_nearer]
    return nearest


class _Ways(NamedTuple):
    """How the vehicle gets from each trip to its next."""

    seconds: Int64Array  # of empty running, or NO_RUN if that is not known
    by_depot: BoolArray
    forbidden: Forbidden

    @classmethod
    def of(cls, day: Day, earlier: Int64Array, later: Int64Array, depot: Int64Array) -> "_Ways":
        trips, weights = day.trips, weights_of(day)
        ends, depart = (trips.destination[earlier], trips.origin[later]), trips.depart[later]
        gap, rested_gap = depart - trips.arrive[earlier], depart - day.ready[earlier]
        joined_to = np.full(len(trips.ids), _NO_TRIP)
        joined_to[day.in_seat.earlier] = day.in_seat.later
        in_seat = joined_to[earlier] == later

        direct = day.empty_seconds(*ends)
        can_go_direct = (direct != NO_RUN) & (direct <= rested_gap)
        back, out = day.to_depot(ends[0], depot), day.from_depot(depot, ends[1])
        has_way = (depot != NO_DEPOT) & (back != NO_RUN) & (out != NO_RUN)
        has_time = back + day.rules.stay + out <= rested_gap
        can_visit = day.rules.depot_visits & has_way & has_time & ~in_seat
        saving = (
            float(weights.empty) * (direct - back - out)
            + float(weights.waiting) * (gap - direct)
            + float(weights.change) * (day.last_route[earlier] != day.first_route[later])
        )
        by_depot = can_visit & (~can_go_direct | (saving > 0))

        overlap = (gap < 0) | (depart == trips.depart[earlier])
        is_late = ~can_go_direct & ~can_visit
        reasons = (
            overlap,
            day.pool.of[earlier] != day.pool.of[later],
            ~day.closes_chain[earlier] | ~day.opens_chain[later],
            is_late & (direct == NO_RUN),
            is_late & (direct > gap),
            is_late,
        )
        first_reason = np.select(reasons, range(len(reasons)), len(reasons))[~in_seat]
        counts = np.bincount(first_reason, minlength=len(reasons))[: len(reasons)]

        unlimited = replace(day, rules=replace(day.rules, max_empty_minutes=None))
        seconds = np.where(by_depot, back + out, unlimited.empty_seconds(*ends))
        return cls(np.where(in_seat | overlap, 0, seconds), by_depot, Forbidden(*counts.tolist()))


def _peak(day: Day, blocks: Blocks) -> tuple[int, int]:
    starts = np.sort(day.trips.depart[blocks.trip[blocks.first[:-1]]])
    ends = np.sort(np.maximum.reduceat(day.under_way_until[blocks.trip], blocks.first[:-1]))
    under_way = starts.searchsorted(starts, "right") - ends.searchsorted(starts, "right")
    return int(under_way.max()), int(starts[under_way.argmax()])
