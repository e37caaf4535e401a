"""The vehicles that no shifts can spare: each connection is given both its trips' whole leeway.

That is a day whose trips depart as late as they may and end as early. A trip that would then end
before it departs is split in two: one that takes a vehicle for good, and one that has had it since
the day began. The flow lets the second serve the first, so a matching that does not has a try too.
"""

from collections import Counter
from dataclasses import replace
from time import monotonic

import numpy as np

from app.errors import NoPlanError
from app.fleet.chains import fold
from app.fleet.checker.shifts import fewest_with_shifts
from app.fleet.day import NO_DEPOT, Day
from app.fleet.in_seat import chain_positions
from app.fleet.lines import lay_out
from app.fleet.planned import Means
from app.fleet.shifting.fixed import Leeway
from app.fleet.shifting.part import NONE
from app.fleet.shifting.paths import ANY, augment, new_search
from app.fleet.shifting.record import Bound
from app.fleet.shifting.roster import Roster
from app.fleet.shifting.times import Windows
from app.fleet.vehicles import fewest_vehicles
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array


class Relaxed:
    def __init__(self, whole: Day, leeway: Leeway) -> None:
        self._whole, self._leeway, day = whole, leeway, fold(whole)
        head = chain_positions(whole.in_seat, len(whole.trips.ids))[0]
        self._chain = (whole.opens_chain.cumsum() - 1)[head]
        depart = day.trips.depart + 60 * leeway.most[whole.opens_chain]
        ready, closes = day.ready.copy(), whole.closes_chain
        ready[self._chain[closes]] += 60 * leeway.least[closes]

        self._short, count = np.flatnonzero(ready <= depart), len(depart)
        self._ending = np.arange(count)  # by chain: the trip that sets its vehicle free
        self._ending[self._short] = count + np.arange(len(self._short))
        split = day.take(np.append(np.arange(count), self._short))
        arrive = np.append(ready, ready[self._short])
        arrive[self._short] = max(depart.max(), ready.max()) + 1
        depart = np.append(depart, np.zeros(len(self._short), np.int64))
        # The new ends are at a depot of the pool, so that they are never out of its reach.
        origin, destination = split.trips.origin, split.trips.destination
        for ends, which in ((destination, self._short), (origin, self._ending[self._short])):
            depot = day.layers[0, split.pool.of[which]]
            ends[which[depot != NO_DEPOT]] = day.depots.place[depot[depot != NO_DEPOT]]
        trips = split.trips._replace(depart=depart, arrive=arrive)
        self._day = replace(split, trips=trips, layover=np.zeros(len(depart), np.int64))

    def rules_out_a_plan(self, means: Means) -> bool:
        """Whether the solver finds a witness that no shifts let the depots serve the day."""
        day, room = self._day, self._day.depots.capacity.copy()
        room[room != UNBOUNDED] += day.trips.max_units[self._short].sum()
        day = replace(day, depots=day.depots._replace(capacity=room))
        fewest = fewest_vehicles(day, lay_out(day, means.most_copies), means.algorithm)
        return fewest.result.witness is not None

    def by_flow(self, means: Means) -> Bound:
        day = self._day.with_any_room()
        layout = lay_out(day, means.most_copies)
        _, result, _, cut = fewest_vehicles(day, layout, means.algorithm)
        if result.witness:
            raise NoPlanError
        departs_before = cut.departures[layout.departures.event][self._chain]
        free_before = cut.arrivals[layout.arrivals.event][self._ending[self._chain]]
        return self._along_chains(departs_before, free_before)

    def tightened(self, bound: Bound, roster: Roster, seconds: float) -> tuple[Bound, Int64Array]:
        """With the vehicles that it shows each pool to need. The matching has the `seconds`."""
        whole = self._whole
        fewest = fewest_with_shifts(whole, bound)
        if not len(self._short):
            return bound, fewest
        other = self._by_matching(roster, bound, fewest, monotonic() + seconds)
        more = fewest_with_shifts(whole, other)
        best = np.where((more > fewest)[whole.pool.of], other, bound)
        return Bound._make(best), np.maximum(more, fewest)

    def _by_matching(
        self, roster: Roster, bound: Bound, fewest: Int64Array, ends_at: float
    ) -> Bound:
        """By König's theorem, from what the last search for a path finds, if that is in time."""
        departs_before, free_before = (side.copy() for side in bound)
        for pool in np.unique(self._day.pool.of[self._short]):
            rides = roster.pools[pool]
            if roster.vehicles(rides) == fewest[pool] or not roster.has_all_runs(rides):
                continue
            part, draft, _, own = roster.take(rides)
            windows, search = Windows(*(each[own] for each in self._leeway)), new_search(part, 1)
            while augment(part, draft, windows, search, ANY):
                if monotonic() >= ends_at:
                    return self._along_chains(departs_before, free_before)
            trip, found = own[part.rides.trip], search.finder != NONE
            departs_before[own], free_before[own] = False, True
            departs_before[trip[~found]] = True
            free_before[trip[(draft.next == NONE) | found[draft.next]]] = False
        return self._along_chains(departs_before, free_before)

    def _along_chains(self, departs_before: BoolArray, free_before: BoolArray) -> Bound:
        """A chain that crosses the divide does so on its first trip."""
        whole, at_end = self._whole, np.empty(len(self._ending), np.bool_)
        at_end[self._chain[whole.closes_chain]] = free_before[whole.closes_chain]
        free_before = at_end[self._chain]
        return Bound(np.where(whole.opens_chain, departs_before, free_before), free_before)


def overfill_depots(day: Day, vehicles: Int64Array) -> bool:
    """Whether the depots of a pool, or all, lack room for the pools that have no others.

    `vehicles` is by pool. This tells where the flow does not, as that has room for split trips.
    """
    needs = Counter[frozenset[int]]()
    for home, need in zip(day.homes, vehicles.tolist(), strict=True):
        if home:
            needs[frozenset(home)] += need
    room = day.depots.capacity.tolist()
    return any(
        sum(need for home, need in needs.items() if home <= depots) > sum(room[k] for k in depots)
        for depots in (*needs, frozenset[int]().union(*needs))
    )
