"""The residual network, the state of a solve, and the operations that every algorithm uses.

A node's *deficit* is what it receives less what it sends, the paper's -e(i). To *pull* from a
node moves deficit to a neighbour: it takes flow off an arc that enters the node, or puts flow on
one that leaves it. A node whose deficit is negative is an *outlet*: it absorbs that much.

Every algorithm solves one problem, to *settle* the deficits: move as much of them as the residual
network allows to outlets. What cannot reach an outlet may end anywhere. `phases` builds feasible
and minimum flows from that, with no supersource or supersink.
"""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.kernel import kernel, primitive
from app.flow.static import StaticNetwork

OPERATIONS = ("pulls", "bipulls", "relabels", "global_relabels", "paths", "phases")
PULLS, BIPULLS, RELABELS, GLOBAL_RELABELS, PATHS, PHASES = range(len(OPERATIONS))

NO_ARC = NO_NODE = -1


class Residual(NamedTuple):
    """Arcs grouped by node. room[a] + room[mate[a]] never changes."""

    first: IndexArray  # the arcs of node v are first[v]:first[v + 1]
    other: IndexArray
    mate: IndexArray  # the same arc as seen from other[a]
    room: Int64Array  # how much deficit can move to other[a]


class State(NamedTuple):
    deficit: Int64Array
    label: Int32Array  # at most the number of arcs to an outlet; `ceiling` if there is no way
    current: IndexArray  # the node's arcs before this one are not admissible
    order: IndexArray  # the nodes that the last search reached, nearest first
    large: BoolArray  # the large side under the two-arc rule, and no node without it
    ceiling: int  # more than the arcs of any simple path
    operations: Int64Array


def deficits_at_lower_bounds(network: StaticNetwork) -> Int64Array:
    deficit = np.zeros(network.node_count, np.int64)
    _add_lower_bounds(network, deficit)
    return deficit


def sufficient_room(deficit: Int64Array) -> int:
    """A room that no arc in a minimum cut can have: one more than all there is to move.

    Cutting every arc's room down to it changes no answer, and keeps flow that circles from ever
    overflowing.
    """
    return int(deficit.sum(where=deficit > 0)) + 1


def build(network: StaticNetwork, most: int) -> tuple[Residual, IndexArray]:
    """The residual network with every arc at its lower bound and no room above `most`.

    Also, for each arc of `network`, the residual arc whose room is its flow above that bound.
    """
    size = 2 * len(network.tail)
    graph = Residual(
        np.zeros(network.node_count + 1, np.uint32),
        np.empty(size, np.uint32),
        np.empty(size, np.uint32),
        np.zeros(size, np.int64),
    )
    backward = np.empty(len(network.tail), np.uint32)
    _lay_out(network, most, graph, backward)
    return graph, backward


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
        np.empty(count, np.uint32),
        large,
        ceiling,
        np.zeros(len(OPERATIONS), np.int64),
    )


@primitive
def arcs_of(graph: Residual, node: int) -> range:
    # A range between two unsigned numbers would be unsigned, and could not be mixed with NO_ARC.
    return range(np.int64(graph.first[node]), graph.first[node + 1])


@kernel
def _add_lower_bounds(network: StaticNetwork, deficit: Int64Array) -> None:
    for arc in range(len(network.tail)):
        if network.lower[arc]:
            deficit[network.head[arc]] += network.lower[arc]
            deficit[network.tail[arc]] -= network.lower[arc]


@kernel
def _lay_out(network: StaticNetwork, most: int, graph: Residual, backward: IndexArray) -> None:
    first = graph.first
    for arc in range(len(network.tail)):
        first[network.tail[arc]] += 1
        first[network.head[arc]] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(network.tail)):
        tail, head = network.tail[arc], network.head[arc]
        first[tail] -= 1
        forth = first[tail]
        first[head] -= 1
        back = first[head]
        graph.other[forth], graph.other[back] = head, tail
        graph.mate[forth], graph.mate[back] = back, forth
        graph.room[forth] = min(network.upper[arc] - network.lower[arc], most)
        backward[arc] = back


@kernel
def mirror(graph: Residual, deficit: Int64Array) -> None:
    """Reverse every arc and negate every deficit, so that outlets become the active nodes."""
    for arc in range(len(graph.mate)):
        mate = graph.mate[arc]
        if arc < mate:
            graph.room[arc], graph.room[mate] = graph.room[mate], graph.room[arc]
    for node in range(len(deficit)):
        deficit[node] = -deficit[node]


@kernel
def label_exactly(graph: Residual, state: State) -> int:
    """Label each node with its distance to an outlet; return how many nodes have one."""
    front = back = 0
    for node in range(len(state.label)):
        state.current[node] = graph.first[node]
        state.label[node] = state.ceiling
        if state.deficit[node] < 0:
            state.label[node] = 0
            state.order[back] = node
            back += 1
    while front < back:
        node = state.order[front]
        front += 1
        for arc in arcs_of(graph, node):
            other = graph.other[arc]
            if state.label[other] == state.ceiling and graph.room[graph.mate[arc]] > 0:
                state.label[other] = state.label[node] + 1
                state.order[back] = other
                back += 1
    return back


@primitive
def is_active(state: State, node: int) -> bool:
    """The node has a deficit, and may yet have a way to an outlet."""
    return bool(state.deficit[node] > 0 and state.label[node] < state.ceiling)


@primitive
def next_admissible(graph: Residual, state: State, node: int) -> int:
    """Advance the current arc of `node` to one with room that leads one label down."""
    below = state.label[node] - 1
    for arc in range(np.int64(state.current[node]), graph.first[node + 1]):
        if graph.room[arc] > 0 and state.label[graph.other[arc]] == below:
            state.current[node] = arc
            return arc
    state.current[node] = graph.first[node + 1]
    return NO_ARC


@primitive
def shift(graph: Residual, arc: int, amount: int) -> None:
    graph.room[arc] -= amount
    graph.room[graph.mate[arc]] += amount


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
