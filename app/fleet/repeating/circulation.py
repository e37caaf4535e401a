"""The best circulation on a ring, as a minimum-cost flow.

The fewest vehicles are the fewest turns, and the prices that prove it are whole vehicles: each
node's *level*. A circulation has the fewest vehicles exactly if each of its arcs raises the level
by its turns. So where vehicles come first, a second flow finds the fewest points on such arcs
alone. Both start with few links, and build others only as their prices call for them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.errors import Fault, InvalidInputError, UnprovenError
from app.fleet.cheapest import Round
from app.fleet.day import Day
from app.fleet.limits import require_few_links, require_few_rides, require_few_vehicles
from app.fleet.lines import Links
from app.fleet.links.candidates import likely_links
from app.fleet.plan import Prices
from app.fleet.pricing import Pricing
from app.fleet.repeating.laps import reach
from app.fleet.repeating.ring import Arcs, Ring
from app.fleet.space import longest_run
from app.flow.arrays import Int64Array, stacked
from app.flow.costs.problem import Problem

_MOST_POINTS = 2**58


class Circulation(NamedTuple):
    riding: Int64Array  # by trip
    moves: Arcs  # the links and crossings that vehicles take
    flow: Int64Array  # by move
    links: Links  # those of them that join common lines
    prices: Prices


class _Levels(NamedTuple):
    """All 0 where every arc may be used."""

    of: Int64Array  # by node
    a_turn: int

    @classmethod
    def by(cls, fewest: Prices | None, day: Day, ring: Ring) -> "_Levels":
        level = np.zeros(len(ring.line), np.int64)
        if not fewest:
            return cls(level, 0)
        for start, end in ring.ends:
            level[start] = fewest.departing + day.trips.depart // day.period
            level[end] = fewest.free + day.ready // day.period
        return cls(level, 1)

    def waste(self, arcs: Arcs) -> Int64Array:
        """The vehicles that one more unit on each would add to the fewest."""
        return self.a_turn * arcs.turns + self.of[arcs.tail] - self.of[arcs.head]


class _Flow:
    """The problem, with the trips' spare room as its first arcs."""

    def __init__(self, day: Day, ring: Ring, levels: _Levels) -> None:
        self._ring, self._levels, trips = ring, levels, day.trips
        self._riding = np.where(levels.waste(ring.trips) < 0, trips.max_units, trips.units)
        supply = np.zeros(len(ring.line), np.int64)
        np.add.at(supply, ring.trips.head, self._riding)
        np.subtract.at(supply, ring.trips.tail, self._riding)
        self._problem, spare = Problem(supply), trips.max_units - trips.units
        self._roomy = np.flatnonzero((spare > 0) & (levels.waste(ring.trips) == 0))
        self._arcs = ring.trips.take(self._roomy)
        self._problem.add(*self._arcs[:2], self._cost(self._arcs), spare[self._roomy])
        self._add(ring.waits)
        self._first_move = len(self._arcs.tail)
        self._add(ring.crossings)
        self._common: list[tuple[Int64Array, Links]] = []  # each link beside its arc

    def add_links(self, by_linking: list[Links]) -> None:
        for linking, links in zip(self._ring.linkings, by_linking, strict=True):
            before = len(self._arcs.tail)
            kept = self._add(self._ring.links(linking, links))
            if linking is self._ring.linkings[0]:
                self._common.append((before + np.arange(len(kept)), links.take(kept)))
            require_few_links(len(self._arcs.tail) - self._first_move, linking.layout.most)

    def solve(self) -> Int64Array:
        """Returns the prices."""
        if not self._problem.solve():
            raise UnprovenError("No circulation was found, though one is known.")
        return self._problem.price[:-1]

    @property
    def round(self) -> Round:
        arcs = Arcs._make(stacked(self._arcs, self._ring.trips))
        flow = np.append(self._problem.arcs.flow, self._riding).astype(float)
        turns, points = (round((flow * each).sum()) for each in (arcs.turns, self._cost(arcs)))
        return Round(turns, points, 0)

    def circulation(self, prices: Prices) -> Circulation:
        flow, riding = self._problem.arcs.flow, self._riding.copy()
        riding[self._roomy] += flow[: len(self._roomy)]
        used = self._first_move + np.flatnonzero(flow[self._first_move :])
        links = Links._make(stacked(*(links.take(flow[arc] > 0) for arc, links in self._common)))
        return Circulation(riding, self._arcs.take(used), flow[used], links, prices)

    def _add(self, arcs: Arcs) -> Int64Array:
        """Returns which of them may be used."""
        kept = np.flatnonzero(self._levels.waste(arcs) == 0)
        arcs = arcs.take(kept)
        self._problem.add(arcs.tail, arcs.head, self._cost(arcs))
        self._arcs = Arcs._make(stacked(self._arcs, arcs))
        return kept

    def _cost(self, arcs: Arcs) -> Int64Array:
        return arcs.points + (self._ring.weights.vehicle or 0) * arcs.turns


def circulate(
    day: Day, ring: Ring, known: Links, fewest: Prices | None, report: Callable[[Round], None]
) -> Circulation:
    """`known` are links of a circulation.

    Where vehicles come first, it has the fewest, and `fewest` are the prices of that count.
    """
    weights, levels = ring.weights, _Levels.by(fewest, day, ring)
    vehicle, most = weights.vehicle or 0, ring.linkings[0].layout.most
    # No arc takes longer, has more turns, or costs more.
    seconds = reach(day) + int((day.ready - day.trips.depart).max())
    turns, waiting = seconds // day.period + 1, weights.waiting * seconds
    dearest = weights.empty * longest_run(day) + waiting + weights.change + vehicle * turns
    _require_exact(day, dearest * (len(ring.line) + 1))

    flow = _Flow(day, ring, levels)
    pricings = [
        Pricing(day, linking, weights, ring.at_events(linking, levels.of, levels.a_turn))
        for linking in ring.linkings
    ]
    fresh = [likely_links(day, linking.layout) for linking in ring.linkings]
    fresh[0] = Links._make(stacked(known, fresh[0]))
    most_levels = int(np.abs(levels.of).max()) + turns + int(day.ready.max()) // day.period
    while True:
        flow.add_links(fresh)
        price = flow.solve()
        spread = int(np.ptp(price))
        _require_exact(day, (spread + waiting if fewest else vehicle) * most_levels)
        report(so_far := flow.round)
        fresh = [
            pricing.gainful(ring.at_events(linking, price, vehicle)).links
            for linking, pricing in zip(ring.linkings, pricings, strict=True)
        ]
        if not any(len(links.arrival) for links in fresh):
            break

    if fewest:  # A vehicle is made so dear that the prices hold for the arcs left out, too.
        vehicle, price = spread, price + spread * levels.of
    departing = price[ring.trips.tail] - vehicle * (day.trips.depart // day.period)
    free = price[ring.trips.head] - vehicle * (day.ready // day.period) - ring.trips.points
    best = flow.circulation(Prices(vehicle, departing, free))
    require_few_rides(day, best.riding, most)
    require_few_vehicles(so_far.vehicles, most)
    return best


def _require_exact(day: Day, points: int) -> None:
    if points <= _MOST_POINTS:
        return
    if day.rules.objective == "cost":
        message = "These costs are too large to add up exactly over these times. Use a larger unit."
        raise InvalidInputError([Fault("costs", message)])
    message = (
        "There are too many units and too long runs for route changes to be weighed against empty "
        "time in 64 bits. Lower `max_units`, raise `empty_speed_kmh`, set `max_empty_minutes`, or "
        "set `objective` to `cost` or `vehicles`."
    )
    raise InvalidInputError([Fault("objective", message)])
