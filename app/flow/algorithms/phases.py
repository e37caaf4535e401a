"""A feasible flow, then a minimum one, then the maximum cut, from any way to settle deficits.

A flow is feasible when its only positive deficits are at sinks and its only negative ones at
sources. Its value is the total of either, so to settle them is to minimise it.
"""

from collections.abc import Callable

import numpy as np

from app.flow.algorithms.residual import (
    OPERATIONS,
    Residual,
    State,
    build,
    deficits_at_lower_bounds,
    label_exactly,
    mirror,
    new_state,
    sufficient_room,
)
from app.flow.arrays import BoolArray, Int64Array
from app.flow.static import Answer, Obstacle, Optimum, StaticNetwork

Settle = Callable[[Residual, State], None]
Operations = dict[str, int]

_BOTTOMLESS = 2**60


def solve_in_two_phases(network: StaticNetwork, settle: Settle) -> tuple[Answer, Operations]:
    return _solve(network, settle, None)


def solve_bipartite(
    network: StaticNetwork, settle: Settle, large: BoolArray
) -> tuple[Answer, Operations]:
    """The same, with `large` as the side on which `settle` leaves no deficit."""
    within_a_side = np.flatnonzero(large[network.tail] == large[network.head])
    helpers = ~large[network.tail[within_a_side]]
    answer, operations = _solve(
        _subdivide(network, within_a_side), settle, np.concatenate((large, helpers))
    )
    nodes = network.node_count
    if isinstance(answer, Obstacle):
        return Obstacle(answer.kind, answer.inside[:nodes]), operations
    return Optimum(answer.flow[: len(network.tail)], answer.source_side[:nodes]), operations


def _solve(
    network: StaticNetwork, settle: Settle, large: BoolArray | None
) -> tuple[Answer, Operations]:
    state = new_state(deficits_at_lower_bounds(network), large)
    graph, backward = build(network, sufficient_room(state.deficit))
    answer: Answer | None = _make_feasible(network, graph, state, settle)
    if answer is None:
        settle(graph, state)
        source_side = _leading_to_outlets(graph, state)
        _drain(graph, state, settle, network.is_sink)  # what reached no source goes back
        answer = Optimum(network.lower + graph.room.take(backward), source_side)
    return answer, dict(zip(OPERATIONS, state.operations.tolist(), strict=True))


def _make_feasible(
    network: StaticNetwork, graph: Residual, state: State, settle: Settle
) -> Obstacle | None:
    """Send every deficit to the sinks; then, in the mirror image, fill outlets from the sources."""
    if not _drain(graph, state, settle, network.is_sink):
        return Obstacle("surplus", _stranded(graph, state, network.is_sink))
    mirror(graph, state.deficit)
    if not _drain(graph, state, settle, network.is_source):
        return Obstacle("shortage", _stranded(graph, state, network.is_source))
    mirror(graph, state.deficit)
    return None


def _drain(graph: Residual, state: State, settle: Settle, terminal: BoolArray) -> bool:
    """Settle with the terminals as outlets of any amount; say whether every deficit found one."""
    if (state.deficit[~terminal] > 0).any():
        state.deficit[terminal] -= _BOTTOMLESS
        settle(graph, state)
        state.deficit[terminal] += _BOTTOMLESS
    return not (state.deficit[~terminal] > 0).any()


def _leading_to_outlets(graph: Residual, state: State) -> BoolArray:
    label_exactly(graph, state)
    return state.label < state.ceiling


def _stranded(graph: Residual, state: State, terminal: BoolArray) -> BoolArray:
    """The nodes that the deficits left over can reach. This uses up `graph` and `state`."""
    state.deficit[terminal] = 0
    mirror(graph, state.deficit)
    return _leading_to_outlets(graph, state)


def _subdivide(network: StaticNetwork, arcs: Int64Array) -> StaticNetwork:
    """Put a helper node in the middle of each of `arcs`; the second halves come last."""
    if not len(arcs):
        return network
    helpers = np.arange(network.node_count, network.node_count + len(arcs), dtype=np.uint32)
    head = np.concatenate((network.head, network.head[arcs]))
    head[arcs] = helpers
    return StaticNetwork(
        np.concatenate((network.tail, helpers)),
        head,
        np.concatenate((network.lower, network.lower[arcs])),
        np.concatenate((network.upper, network.upper[arcs])),
        np.pad(network.is_source, (0, len(arcs))),
        np.pad(network.is_sink, (0, len(arcs))),
    )
