"""The most departures that can be given a vehicle from an earlier trip, without listing the links.

Each unit of a trip is a *need* when it departs, and a *vehicle* when it is free again. As in
Hopcroft and Karp's method, a search from the unmet needs puts all that it finds in *layers*, by
their distance. From each spare vehicle among them a path is then sought back to an unmet need. It
takes the lowest layer that it can, but may go sideways or up, which spares most phases.

Whatever can take a line's latest vehicle can take its earlier ones. So a search empties each line
as a queue, and a path, for which time is mirrored, takes a line's latest need first.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.lines import Layout, Lines, Links, Partners, links_of
from app.fleet.links.outlook import Outlook, new_tree
from app.fleet.links.queues import (
    NONE,
    Queues,
    advance,
    begin,
    earliest_among,
    has_by,
    new_queues,
    next_in_time,
)
from app.fleet.links.ruler import Scale, first_at_least
from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.kernel import kernel, primitive

Report = Callable[[int], None]
"""Is told how many needs are unmet: each takes a new vehicle."""

_LAYERS_TRIED = 3  # from a vehicle's own: they lead down, sideways and up
_FEW_RUNS = 4  # listed for a line: trying them all is sooner done than bounding them
_CONVOY = 4
_SPAN_A_RIDE = 1 / 32  # A convoy that is spread wider loses more time than a blind start does.
_SHARE_IN_CONVOYS = 0.75


class _Units(NamedTuple):
    """By line, in the order of the leaves, and then by time."""

    event: Int64Array
    line: Int64Array
    leaf: Int64Array
    time: Int64Array
    mate: Int64Array  # on the other side, or NONE
    layer: Int64Array  # or NONE. A vehicle is in that of its finder, and its mate in the next.


class _Search(NamedTuple):
    needs: Int64Array  # in the order in which they are found
    asker: Int64Array  # by line of departures: the latest of them there, or NONE
    finder: Int64Array  # by vehicle: the need that found it with those before it, or NONE


class _Frontier(NamedTuple):
    """The vehicles that a spare one could set free, stacked by the layer that each tries next."""

    top: Int64Array  # by layer, or NONE
    below: Int64Array  # by vehicle
    taker: Int64Array  # by vehicle: the one that would take over its need


class _Layered(NamedTuple):
    """Needs in a queue for each layer and line, with time mirrored."""

    queues: Queues
    need: Int64Array  # by member
    leaf: Int64Array  # by queue: its line's in the outlook; ascending within a layer
    first: Int64Array  # the queues of layer k are first[k]:first[k + 1]


def match(day: Day, layout: Layout, report: Report) -> Links:
    """The matching's links, and those by which its last search found no spare vehicle."""
    span = _SPAN_A_RIDE * float(np.median(day.ready - day.trips.depart))

    def attempt(scale: Scale) -> Partners:
        vehicles = _units(day, layout.arrivals, layout.behind)
        needs = _units(day, layout.departures, layout.ahead)
        need = np.stack((_mate(layout, scale, vehicles, needs, span, report), vehicles.mate))
        kind, vehicle = np.nonzero(need != NONE)
        return Partners(vehicles.event[vehicle], needs.line[need[kind, vehicle]])

    return links_of(day, layout, layout.ruler.exactly(attempt))


def _units(day: Day, lines: Lines, outlook: Outlook) -> _Units:
    leaf = np.argsort(outlook.tree.line)
    keys = np.repeat(leaf[lines.line[lines.event]] << 32 | lines.event, day.trips.units)
    leaf, event = np.divmod(np.sort(keys), 2**32)
    unmatched = np.full((2, len(event)), NONE)
    return _Units(event, outlook.tree.line[leaf], leaf, lines.time[event], *unmatched)


def _mate(
    layout: Layout, scale: Scale, vehicles: _Units, needs: _Units, span: float, report: Report
) -> Int64Array:
    """Fill in the mates, and return the last search's `finder`."""
    _mate_in_convoys(layout, scale, vehicles, needs, span, report)
    arrivals, departures, _, ahead, behind, _ = layout
    first = np.searchsorted(vehicles.leaf, np.arange(len(arrivals.place) + 1))
    search = _Search(
        *(np.full(len(each), NONE) for each in (needs.time, departures.place, vehicles.time))
    )
    below, taker = np.empty((2, len(needs.time)), np.int64)
    # To begin with, each spare vehicle just takes an unmet need close by.
    if (needs.mate == NONE).any():  # Among convoys there may be vehicles to spare, and no need.
        for units in (vehicles, needs):
            units.layer[units.mate == NONE] = 0
    while len(spare := np.flatnonzero((vehicles.mate == NONE) & (vehicles.layer != NONE))):
        spare = spare[np.lexsort((-vehicles.time[spare], vehicles.layer[spare]))]
        layered = _layered(scale, ahead, needs)
        frontier = _Frontier(np.full(len(layered.first) - 1, NONE), below, taker)
        _augment(scale, ahead, layered, vehicles, needs, spare, frontier)
        report(int(np.count_nonzero(needs.mate == NONE)))
        for column in (vehicles.layer, needs.layer, search.asker, search.finder):
            column.fill(NONE)
        left = new_queues(behind.tree, first[:-1], first[1:], vehicles.time)
        _search(scale, behind, left, vehicles, needs, search)
    return search.finder


def _mate_in_convoys(
    layout: Layout, scale: Scale, vehicles: _Units, needs: _Units, span: float, report: Report
) -> None:
    """Where a line's units mostly follow within `span`, first match several at a time.

    A convoy is free with its last vehicle, and needed with its first need.
    """
    leading, wanted = _convoys(vehicles, span), _convoys(needs, span)
    if _CONVOY * min(len(leading), len(wanted)) <= _SHARE_IN_CONVOYS * len(needs.time):
        return
    free = _Units._make(column[leading + _CONVOY - 1] for column in vehicles)
    needed, alone = (
        _Units._make(column[wanted] for column in needs),
        len(needs.time) - _CONVOY * len(wanted),
    )
    _mate(layout, scale, free, needed, span, lambda unmet: report(_CONVOY * unmet + alone))
    mated = np.flatnonzero(free.mate != NONE)
    for member in range(_CONVOY):
        vehicle, need = leading[mated] + member, wanted[free.mate[mated]] + member
        vehicles.mate[vehicle], needs.mate[need] = need, vehicle


def _convoys(units: _Units, span: float) -> Int64Array:
    """The first unit of each."""
    last = np.arange(_CONVOY - 1, len(units.time), _CONVOY)
    first = last - (_CONVOY - 1)
    is_close = units.time[last] - units.time[first] <= span
    return np.extract(is_close & (units.line[first] == units.line[last]), first)


def _layered(scale: Scale, outlook: Outlook, needs: _Units) -> _Layered:
    need = np.flatnonzero(needs.layer != NONE)
    need = np.sort(needs.layer[need] << 32 | need) & 2**32 - 1
    layer, leaf = needs.layer[need], needs.leaf[need]
    bounds = np.flatnonzero(np.diff(layer << 32 | leaf, prepend=NONE, append=NONE))
    layer, leaf, need = layer[bounds[:-1]], leaf[bounds[:-1]], need[::-1].copy()
    tree = new_tree(scale, outlook.tree.line[leaf], outlook.tree.place[leaf])
    queues = new_queues(tree, len(need) - bounds[1:], len(need) - bounds[:-1], -needs.time[need])
    return _Layered(queues, need, leaf, np.searchsorted(layer, np.arange(layer[-1] + 2)))


@kernel
def _search(
    scale: Scale, outlook: Outlook, left: Queues, vehicles: _Units, needs: _Units, search: _Search
) -> None:
    """Breadth first from the unmet needs. Only the latest of a line can find anything new."""
    count = 0
    for need in range(len(needs.mate)):
        if needs.mate[need] == NONE:
            search.needs[count], needs.layer[need] = need, 0
            count += 1
    scanned = 0
    while scanned < count:
        layer, scanned = search.needs[scanned:count], count
        for need in layer:
            search.asker[needs.line[need]] = max(search.asker[needs.line[need]], need)
        for need in layer:
            line, time = needs.line[need], needs.time[need]
            if search.asker[line] != need:
                continue
            place, listed = outlook.place[line], outlook.first_listed[line]
            pending = begin(scale, left, outlook.start[line], outlook.stop[line], place, time)
            while True:
                if listed < outlook.first_listed[line + 1]:
                    leaf, seconds = outlook.listed_leaf[listed], outlook.listed_seconds[listed]
                    listed += 1
                else:
                    leaf, seconds, pending = next_in_time(scale, left, pending, place, time, False)
                    if leaf == NONE:
                        break
                if has_by(left, leaf, time - seconds):
                    count = _find(left, vehicles, needs, search, need, leaf, time - seconds, count)


@primitive
def _find(
    left: Queues,
    vehicles: _Units,
    needs: _Units,
    search: _Search,
    need: int,
    leaf: int,
    by: int,
    count: int,
) -> int:
    """Take the vehicles of `leaf` that are free `by` then. Returns the new `count` of needs."""
    vehicle, layer = left.front[leaf], needs.layer[need]
    while vehicle < left.stop[leaf] and vehicles.time[vehicle] <= by:
        vehicles.layer[vehicle], mate = layer, vehicles.mate[vehicle]
        if mate != NONE:
            search.needs[count], needs.layer[mate] = mate, layer + 1
            count += 1
        vehicle += 1
    search.finder[vehicle - 1] = need
    advance(left, leaf, vehicle)
    return count


@kernel
def _augment(
    scale: Scale,
    outlook: Outlook,
    layered: _Layered,
    vehicles: _Units,
    needs: _Units,
    spare: Int64Array,
    frontier: _Frontier,
) -> None:
    """A search goes on from the vehicle that can try the lowest layer. No need is taken twice."""
    queues, (top, below, taker) = layered.queues, frontier
    for root in spare:
        layer = highest = vehicles.layer[root]
        top[layer], below[root] = root, NONE
        while layer <= highest:
            vehicle = top[layer]
            if vehicle == NONE:
                layer += 1
                continue
            line, time = vehicles.line[vehicle], vehicles.time[vehicle]
            queue = _any_in_time(scale, outlook, layered, layer, line, -time)
            if queue == NONE:
                top[layer] = below[vehicle]
                if layer + 1 < min(vehicles.layer[vehicle] + _LAYERS_TRIED, len(top)):
                    below[vehicle], top[layer + 1] = top[layer + 1], vehicle
                    highest = max(highest, layer + 1)
                continue
            need = layered.need[queues.front[queue]]
            advance(queues, queue, queues.front[queue] + 1)
            mate = needs.mate[need]
            if mate == NONE:
                _hand_on(vehicles, needs, taker, vehicle, need)
                top[layer : highest + 1] = NONE
                break
            layer -= 1
            taker[mate], below[mate], top[layer] = vehicle, top[layer], mate


@primitive
def _hand_on(vehicles: _Units, needs: _Units, taker: Int64Array, vehicle: int, need: int) -> None:
    """`vehicle` takes `need`, its taker the need that it had, and so on to a spare vehicle."""
    while need != NONE:
        needs.mate[need] = vehicle
        vehicles.mate[vehicle], need = need, vehicles.mate[vehicle]
        vehicle = taker[vehicle]


@primitive
def _any_in_time(
    scale: Scale, outlook: Outlook, layered: _Layered, layer: int, line: int, time: int
) -> int:
    """A queue of `layer`, near `line`, whose front is in time; or NONE."""
    queues, leaves, stop = layered.queues, layered.leaf, layered.first[layer + 1]
    start = first_at_least(leaves, layered.first[layer], stop, outlook.start[line])
    stop = first_at_least(leaves, start, stop, outlook.stop[line])
    first, last = outlook.first_listed[line], outlook.first_listed[line + 1]
    longest = time - earliest_among(queues, start, stop) if last - first > _FEW_RUNS else UNBOUNDED
    for listed in range(first, last):
        leaf, seconds = outlook.listed_leaf[listed], outlook.listed_seconds[listed]
        if seconds > longest:
            break
        queue = first_at_least(leaves, start, stop, leaf)
        if queue < stop and leaves[queue] == leaf and has_by(queues, queue, time - seconds):
            return queue
    count = begin(scale, queues, start, stop, outlook.place[line], time)
    return next_in_time(scale, queues, count, outlook.place[line], time, True)[0]
