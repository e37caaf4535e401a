"""The whole day's links and shifts while a search goes on, and each pool's part of them."""

from typing import NamedTuple

import numpy as np

from app.fleet.blocks import Blocks
from app.fleet.day import Day
from app.fleet.in_seat import chain_positions
from app.fleet.shifting.fixed import Leeway
from app.fleet.shifting.order import trips_ahead
from app.fleet.shifting.part import NONE, Draft, Part, Rides, Runs, Trips
from app.fleet.shifting.runs import are_few, ways_of
from app.flow.arrays import Int64Array

_SPARE_RIDES = 50_000  # beyond the trips' `units`, that a search may choose to make


class Taken(NamedTuple):
    part: Part
    draft: Draft
    ride: Int64Array  # the roster's, by the part's
    trip: Int64Array  # likewise


class Roster:
    def __init__(self, day: Day, leeway: Leeway, blocks: Blocks) -> None:
        """`blocks` run the day with no shifts."""
        trips, count, made = day.trips, len(day.trips.ids), len(blocks.trip)
        self.day, self._leeway = day, _within_chains(day, leeway)
        self.may_strand = False  # whether the depots may be out of some blocks' reach
        self._chain = chain_positions(day.in_seat, count)[0]
        self._ahead, self._closes, self._opens = trips_ahead(day), day.closes_chain, day.opens_chain

        room = trips.max_units - np.bincount(blocks.trip, minlength=count)
        room = np.minimum(room, min(max(_SPARE_RIDES // count, 1), len(blocks.first) - 1))
        self.trip = np.append(blocks.trip, np.repeat(np.arange(count), room))
        copies, order = (
            np.bincount(self.trip, minlength=count),
            self.trip.argsort(kind="stable"),
        )
        rank = np.argsort(order) - (copies.cumsum() - copies)[self.trip]
        self._is_spare = rank >= trips.units[self.trip]
        unmade = np.arange(made, len(self.trip))

        self.next = np.append(np.arange(1, made + 1), unmade)
        self.next[blocks.first[1:] - 1] = NONE
        self.late, self.minutes = np.zeros(len(self.trip), np.int64), np.zeros(count, np.int64)
        (earlier, later), follows = blocks.connections, blocks.follows
        seconds = blocks.empty[follows] + day.rules.stay * blocks.after_visit[follows]
        free = np.where(self._closes, day.ready, trips.arrive)[earlier]
        self.late[np.flatnonzero(follows) - 1] = -((trips.depart[later] - free - seconds) // 60)
        self._first_links = self.next.copy(), self.late.copy()

        pool = day.pool.of[self.trip]
        order = np.argsort(pool, kind="stable")
        self.pools = np.split(order, np.searchsorted(pool[order], range(1, len(day.pool.names))))

    def vehicles(self, rides: Int64Array) -> int:
        return int(np.count_nonzero(self.next[rides] == NONE))

    @property
    def fleet(self) -> int:
        return int(np.count_nonzero(self.next == NONE))

    def has_all_runs(self, rides: Int64Array) -> bool:
        trips, trip = self.day.trips, self.trip[rides]
        return are_few(np.unique(trips.destination[trip]), np.unique(trips.origin[trip]))

    def take(self, rides: Int64Array) -> Taken:
        """`rides` are those of a pool."""
        day, trips = self.day, self.day.trips
        rides = rides[np.lexsort((self.trip[rides], trips.depart[self.trip[rides]]))]
        trip = self.trip[rides]
        own, local = np.unique(trip, return_inverse=True)
        places, place = np.unique(trips.destination[trip], return_inverse=True)
        goals, goal = np.unique(trips.origin[trip], return_inverse=True)
        ways = ways_of(day, int(day.pool.of[trip[0]]), places, goals)
        need = np.flatnonzero(self._opens[trip])
        need = need[np.argsort(goal[need], kind="stable")]
        runs = Runs(
            first=np.searchsorted(ways.place, np.arange(len(places) + 1)),
            goal=ways.goal,
            seconds=ways.seconds,
            first_need=np.searchsorted(goal[need], np.arange(len(goals) + 1)),
            need=need,
        )
        taken = Rides(
            trip=local,
            chain=self._chain[trip],
            depart=trips.depart[trip],
            ready=day.ready[trip],
            place=place,
            goal=goal,
            is_seated=~self._closes[trip],
            is_spare=self._is_spare[rides],
            may_start=ways.may_start[goal],
            may_end=ways.may_end[place],
        )
        least, most = (each[own] for each in self._leeway)
        ahead = _positions(own, self._ahead[own])
        ahead = np.where(ahead == NONE, np.arange(len(own)), ahead)
        limits = Trips(least, most, ahead, trips.depart[own] - trips.depart[own[ahead]])

        draft = _draft(rides, self.next, self.late, self.minutes[own])
        return Taken(Part(taken, runs, limits, 60 * day.rules.shift_minutes), draft, rides, own)

    def unshifted(self, taken: Taken) -> Draft:
        """As it was at first."""
        return _draft(taken.ride, *self._first_links, np.zeros(len(taken.trip), np.int64))

    def put_back(self, taken: Taken) -> None:
        _, draft, rides, trips = taken
        self.next[rides] = np.where(draft.next == NONE, NONE, rides[draft.next])
        self.late[rides], self.minutes[trips] = draft.late, draft.minutes


def _draft(rides: Int64Array, onward: Int64Array, late: Int64Array, minutes: Int64Array) -> Draft:
    onward, previous = _positions(rides, onward[rides]), np.full(len(rides), NONE)
    previous[onward[onward != NONE]] = np.flatnonzero(onward != NONE)
    return Draft(onward, previous, late[rides], minutes)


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
