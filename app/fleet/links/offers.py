"""The links that gain more in price than they cost.

An arrival looks for the dearest departures that it can make. With time and prices mirrored, a
departure does so among the arrivals. Every node of the tree has a *staircase*: the dearest
departure under it from any time on. A node that cannot gain enough is passed over whole.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.day import NO_RUN, Day
from app.fleet.lines import NO_PARTNERS, Layout, Lines, Links, Partners, links_of
from app.fleet.links.outlook import (
    MOST_PENDING,
    Outlook,
    cover,
    is_located,
    least_seconds,
    most_seconds,
)
from app.fleet.links.ruler import Scale, first_at_least, run_seconds
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.kernel import kernel, primitive

_NONE = -1


class Bids(NamedTuple):
    """By event of one side."""

    price: Int64Array  # It never rises along a line.
    asks: BoolArray  # whether to make it offers


class Offered(NamedTuple):
    lines: Partners
    most_gain: Int64Array  # by event


class _Side(NamedTuple):
    first: Int64Array  # by line
    time: Int64Array
    price: Int64Array
    asks: BoolArray


class _Staircases(NamedTuple):
    """Times ascend, and prices fall."""

    start: Int64Array  # by node: its steps are start:stop
    stop: Int64Array
    time: Int64Array
    price: Int64Array


class _Search(NamedTuple):
    per_second: int
    is_mirrored: bool
    gain: Int64Array  # by event and offer, the best first
    line: Int64Array  # likewise, or _NONE
    pending: Int64Array  # nodes, each beside the least seconds to it


def offers(
    layout: Layout, free: Bids, needed: Bids, per_second: int, count: int
) -> tuple[Offered, Offered]:
    """To each arrival and each departure that asks, the `count` lines that gain the most.

    A link gains the price at its departure, less that at its arrival and `per_second` for its run.
    Only those that gain something are offered.
    """
    arrivals, departures, ruler, ahead, behind, _ = layout

    def best(outlook: Outlook, own: _Side, others: _Side, is_mirrored: bool) -> Offered:
        if not own.asks.any():
            return Offered(NO_PARTNERS, np.zeros_like(own.time))
        stairs, shape = _staircases(outlook, others), (len(own.time), count)

        def attempt(scale: Scale) -> _Search:
            found = np.zeros(shape, np.int64), np.full(shape, _NONE)
            search = _Search(per_second, is_mirrored, *found, np.empty((2, MOST_PENDING), np.int64))
            _offer(scale, outlook, own, stairs, search)
            return search

        search = ruler.exactly(attempt)
        made = np.flatnonzero(search.line != _NONE)
        return Offered(Partners(made // count, search.line.take(made)), search.gain[:, 0])

    sides = (
        _Side(arrivals.first, arrivals.time, *free),
        _Side(departures.first, departures.time, *needed),
    )
    mirror = _mirror(departures)
    (event, line), gain = best(
        behind, _mirrored(sides[1], mirror), _mirrored(sides[0], _mirror(arrivals)), True
    )
    return best(ahead, *sides, False), Offered(Partners(mirror[event], line), gain[mirror])


def offered_links(day: Day, layout: Layout, offered: tuple[Offered, Offered]) -> Links:
    return links_of(day, layout, offered[0].lines, offered[1].lines)


def _mirror(lines: Lines) -> Int64Array:
    """The events, with each line's in reverse."""
    return (lines.first[:-1] + lines.first[1:] - 1)[lines.line] - np.arange(len(lines.line))


def _mirrored(side: _Side, mirror: Int64Array) -> _Side:
    return _Side(side.first, -side.time[mirror], -side.price[mirror], side.asks[mirror])


def _staircases(outlook: Outlook, side: _Side) -> _Staircases:
    nodes = 2 * len(outlook.tree.line)
    room = (int(np.count_nonzero(np.diff(side.price))) + nodes // 2) * nodes.bit_length()
    stairs = _Staircases(*np.empty((2, nodes), np.int64), *np.empty((2, room), np.int64))
    _build(outlook, side, stairs)
    return stairs


@kernel
def _build(outlook: Outlook, side: _Side, stairs: _Staircases) -> None:
    """Each from its last step to its first, and so from the arrays' ends."""
    leaves, step = len(outlook.tree.line), len(stairs.time)
    for node in range(2 * leaves - 1, 0, -1):
        stairs.stop[node] = step
        if node >= leaves:
            line = outlook.tree.line[node - leaves]
            for event in range(side.first[line + 1] - 1, side.first[line] - 1, -1):
                step = _add_step(stairs, node, step, side.time[event], side.price[event])
        else:
            one, other = stairs.stop[2 * node] - 1, stairs.stop[2 * node + 1] - 1
            while one >= stairs.start[2 * node] or other >= stairs.start[2 * node + 1]:
                if other < stairs.start[2 * node + 1] or (
                    one >= stairs.start[2 * node] and stairs.time[one] >= stairs.time[other]
                ):
                    later, one = one, one - 1
                else:
                    later, other = other, other - 1
                step = _add_step(stairs, node, step, stairs.time[later], stairs.price[later])
        stairs.start[node] = step


@primitive
def _add_step(stairs: _Staircases, node: int, step: int, time: int, price: int) -> int:
    """Before `step`, unless that is as dear. Returns the first step."""
    if step < stairs.stop[node] and stairs.price[step] >= price:
        return step
    stairs.time[step - 1], stairs.price[step - 1] = time, price
    return step - 1


@kernel
def _offer(
    scale: Scale, outlook: Outlook, own: _Side, stairs: _Staircases, search: _Search
) -> None:
    for line in range(len(outlook.place)):
        hopeless = UNBOUNDED  # An earlier event at this price was offered nothing.
        for event in range(own.first[line], own.first[line + 1]):
            time, price = own.time[event], own.price[event]
            if price >= hopeless or not own.asks[event]:
                continue
            for listed in range(outlook.first_listed[line], outlook.first_listed[line + 1]):
                leaf, seconds = outlook.listed_leaf[listed], outlook.listed_seconds[listed]
                _consider(outlook, stairs, search, event, time, price, leaf, seconds)
            if is_located(scale, outlook.place[line]):
                _descend(scale, outlook, stairs, search, event, time, price, line)
            if search.line[event, 0] == _NONE:
                hopeless = price


@primitive
def _descend(
    scale: Scale,
    outlook: Outlook,
    stairs: _Staircases,
    search: _Search,
    event: int,
    time: int,
    price: int,
    line: int,
) -> None:
    """Through the tree, the nearer child first."""
    tree, place = outlook.tree, outlook.place[line]
    nodes, least = search.pending[0], search.pending[1]
    count = cover(tree, outlook.start[line], outlook.stop[line], nodes)
    for position in range(count):
        least[position] = least_seconds(scale, tree, nodes[position], place)
    while count:
        count -= 1
        node, seconds = nodes[count], least[count]
        if seconds > scale.most:
            continue
        cheapest = seconds if search.per_second >= 0 else most_seconds(scale, tree, node, place)
        enough = price + search.per_second * cheapest + search.gain[event, -1]
        if not _any_dearer(stairs, node, time + seconds, enough):
            continue
        if node < len(tree.line):
            one = least_seconds(scale, tree, 2 * node, place)
            other = least_seconds(scale, tree, 2 * node + 1, place)
            nodes[count], least[count] = 2 * node + (other > one), max(one, other)
            nodes[count + 1], least[count + 1] = 2 * node + (other <= one), min(one, other)
            count += 2
            continue
        leaf = node - len(tree.line)
        origin, goal = (
            (tree.place[leaf], place) if search.is_mirrored else (place, tree.place[leaf])
        )
        seconds = run_seconds(scale, origin, goal)
        if seconds != NO_RUN:
            _consider(outlook, stairs, search, event, time, price, leaf, seconds)


@primitive
def _any_dearer(stairs: _Staircases, node: int, time: int, price: int) -> bool:
    """Whether a step from `time` on is above `price`. Most searches end before they are through."""
    start, stop = stairs.start[node], stairs.stop[node]
    while start < stop:
        middle = (start + stop) >> 1
        is_in_time = stairs.time[middle] >= time
        if is_in_time == (stairs.price[middle] > price):
            return bool(is_in_time)
        start, stop = (start, middle) if is_in_time else (middle + 1, stop)
    return False


@primitive
def _consider(
    outlook: Outlook,
    stairs: _Staircases,
    search: _Search,
    event: int,
    time: int,
    price: int,
    leaf: int,
    seconds: int,
) -> None:
    """Offer the link to `leaf`, if it is among the best so far."""
    node, line = len(outlook.tree.line) + leaf, outlook.tree.line[leaf]
    step = first_at_least(stairs.time, stairs.start[node], stairs.stop[node], time + seconds)
    if step == stairs.stop[node]:
        return
    gain, rank = stairs.price[step] - price - search.per_second * seconds, search.gain.shape[1] - 1
    if gain <= search.gain[event, rank]:
        return
    for offered in search.line[event]:
        if offered == line:
            return
    while rank and search.gain[event, rank - 1] < gain:
        search.gain[event, rank] = search.gain[event, rank - 1]
        search.line[event, rank] = search.line[event, rank - 1]
        rank -= 1
    search.gain[event, rank], search.line[event, rank] = gain, line
