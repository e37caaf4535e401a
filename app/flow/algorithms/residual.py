"""The residual network, the state of a solve, and the operations that the algorithms share.

A node's *deficit* is what it receives less what it sends, the paper's -e(i). To *pull* from a
node moves deficit to a neighbour: it takes flow off an arc that enters the node, or puts flow on
one that leaves it. A node whose deficit is negative is an *outlet*: it absorbs that much.

Every algorithm solves one problem, to *settle* the deficits: move as much of them as the residual
network allows to outlets. What cannot reach an outlet may end anywhere. `phases` builds feasible
and minimum flows from that, with no supersource or supersink.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.kernel import kernel, prefetch, primitive, signed
from app.flow.static import StaticNetwork

OPERATIONS = ("pulls", "bipulls", "relabels", "global_relabels", "paths", "phases")
PULLS, BIPULLS, RELABELS, GLOBAL_RELABELS, PATHS, PHASES, SCANNED = range(len(OPERATIONS) + 1)

NO_ARC = NO_NODE = -1

_LOOK_AHEAD = 12
_ARCS_IN_A_LINE = 12  # of the cache, roughly


class Residual(NamedTuple):
    """Arcs grouped by node. room[a] + counter[a] never changes."""

    first: IndexArray  # the arcs of node v are first[v]:first[v + 1]
    split: IndexArray  # those before split[v] are the network's arcs out of v, in their order
    other: IndexArray
    mate: IndexArray  # the same arc as seen from other[a]
    room: Int64Array  # how much deficit can move to other[a]
    counter: Int64Array  # room[mate[a]], kept here so that a search reads in sequence

    def mirrored(self) -> "Residual":
        """A view with every arc reversed. With deficits negated, outlets are the active nodes."""
        return self._replace(room=self.counter, counter=self.room)


class State(NamedTuple):
    deficit: Int64Array
    label: Int32Array  # at most the number of arcs to an outlet; `ceiling` if there is no way
    current: IndexArray  # the node's arcs before this one are not admissible
    order: IndexArray  # the nodes that the last search reached, nearest first; then spare room
    unseen: NDArray[np.uint8]  # the search's own
    large: BoolArray  # the large side under the two-arc rule, and no node without it
    ceiling: int  # more than the arcs of any simple path
    operations: Int64Array  # a count for each of OPERATIONS, and the arcs that relabels SCANNED


def deficits_at_lower_bounds(network: StaticNetwork) -> Int64Array:
    deficit = np.zeros(network.node_count, np.int64)
    _add_lower_bounds(network, deficit)
    return deficit


def total(deficit: Int64Array) -> int:
    """All that there is to move, which is also all that the outlets can absorb."""
    return int(np.maximum(deficit, 0).sum())


def sufficient_room(deficit: Int64Array) -> int:
    """A room that no arc in a minimum cut can have: one more than all there is to move.

    Cutting every arc's room down to it changes no answer, and keeps flow that circles from ever
    overflowing.
    """
    return total(deficit) + 1


def build(node_count: int, tail: IndexArray, head: IndexArray, room: Int64Array) -> Residual:
    """The residual network of arcs that can each gain `room` and lose nothing. `tail` ascends."""
    size = 2 * len(tail)
    graph = Residual(
        np.zeros(node_count + 1, np.uint32),
        np.zeros(node_count, np.uint32),
        np.empty(size, np.uint32),
        np.empty(size, np.uint32),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
    )
    _lay_out(tail, head, room, graph)
    return graph


def build_at_lower_bounds(network: StaticNetwork, most: int) -> Residual:
    """The residual network in which no arc can gain more than `most`."""
    room = network.upper - network.lower
    return build(network.node_count, network.tail, network.head, np.minimum(room, most, out=room))


def gains(graph: Residual) -> Int64Array:
    """The flow above its lower bound on each arc that `graph` was built from."""
    amounts = np.empty(len(graph.other) // 2, np.int64)
    _read_gains(graph, amounts)
    return amounts


def new_state(deficit: Int64Array, large: BoolArray | None = None) -> State:
    count = len(deficit)
    if large is None:
        large = np.zeros(count, np.bool_)
    # A path alternates between the sides, so the small side bounds its length.
    ceiling = min(count, 2 * int(np.count_nonzero(~large)) + 1)
    return State(
        deficit,
        np.empty(count, np.int32),
        np.empty(count, np.uint32),
        np.zeros(count + 2 * _LOOK_AHEAD + 1, np.uint32),
        np.empty(count, np.uint8),
        large,
        ceiling,
        np.zeros(SCANNED + 1, np.int64),
    )


@primitive
def arcs_of(graph: Residual, node: int) -> range:
    return range(signed(graph.first[node]), graph.first[node + 1])


@kernel
def _add_lower_bounds(network: StaticNetwork, deficit: Int64Array) -> None:
    for arc in range(len(network.tail)):
        if network.lower[arc]:
            deficit[network.head[arc]] += network.lower[arc]
            deficit[network.tail[arc]] -= network.lower[arc]


@kernel
def _lay_out(tails: IndexArray, heads: IndexArray, room: Int64Array, graph: Residual) -> None:
    first, split = graph.first, graph.split
    for arc in range(len(tails)):
        first[tails[arc] + 1] += 1
        split[heads[arc]] += 1
    for node in range(len(split)):
        first[node + 1] += first[node] + split[node]
        split[node] = first[node + 1]
    # Arcs into a node fill its list from the end, which leaves `split` where it belongs.
    forth, previous = 0, NO_NODE
    for arc in range(len(tails)):
        tail, head = tails[arc], heads[arc]
        forth = forth + 1 if tail == previous else first[tail]
        previous = tail
        split[head] -= 1
        back = split[head]
        graph.other[forth], graph.other[back] = head, tail
        graph.mate[forth], graph.mate[back] = back, forth
        graph.room[forth] = graph.counter[back] = room[arc]


@kernel
def _read_gains(graph: Residual, amounts: Int64Array) -> None:
    arc = 0
    for node in range(len(graph.split)):
        for forth in range(graph.first[node], graph.split[node]):
            amounts[arc] = graph.counter[forth]
            arc += 1


@kernel
def label_exactly(graph: Residual, state: State) -> int:
    """Label each node with its distance to an outlet; return how many nodes have one.

    Most solves spend most of their time here. Whether a neighbour is new cannot be predicted, so
    the loop has no branch on it, and the arcs of nodes further down the queue are fetched early.
    """
    order, unseen = state.order, state.unseen
    front = back = distance = 0
    for node in range(len(unseen)):
        is_outlet = state.deficit[node] < 0
        state.current[node] = graph.first[node]
        state.label[node] = state.ceiling
        unseen[node] = not is_outlet
        order[back] = node
        back += is_outlet
    while front < back:
        layer = range(front, back)
        front = back
        for position in layer:
            prefetch(graph.first, order[position + 2 * _LOOK_AHEAD])
            # Beyond `back` lies what others left in `order`, which need not be nodes.
            soon = graph.first[order[min(position + _LOOK_AHEAD, back - 1)]]
            for line in range(2):
                prefetch(graph.other, soon + line * _ARCS_IN_A_LINE)
                prefetch(graph.counter, soon + line * _ARCS_IN_A_LINE)
            node = order[position]
            state.label[node] = distance
            for arc in arcs_of(graph, node):
                other = graph.other[arc]
                is_new = unseen[other] & np.uint8(graph.counter[arc] > 0)
                unseen[other] ^= is_new
                order[back] = other
                back += is_new != 0
        distance += 1
    return back


@primitive
def is_active(state: State, node: int) -> bool:
    """The node has a deficit, and may yet have a way to an outlet."""
    return bool(state.deficit[node] > 0 and state.label[node] < state.ceiling)


@primitive
def next_admissible(graph: Residual, state: State, node: int) -> int:
    """Advance the current arc of `node` to one with room that leads one label down."""
    below = state.label[node] - 1
    for arc in range(signed(state.current[node]), graph.first[node + 1]):
        if graph.room[arc] > 0 and state.label[graph.other[arc]] == below:
            state.current[node] = arc
            return arc
    state.current[node] = graph.first[node + 1]
    return NO_ARC


@primitive
def shift(graph: Residual, arc: int, amount: int) -> None:
    mate = graph.mate[arc]
    graph.room[arc] = graph.counter[mate] = graph.room[arc] - amount
    graph.counter[arc] = graph.room[mate] = graph.counter[arc] + amount


@primitive
def relabel(graph: Residual, state: State, node: int) -> None:
    """Raise `node` to one above its lowest neighbour in the residual network."""
    lowest = state.ceiling - 1
    for arc in arcs_of(graph, node):
        if graph.room[arc] > 0 and state.label[graph.other[arc]] < lowest:
            lowest = state.label[graph.other[arc]]
            state.current[node] = arc
    state.label[node] = lowest + 1
    state.operations[RELABELS] += 1
    state.operations[SCANNED] += signed(graph.first[node + 1]) - graph.first[node]


@primitive
def send_along(graph: Residual, state: State, start: int, path: IndexArray, length: int) -> None:
    """Move as much as fits from `start` over `path[:length]`, to the outlet at its end."""
    outlet = graph.other[path[length - 1]]
    amount = min(state.deficit[start], -state.deficit[outlet])
    for step in range(length):
        amount = min(amount, graph.room[path[step]])
    for step in range(length):
        shift(graph, path[step], amount)
    state.deficit[start] -= amount
    state.deficit[outlet] += amount
    state.operations[PATHS] += 1
