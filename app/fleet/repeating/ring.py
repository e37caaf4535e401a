"""One period as a static network in which every line closes into a circle.

The nodes are the events of the lines, at their times within the period. An arc's *turns* are how
often it passes the period's end, so a circulation takes as many vehicles as its flow has turns.
Routes have lines of their own where changes count, as in `cost_network`, and links are not among
the arcs.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.cost_network import Linking
from app.fleet.day import Day
from app.fleet.lines import Lines, Links, layout_of, lines_of
from app.fleet.measures import Weights
from app.fleet.reach import Groups, by_pool, by_route
from app.fleet.repeating.laps import departures_in_reach
from app.flow.arrays import BoolArray, Int64Array, stacked


class Arcs(NamedTuple):
    tail: Int64Array
    head: Int64Array
    points: Int64Array  # The cost of a vehicle is not in them.
    turns: Int64Array

    def take(self, which: Int64Array | BoolArray) -> "Arcs":
        return Arcs._make(column[which] for column in self)


class Ring(NamedTuple):
    period: int
    weights: Weights
    line: Int64Array  # by node; it ascends, and time ascends along each line
    waits: Arcs
    crossings: Arcs  # between the routes' lines and the common ones
    trips: Arcs  # A trip's points are those of its layover.
    linkings: list[Linking]  # the common lines first; their departures go on for several periods
    ends: list[tuple[Int64Array, Int64Array]]  # by linking: the nodes of each trip's two ends

    def links(self, linking: Linking, links: Links) -> Arcs:
        ends = linking.arrival[links.arrival], linking.departure[links.departure]
        turns = linking.layout.departures.time[links.departure] // self.period
        return Arcs(*ends, linking.points(self.weights, *links), turns)

    def at_events(self, linking: Linking, price: Int64Array, a_turn: int) -> list[Int64Array]:
        """A departure in a later period is worth less by the turns that it takes to get there."""
        free, needed = linking.at_events(price)
        return [free, needed - a_turn * (linking.layout.departures.time // self.period)]


def ring_of(day: Day, weights: Weights, most: int) -> Ring:
    draft = _Draft(day, weights, most)
    draft.add(by_pool(day), weights.change)
    if weights.change:
        draft.add(by_route(day), 0)
    (common_start, common_end), (start, end) = draft.ends[0], draft.ends[-1]
    leaving, freeing = (np.unique(nodes, return_index=True)[1] for nodes in (start, end))
    onto, off = (common_start[leaving], start[leaving]), (end[freeing], common_end[freeing])
    crossings = Arcs._make(stacked((*onto, 0, 0), (*off, 0, 0)))
    crossings = crossings.take(crossings.tail != crossings.head)
    rest = weights.waiting * (day.ready - day.trips.arrive)
    trips = Arcs(start, end, rest, day.ready // day.period - day.trips.depart // day.period)
    line, waits = np.concatenate(draft.lines), Arcs._make(stacked(*draft.waits))
    return Ring(day.period, weights, line, waits, crossings, trips, draft.linkings, draft.ends)


class _Draft:
    def __init__(self, day: Day, weights: Weights, most: int) -> None:
        self._day, self._weights, self._most, self._count = day, weights, most, 0
        self.lines: list[Int64Array] = []
        self.waits: list[Arcs] = []
        self.linkings: list[Linking] = []
        self.ends: list[tuple[Int64Array, Int64Array]] = []

    def add(self, groups: Groups, surcharge: int) -> None:
        day, trips = self._day, self._day.trips
        arrivals = lines_of(day, groups.arriving, trips.destination, day.ready % day.period)
        departures = lines_of(day, groups.departing, trips.origin, trips.depart % day.period)
        free, leaving = self._circles(arrivals), self._circles(departures)
        start, (trip, time) = leaving[departures.event], departures_in_reach(day)
        onward = lines_of(day, groups.departing[trip], trips.origin[trip], time)
        node = np.empty(len(onward.time), np.int64)
        node[onward.event] = start[trip]
        layout = layout_of(day, arrivals, onward, self._most)
        self.linkings.append(Linking(layout, free, node, surcharge))
        self.ends.append((start, free[arrivals.event]))

    def _circles(self, lines: Lines) -> Int64Array:
        """Returns the node of each event."""
        event = np.arange(len(lines.time))
        after, node = event + 1, self._count + event
        after[lines.first[1:] - 1] = lines.first[:-1]
        turns = (after <= event).astype(np.int64)
        seconds = lines.time[after] + turns * self._day.period - lines.time
        waits = Arcs(node, node[after], self._weights.waiting * seconds, turns)
        self.waits.append(waits.take(after != event))
        self.lines.append(self._count + lines.line.astype(np.int64))
        self._count += len(node)
        return node
