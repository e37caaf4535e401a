"""Holds all links against the prices of one flow after another."""

import math

import numpy as np

from app.fleet.cost_network import NO_ARCS, Arcs, CostNetwork, Linking
from app.fleet.day import Day
from app.fleet.links.candidates import promising_links
from app.fleet.links.offers import Bids, offers
from app.flow.arrays import BoolArray, Int64Array

_OFFERS = 4  # to each event in a round


class Pricing:
    """A link can come to gain only if its departure's price rises more than its arrival's.

    Then the first has risen more than most prices, or the second less. So only such events are
    asked again, and those that had offers last time.
    """

    def __init__(self, day: Day, network: CostNetwork, linking: Linking, inside: BoolArray) -> None:
        self._day, self._network, self._linking = day, network, linking
        self._nodes = linking.arrival, linking.departure
        self._inside = [inside[nodes] for nodes in self._nodes]
        self._prices = [np.zeros(len(nodes), np.int64) for nodes in self._nodes]
        self._units = [
            np.bincount(lines.event, day.trips.max_units) for lines in linking.layout[:2]
        ]
        self._asks = [np.ones(len(nodes), np.bool_) for nodes in self._nodes]

    def gainful(self, price: Int64Array) -> tuple[Arcs, int]:
        """Some links that would lower the cost, if any would; and the most that all could save."""
        layout, weights, asks = self._linking.layout, self._network.weights, self._asks
        free, needed = prices = [
            price[nodes] - weights.waiting * lines.time
            for nodes, lines in zip(self._nodes, (layout.arrivals, layout.departures), strict=True)
        ]
        rises = [now - before for now, before in zip(prices, self._prices, strict=True)]
        usual = np.sort(rises[0])[len(free) // 2]
        asks[0] |= rises[0] < usual
        asks[1] |= rises[1] > usual

        # No link may leave the cut, so inside it prices are raised beyond what any could gain.
        step = max(int(needed.max() - free.min()), 0) + weights.waiting * int(
            layout.departures.time.max()
        )
        offered = offers(
            layout,
            Bids(free + step * self._inside[0] + self._linking.surcharge, asks[0]),
            Bids(needed + step * self._inside[1], asks[1]),
            weights.empty - weights.waiting,
            _OFFERS,
        )
        self._prices, most = prices, 0.0
        for asking, made, units in zip(asks, offered, self._units, strict=True):
            asking[:] = made.most_gain > 0
            most += float((made.most_gain * units).sum())
        if not any(asking.any() for asking in asks):
            return NO_ARCS, 0
        links = promising_links(self._day, layout, offered)
        return self._network.links(self._linking, *links), math.ceil(most)
