"""The minimax method: a feasible flow, less a maximum flow in its residual network.

The residual network is written out as a network of its own, with capacities and no lower bounds,
a supersource before the sinks and a supersink after the sources. Its maximum flow is found from
zero by shortest augmenting paths with distance labels, which also finds the feasible flow.
"""

import numpy as np

from app.flow.algorithms.phases import (
    Operations,
    Settle,
    leading_to_outlets,
    make_feasible,
    operations_of,
    watched,
)
from app.flow.algorithms.preflow import labels_are_stale, relabel_globally
from app.flow.algorithms.residual import (
    NO_ARC,
    Residual,
    State,
    build,
    build_at_lower_bounds,
    deficits_at_lower_bounds,
    gains,
    is_active,
    new_state,
    next_admissible,
    relabel,
    send_along,
    sufficient_room,
    total,
)
from app.flow.arrays import BoolArray, IndexArray, Int64Array, stacked
from app.flow.kernel import kernel
from app.flow.progress import Gauge
from app.flow.search import group
from app.flow.static import Answer, Optimum, StaticNetwork


def solve(network: StaticNetwork, gauge: Gauge) -> tuple[Answer, Operations]:
    state = new_state(deficits_at_lower_bounds(network))
    most = sufficient_room(state.deficit)
    graph = build_at_lower_bounds(network, most)
    gauge.note_unmet(total(state.deficit))
    if obstacle := make_feasible(network, graph, state, watched(_augment, gauge.note_unmet)):
        return obstacle, operations_of(state.operations)
    value = total(state.deficit)
    gauge.note_flow(value)
    feasible = network.lower + gains(graph)
    del graph
    augment = watched(_augment, lambda left: gauge.note_flow(value - (most - left)))
    excess, source_side = _maximum_flow(network, feasible, state, most, augment)
    return Optimum(feasible - excess, source_side), operations_of(state.operations)


def _maximum_flow(
    network: StaticNetwork, feasible: Int64Array, state: State, most: int, augment: Settle
) -> tuple[Int64Array, BoolArray]:
    """The most that can be taken back, by arc and signed, and the cut that stops it."""
    start, end = network.node_count, network.node_count + 1
    sinks, sources = np.flatnonzero(state.deficit > 0), np.flatnonzero(state.deficit < 0)
    spare = np.minimum(network.upper - feasible, most)
    tail, head, capacity = stacked(
        (network.head, network.tail, feasible - network.lower),
        (network.tail, network.head, spare),
        (start, sinks, state.deficit[sinks]),
        (sources, end, -state.deficit[sources]),
    )
    tail, head = tail.astype(np.uint32), head.astype(np.uint32)
    order = group(tail, end + 1).members
    order = order[capacity[order] > 0]
    graph = build(end + 1, tail[order], head[order], capacity[order])

    supply = np.zeros(end + 1, np.int64)
    supply[start], supply[end] = most, -most
    search = new_state(supply)._replace(operations=state.operations)
    augment(graph, search)
    sent = np.zeros(len(tail), np.int64)
    sent[order] = gains(graph)
    less, more = np.split(sent[: 2 * len(feasible)], 2)
    return less - more, leading_to_outlets(graph, search)[:start]


def _augment(graph: Residual, state: State) -> None:
    _advance_and_retreat(graph, state, np.empty(len(state.label), np.uint32))


@kernel
def _advance_and_retreat(graph: Residual, state: State, path: IndexArray) -> None:
    due = relabel_globally(graph, state)
    for start in range(len(state.label)):
        length = 0
        while is_active(state, start):
            node = graph.other[path[length - 1]] if length else start
            if state.deficit[node] < 0:
                send_along(graph, state, start, path, length)
                length = 0
                continue
            arc = next_admissible(graph, state, node)
            if arc != NO_ARC:
                path[length] = arc
                length += 1
            elif labels_are_stale(state, due):
                due, length = relabel_globally(graph, state), 0
            else:
                relabel(graph, state, node)
                length = max(0, length - 1)
