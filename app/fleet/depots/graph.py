"""Every move that a vehicle of any depot can make, and the bound that any charges give on them.

Let each trip pay a *charge* to the vehicle that runs it, and each vehicle pay for itself and for
its room in the depot. If no round can then make a profit, no plan costs less than the charges come
to, less the price of all vehicles and rooms. A move's *slack* is the least loss of a round through
it: a plan with that move lies at least so far above the bound.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.cost_network import SHARED, Arcs, CostNetwork
from app.fleet.day import NO_DEPOT, NO_LAYER, Day
from app.fleet.links.candidates import every_link
from app.fleet.plan import Prices
from app.flow.arrays import UNBOUNDED, FloatArray, Int64Array, stacked
from app.flow.kernel import kernel

NO_TRIP = -1
NO_WAY = 2**61

_MOST_POINTS = 2**58
_MOST_COLUMNS = 20_000_000


class Moves(NamedTuple):
    tail: Int64Array
    head: Int64Array
    cost: Int64Array
    depot: Int64Array  # whose vehicles alone make it, or SHARED; NO_DEPOT counts as the last
    trip: Int64Array

    def take(self, which: Int64Array) -> "Moves":
        return Moves._make(column[which] for column in self)

    @property
    def arcs(self) -> Arcs:
        return Arcs(*self[:-1])


class Charges(NamedTuple):
    """In points times `scale`."""

    trip: Int64Array
    vehicle: int
    room: Int64Array  # by depot
    scale: int

    @classmethod
    def of(cls, day: Day, prices: Prices) -> "Charges":
        """A trip's is the least that any depot's vehicle loses in price on it."""
        assert prices.room is not None
        lost = (prices.departing - prices.free).reshape(len(day.layers), -1)
        trip = np.where(day.layers[:, day.pool.of] == NO_LAYER, UNBOUNDED, lost).min(axis=0)
        return cls(trip, prices.vehicle, prices.room, prices.scale)

    def total(self, day: Day, vehicles: int) -> int:
        """What they come to, less the price of all room and of so many `vehicles`."""
        riding = np.where(self.trip > 0, day.trips.units, day.trips.max_units)
        paid = self.trip.astype(object) @ riding - self.room.astype(object) @ day.depots.capacity
        return int(paid) - self.vehicle * vehicles


class Labels(NamedTuple):
    """By node and depot: the least loss of a vehicle up to there, and from there on."""

    charges: Charges
    before: Int64Array
    after: Int64Array


class Graph:
    """A *column* is a move for the vehicles of one depot: move * depots + depot."""

    def __init__(self, day: Day, network: CostNetwork, links: list[Arcs]) -> None:
        self.day, self.network, self.depots = day, network, len(network.source)
        rides = network.start, network.end, 0, SHARED, np.arange(len(network.start))
        moves = Moves._make(
            stacked((*network.arcs, NO_TRIP), rides, *((*k, NO_TRIP) for k in links))
        )
        moves.depot[moves.depot == NO_DEPOT] = self.depots - 1
        self.moves = moves.take(np.lexsort((moves.tail, network.moment[moves.tail])))
        self._dearest = int(moves.cost.max())
        self._way_home = self._to_depots(np.full(len(network.start), -NO_WAY), 1)

    @property
    def no_charges(self) -> Charges:
        return Charges(np.zeros_like(self.network.start), 0, np.zeros(self.depots - 1, np.int64), 1)

    def rounded(
        self, trip: FloatArray, vehicle: float, room: FloatArray, *, finely: bool
    ) -> Charges:
        """Whole charges. The scale and they are kept so small that no round's sum overflows."""
        most = _MOST_POINTS // (2 * len(trip) + 2)
        largest = max(self._dearest, vehicle, abs(trip).max(), room.max(), 1)
        scale = int(max(min(most // largest, 10 ** len(str(len(trip))) if finely else 1), 1))
        room = np.where(self.day.depots.capacity == UNBOUNDED, 0, np.maximum(room, 0))
        charge, rent = (
            np.clip(each * scale, -most, most).round().astype(np.int64) for each in (trip, room)
        )
        price = self.network.weights.vehicle
        price = min(round(vehicle * scale), most) if price is None else price * scale
        return Charges(charge, price, rent, scale)

    def label(self, charges: Charges) -> Labels:
        """With the charges as they are: some round may make a profit."""
        before = self._from_depots(charges, NO_WAY, self._way_home[:0])
        return Labels(charges, before, self._to_depots(charges.trip, charges.scale))

    def lowered(self, charges: Charges) -> Labels:
        """With each charge cut so far that no round that ends with its trip makes a profit."""
        charges = charges._replace(trip=charges.trip.copy())
        before = self._from_depots(charges, NO_WAY, self._way_home)
        return Labels(charges, before, self._to_depots(charges.trip, charges.scale))

    def prices(self, charges: Charges) -> Prices:
        """Where no vehicle of a depot can come, any price that is high enough will do."""
        (charges, before, after), network = self.lowered(charges), self.network
        high = max(before[before < NO_WAY].max(), -after.min())
        price = self._from_depots(charges, high, self._way_home[:0])
        depot = np.maximum(self.day.layers, NO_DEPOT)[:, self.day.pool.of]
        departing, free = (price[nodes, depot].ravel() for nodes in (network.start, network.end))
        return Prices(charges.vehicle, departing, free, charges.room, charges.scale)

    def least_slack(self, labels: Labels, below: int, count: int) -> tuple[Int64Array, bool]:
        """Up to `count` columns with a slack `below` that, and whether there are no others."""
        (charges, before, after), moves, found = labels, self.moves, []
        cost = moves.cost * charges.scale - np.append(charges.trip, 0)[moves.trip]
        for depot in range(self.depots):
            slack = before[moves.tail, depot] + cost + after[moves.head, depot]
            move = np.flatnonzero(slack < min(below, NO_WAY // 2))
            move = move[np.isin(moves.depot[move], (SHARED, depot))]
            found.append((move * self.depots + depot, slack[move]))
        column, slack = stacked(*found)
        if len(column) <= count:
            return column, True
        return column[np.argpartition(slack, count)[:count]], False

    def usable_columns(self) -> Int64Array:
        """Those on some way from their depot and back."""
        return self.least_slack(self.label(self.no_charges), NO_WAY, _MOST_COLUMNS)[0]

    def moves_of(self, columns: Int64Array) -> Moves:
        return self.moves.take(columns // self.depots)._replace(depot=columns % self.depots)

    def _from_depots(self, charges: Charges, elsewhere: int, way_home: Int64Array) -> Int64Array:
        before = np.full((len(self.network.moment), self.depots), elsewhere)
        start = np.append(charges.room, 0) + charges.vehicle
        before[self.network.source, np.arange(self.depots)] = start
        _go_forward(self.moves, charges.trip, charges.scale, before, way_home)
        return before

    def _to_depots(self, charge: Int64Array, scale: int) -> Int64Array:
        after = np.full((len(self.network.moment), self.depots), NO_WAY)
        after[self.network.sink, np.arange(self.depots)] = 0
        _go_back(self.moves, charge, scale, after)
        return after


def graph_of(day: Day, network: CostNetwork) -> Graph | None:
    """None if it would be too large to be of use."""
    room, found = _MOST_COLUMNS // len(network.source) - len(network.arcs.tail), []
    for linking in network.linkings:
        if not (links := every_link(day, linking.layout, min(room, linking.layout.most))):
            return None
        found.append(network.links(linking, *links))
        room -= len(links.arrival)
    return Graph(day, network, found)


@kernel
def _go_forward(
    moves: Moves, charge: Int64Array, scale: int, before: Int64Array, home: Int64Array
) -> None:
    """If the unscaled cost of going `home` is given, lower the charges on the way."""
    for move in range(len(moves.tail)):
        tail, head, trip = moves.tail[move], moves.head[move], moves.trip[move]
        cost, owner = moves.cost[move] * scale, moves.depot[move]
        if trip != NO_TRIP:
            for depot in range(home.shape[1] if len(home) else 0):
                if home[head, depot] < NO_WAY:
                    ending = before[tail, depot] + home[head, depot] * scale
                    charge[trip] = min(charge[trip], ending)
            cost = -charge[trip]
        for depot in range(before.shape[1]):
            if before[tail, depot] < NO_WAY and owner in (SHARED, depot):
                before[head, depot] = min(before[head, depot], before[tail, depot] + cost)


@kernel
def _go_back(moves: Moves, charge: Int64Array, scale: int, after: Int64Array) -> None:
    for move in range(len(moves.tail) - 1, -1, -1):
        tail, head, trip = moves.tail[move], moves.head[move], moves.trip[move]
        cost = moves.cost[move] * scale if trip == NO_TRIP else -charge[trip]
        for depot in range(after.shape[1]):
            if after[head, depot] < NO_WAY and moves.depot[move] in (SHARED, depot):
                after[tail, depot] = min(after[tail, depot], after[head, depot] + cost)
