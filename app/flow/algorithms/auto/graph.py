"""The residual network as `auto` keeps it: a search reads four bytes an arc, and no amount.

Deficits can move to outlets, or outlets to deficits. The second is the first in a mirror, with
every arc reversed and the deficits negated, and a kernel is told which `Side` moves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow.arrays import BoolArray, IndexArray, Int64Array
from app.flow.kernel import kernel, prefetch, primitive, signed

Amounts = NDArray[np.int32 | np.int64]
NARROW_LIMIT = 2**31 - 1
"""With less than this to move, amounts are kept in 32 bits."""

Side = int
DEFICITS, OUTLETS = 1, 2
"""Each is also the bit of a link that says that this side can move to the other end."""
BOTH = DEFICITS | OUTLETS
SIDE_BITS = 2

CUT_OFF = 2**30
"""The label of a node that has no way to an outlet."""
NONE = 2**32 - 1
"""No node, or no arc."""
RELABEL_OVERHEAD = 8
"""Work is counted in arcs read, and a relabel costs this many more."""

_LOOK_AHEAD = 12
_HALF_A_LINE = 8  # of the cache, in links


class ArcLists(NamedTuple):
    """A network with a flow, and each arc listed at its tail alone."""

    first: IndexArray  # the arcs out of node v are first[v]:first[v + 1]
    head: IndexArray
    room: Amounts
    gain: Amounts  # the flow above the lower bound


class Graph(NamedTuple):
    """Each arc listed at both its ends. room[a] + room[mate[a]] never changes."""

    first: IndexArray  # the arcs of v are first[v]:first[v + 1]; those out of it lead, in order
    link: IndexArray  # the other end, then SIDE_BITS: whether room[mate[a]] > 0 and room[a] > 0
    mate: IndexArray  # the same arc as seen from the other end
    room: Amounts  # how much deficit can move to the other end


class Labels(NamedTuple):
    """The arrays that every global relabel uses again."""

    label: IndexArray
    order: IndexArray  # nodes, and spare places to look ahead into
    unseen: NDArray[np.uint8]  # by node: the bit of the links that lead to it, until one has


class Survey(NamedTuple):
    label: IndexArray  # by node: the number of arcs to an outlet, or CUT_OFF
    order: IndexArray  # the nodes that are not cut off, nearest first
    active: int  # how many of them have a deficit
    amount: int  # their deficits
    haul: float  # the same, each unit times its label


def build(lists: ArcLists) -> Graph:
    size = 2 * len(lists.head) + 1  # The spare place lets a reader do without a branch.
    link, mate = np.empty(size, np.uint32), np.empty(size, np.uint32)
    graph = Graph(np.empty_like(lists.first), link, mate, np.empty(size, lists.room.dtype))
    _lay_out(lists, graph, np.zeros(len(lists.first) - 1, np.uint32))
    return graph


def new_labels(count: int) -> Labels:
    order = np.zeros(count + 2 * _LOOK_AHEAD + 1, np.uint32)
    return Labels(np.empty(count, np.uint32), order, np.empty(count, np.uint8))


def relabel_globally(
    graph: Graph, side: Side, deficit: Int64Array, region: BoolArray, labels: Labels
) -> Survey:
    """Label each node with its distance to an outlet, as if there were no nodes beyond `region`."""
    reached, active, amount, haul = _label_exactly(graph, side, deficit, region, labels)
    return Survey(labels.label, labels.order[:reached], active, amount, haul)


@primitive
def arcs_of(graph: Graph, node: int) -> range:
    return range(signed(graph.first[node]), signed(graph.first[node + 1]))


@primitive
def end_of(graph: Graph, arc: int) -> int:
    return signed(graph.link[arc]) >> SIDE_BITS


@primitive
def is_open(graph: Graph, side: Side, arc: int) -> bool:
    return bool(graph.link[arc] & side)


@primitive
def relabel_cost(graph: Graph, node: int) -> int:
    return RELABEL_OVERHEAD + signed(graph.first[node + 1]) - signed(graph.first[node])


@primitive
def oriented(graph: Graph, side: Side, arc: int) -> int:
    """The arc whose room is used up when `side` moves over `arc`."""
    return arc if side == DEFICITS else signed(graph.mate[arc])


@primitive
def shift(graph: Graph, arc: int, amount: int) -> None:
    """Use up a positive `amount` of the room of `arc`."""
    mate = graph.mate[arc]
    graph.room[arc] -= amount
    graph.room[mate] += amount
    is_full = graph.room[arc] == 0
    graph.link[arc] = (graph.link[arc] | BOTH) ^ DEFICITS * is_full
    graph.link[mate] = (graph.link[mate] | BOTH) ^ OUTLETS * is_full


@kernel
def _lay_out(lists: ArcLists, graph: Graph, free: IndexArray) -> None:
    for head in lists.head:
        free[head] += 1
    entering = graph.first[0] = 0
    for node in range(len(free)):
        entering += signed(free[node])
        free[node] = graph.first[node + 1] = lists.first[node + 1] + entering
    # Arcs into a node fill its list from the end, which is fetched ahead.
    for tail in range(len(free)):
        forth = signed(graph.first[tail])
        for arc in range(signed(lists.first[tail]), signed(lists.first[tail + 1])):
            coming = lists.head[min(arc + _LOOK_AHEAD, len(lists.head) - 1)]
            soon = graph.first[coming + 1] - 1
            prefetch(graph.link, soon)
            prefetch(graph.mate, soon)
            prefetch(graph.room, soon)
            other, room, gain = signed(lists.head[arc]), lists.room[arc], lists.gain[arc]
            free[other] -= 1
            back = free[other]
            graph.link[forth] = other << SIDE_BITS | DEFICITS * (room > 0) | OUTLETS * (gain > 0)
            graph.link[back] = tail << SIDE_BITS | DEFICITS * (gain > 0) | OUTLETS * (room > 0)
            graph.mate[forth], graph.mate[back] = back, forth
            graph.room[forth], graph.room[back] = room, gain
            forth += 1


@kernel
def _label_exactly(
    graph: Graph, side: Side, deficit: Int64Array, region: BoolArray, labels: Labels
) -> tuple[int, int, int, float]:
    """Whether a neighbour is new cannot be predicted, so the loop has no branch on it."""
    label, order, unseen = labels
    front = back = distance = 0
    for node in range(len(label)):
        is_outlet = (deficit[node] < 0) & region[node]
        label[node] = CUT_OFF
        unseen[node] = (BOTH ^ side) * (region[node] > is_outlet)
        order[back] = node
        back += is_outlet
    while front < back:
        layer = range(front, back)
        front = back
        for position in layer:
            prefetch(graph.first, order[position + 2 * _LOOK_AHEAD])
            prefetch(label, order[position + _LOOK_AHEAD])
            soon = graph.first[order[position + _LOOK_AHEAD]]
            prefetch(graph.link, soon)
            prefetch(graph.link, soon + _HALF_A_LINE)
            node = order[position]
            label[node] = distance
            for arc in arcs_of(graph, node):
                other = end_of(graph, arc)
                is_new = unseen[other] & graph.link[arc]
                unseen[other] ^= is_new
                order[back] = other
                back += is_new != 0
        distance += 1
    active, amount, haul = 0, 0, 0.0
    for node in range(len(label)):
        if deficit[node] > 0 and label[node] != CUT_OFF:
            active += 1
            amount += deficit[node]
            haul += float(deficit[node]) * label[node]
    return back, active, amount, haul
