"""The whole day's links and shifts while a search goes on, from which parts are taken."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.fleet.blocks import Blocks
from app.fleet.day import NO_DEPOT, NO_LAYER, NO_RUN, Day
from app.fleet.in_seat import chain_positions
from app.fleet.shifting.fixed import Leeway
from app.fleet.shifting.order import trips_ahead
from app.fleet.shifting.part import NONE, Draft, Part, Rides, Runs, Trips
from app.fleet.space import in_curve_order, points_of
from app.fleet.timetable import InSeat
from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int64Array

_MOST_PAIRS = 4_000_000  # of places in a part, each of which has its run listed
_MOST_RIDES = 60_000
_RIDES_A_PART, _SCATTERED_RIDES_A_PART = 2_000, 700
_BLOCKS_A_PART = 8  # at least, on average
_SPARE_RIDES = 50_000


class Taken(NamedTuple):
    part: Part
    draft: Draft
    ride: Int64Array  # the roster's, by the part's
    trip: Int64Array  # likewise


class Roster:
    def __init__(self, day: Day, leeway: Leeway, blocks: Blocks) -> None:
        """`blocks` run the day with no shifts."""
        trips, count, made = day.trips, len(day.trips.ids), len(blocks.trip)
        self.day, self.leeway = day, _within_chains(day, leeway)
        self.may_strand = False  # whether the depots may be out of some blocks' reach
        self.chain = chain_positions(day.in_seat, count)[0]
        self._ahead, self._closes, self._opens = trips_ahead(day), day.closes_chain, day.opens_chain

        room = trips.max_units - np.bincount(blocks.trip, minlength=count)
        room = np.minimum(room, min(max(_SPARE_RIDES // count, 1), len(blocks.first) - 1))
        self.trip = np.append(blocks.trip, np.repeat(np.arange(count), room))
        self._copies, order = (
            np.bincount(self.trip, minlength=count),
            self.trip.argsort(kind="stable"),
        )
        rank = np.argsort(order) - (self._copies.cumsum() - self._copies)[self.trip]
        self._is_spare = rank >= trips.units[self.trip]
        unmade = np.arange(made, len(self.trip))

        self.next = np.append(np.arange(1, made + 1), unmade)
        self.next[blocks.first[1:] - 1] = NONE
        self.late, self.minutes = np.zeros(len(self.trip), np.int64), np.zeros(count, np.int64)
        (earlier, later), follows = blocks.connections, blocks.follows
        seconds = blocks.empty[follows] + day.rules.stay * blocks.after_visit[follows]
        free = np.where(self._closes, day.ready, trips.arrive)[earlier]
        self.late[np.flatnonzero(follows) - 1] = -((trips.depart[later] - free - seconds) // 60)

        pool = day.pool.of[self.trip]
        order = np.argsort(pool, kind="stable")
        self.pools = np.split(order, np.searchsorted(pool[order], range(1, len(day.pool.names))))

    def vehicles(self, rides: Int64Array) -> int:
        return int(np.count_nonzero(self.next[rides] == NONE))

    @property
    def fleet(self) -> int:
        return int(np.count_nonzero(self.next == NONE))

    def is_one_part(self, rides: Int64Array) -> bool:
        """Whether a search can have all of them before it at once."""
        return len(rides) <= _MOST_RIDES and self._pairs(rides) <= _MOST_PAIRS

    def _pairs(self, rides: Int64Array) -> int:
        trips, trip = self.day.trips, self.trip[rides]
        return len(np.unique(trips.origin[trip])) * len(np.unique(trips.destination[trip]))

    def blocks(self, rides: Int64Array) -> Int64Array:
        """By each of these rides of whole blocks, which ascend: its block's first among them."""
        linked = np.flatnonzero((self.next[rides] != NONE) & (self.next[rides] != rides))
        links = InSeat(linked, np.searchsorted(rides, self.next[rides[linked]]))
        return chain_positions(links, len(rides))[0]

    def split(self, rides: Int64Array, rng: np.random.Generator) -> Iterator[Int64Array]:
        """Into sets of whole blocks, which are near each other at a random busy moment."""
        rides = rides[self.next[rides] != rides]
        day, trip, block = self.day, self.trip[rides], self.blocks(rides)
        apart = np.abs(day.trips.depart[trip] - day.trips.depart[rng.choice(trip)])
        order = np.lexsort((apart, block))
        _, start, length = np.unique(block[order], return_index=True, return_counts=True)
        shuffled = rng.permutation(len(start))
        points = points_of(day)[day.trips.origin[trip[order[start[shuffled]]]]]
        along = shuffled[in_curve_order(np.zeros(len(start), np.uint32), points)]
        size = _RIDES_A_PART if self._pairs(rides) <= _MOST_PAIRS // 8 else _SCATTERED_RIDES_A_PART
        size = max(size, _BLOCKS_A_PART * len(rides) // len(start))
        number = np.empty(len(start), np.int64)
        number[along] = (length[along].cumsum() + rng.integers(size)) // size
        number = np.repeat(number, length)
        for each in rng.permutation(np.unique(number)):
            if self._pairs(some := rides[order[number == each]]) <= _MOST_PAIRS:
                yield some

    def take(self, rides: Int64Array) -> Taken:
        """`rides` are whole blocks of a pool. A trip that others ride too keeps its shift."""
        day, trips = self.day, self.day.trips
        rides = rides[np.lexsort((self.trip[rides], trips.depart[self.trip[rides]]))]
        trip = self.trip[rides]
        own, local, copies = np.unique(trip, return_inverse=True, return_counts=True)
        places, place = np.unique(trips.destination[trip], return_inverse=True)
        goals, goal = np.unique(trips.origin[trip], return_inverse=True)
        seconds, may_end, may_start = _quickest(day, int(day.pool.of[trip[0]]), places, goals)
        origin, reached = np.nonzero(seconds != UNBOUNDED)
        need = np.flatnonzero(self._opens[trip])
        need = need[np.argsort(goal[need], kind="stable")]
        runs = Runs(
            first=np.searchsorted(origin, np.arange(len(places) + 1)),
            goal=reached.copy(),
            seconds=seconds[origin, reached],
            first_need=np.searchsorted(goal[need], np.arange(len(goals) + 1)),
            need=need,
        )
        taken = Rides(
            *(local, self.chain[trip], trips.depart[trip], day.ready[trip], place, goal),
            *(~self._closes[trip], self._is_spare[rides], may_start[goal], may_end[place]),
        )
        is_shared = copies < self._copies[own]
        least, most = (np.where(is_shared, self.minutes[own], each[own]) for each in self.leeway)
        ahead = _positions(own, self._ahead[own])
        ahead = np.where(ahead == NONE, np.arange(len(own)), ahead)
        limits = Trips(least, most, ahead, trips.depart[own] - trips.depart[own[ahead]])

        onward, previous = _positions(rides, self.next[rides]), np.full(len(rides), NONE)
        previous[onward[onward != NONE]] = np.flatnonzero(onward != NONE)
        draft = Draft(onward, previous, self.late[rides], self.minutes[own])
        return Taken(Part(taken, runs, limits, 60 * day.rules.shift_minutes), draft, rides, own)

    def put_back(self, taken: Taken) -> None:
        _, draft, rides, trips = taken
        self.next[rides] = np.where(draft.next == NONE, NONE, rides[draft.next])
        self.late[rides], self.minutes[trips] = draft.late, draft.minutes


def _positions(among: Int64Array, wanted: Int64Array) -> Int64Array:
    """Or NONE."""
    order = np.argsort(among)
    found = order[np.minimum(np.searchsorted(among, wanted, sorter=order), len(among) - 1)]
    return np.where(among[found] == wanted, found, NONE)


def _within_chains(day: Day, leeway: Leeway) -> Leeway:
    """So narrow that no in-seat transfer can push a trip beyond its own."""
    (earlier, later), least, most = day.in_seat, leeway.least.copy(), leeway.most.copy()
    spare = (day.trips.depart[later] - day.trips.arrive[earlier]) // 60
    while ((most[earlier] > most[later] + spare) | (least[later] < least[earlier] - spare)).any():
        most[earlier] = np.minimum(most[earlier], most[later] + spare)
        least[later] = np.maximum(least[later], least[earlier] - spare)
    return Leeway(least, most)


def _quickest(
    day: Day, pool: int, places: IndexArray, goals: IndexArray
) -> tuple[Int64Array, BoolArray, BoolArray]:
    """By place and goal, the seconds directly or by any depot; and which have a run with one."""

    def timed(seconds: Int64Array) -> Int64Array:
        return np.where(seconds == NO_RUN, UNBOUNDED, seconds)

    direct = day.empty_seconds(np.repeat(places, len(goals)), np.tile(goals, len(places)))
    seconds = timed(direct).reshape(len(places), len(goals))
    may_end, may_start = np.zeros(len(places), np.bool_), np.zeros(len(goals), np.bool_)
    for depot in day.layers[day.layers[:, pool] != NO_LAYER, pool]:
        back = day.to_depot(places, np.full(len(places), depot))
        out = day.from_depot(np.full(len(goals), depot), goals)
        may_end |= back != NO_RUN
        may_start |= out != NO_RUN
        if day.rules.depot_visits and depot != NO_DEPOT:
            has_way = (back != NO_RUN)[:, None] & (out != NO_RUN)
            np.minimum(seconds, back[:, None] + day.rules.stay + out, out=seconds, where=has_way)
    return seconds, may_end, may_start
