"""Holds all links against the prices of one flow after another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.fleet.cost_network import Linking
from app.fleet.day import Day
from app.fleet.lines import NO_LINKS, Links
from app.fleet.links.candidates import promising_links
from app.fleet.links.offers import Bids, offers
from app.fleet.measures import Weights
from app.flow.arrays import Int64Array

_OFFERS = 4  # to each event in a round


class Gainful(NamedTuple):
    links: Links  # some that would lower the cost, if any would
    by_arrival: Int64Array  # the most that a vehicle could save, by any link from there
    by_departure: Int64Array


class Pricing:
    """A link can come to gain only if its departure's price rises more than its arrival's.

    Then the first has risen more than most prices, or the second less. So only such events are
    asked again, and those that had offers last time.

    Each event also has a *level*, which no link raises. Only those that keep to it may be used.
    """

    def __init__(
        self, day: Day, linking: Linking, weights: Weights, levels: Sequence[NDArray[Any]]
    ) -> None:
        """`levels`, like the prices, are those of the arrivals and those of the departures."""
        self._day, self._linking, self._weights, self._levels = day, linking, weights, levels
        self._prices = [np.zeros(len(level), np.int64) for level in levels]
        self._asks = [np.ones(len(level), np.bool_) for level in levels]

    def gainful(self, by_event: Sequence[Int64Array]) -> Gainful:
        layout, weights, asks = self._linking.layout, self._weights, self._asks
        free, needed = prices = [
            price - weights.waiting * lines.time
            for price, lines in zip(by_event, layout[:2], strict=True)
        ]
        rises = [now - before for now, before in zip(prices, self._prices, strict=True)]
        usual = np.sort(rises[0])[len(free) // 2]
        asks[0] |= rises[0] < usual
        asks[1] |= rises[1] > usual

        # From level to level, prices are raised beyond what any link could gain.
        step = max(int(needed.max() - free.min()), 0) + weights.waiting * int(
            layout.departures.time.max()
        )
        offered = offers(
            layout,
            Bids(free + step * self._levels[0] + self._linking.surcharge, asks[0]),
            Bids(needed + step * self._levels[1], asks[1]),
            weights.empty - weights.waiting,
            _OFFERS,
        )
        self._prices = prices
        for asking, made in zip(asks, offered, strict=True):
            asking[:] = made.most_gain > 0
        links = NO_LINKS
        if any(asking.any() for asking in asks):
            links = promising_links(self._day, layout, offered)
        return Gainful(links, offered[0].most_gain, offered[1].most_gain)
