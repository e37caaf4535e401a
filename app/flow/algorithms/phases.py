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
    build_at_lower_bounds,
    deficits_at_lower_bounds,
    gains,
    label_exactly,
    new_state,
    sufficient_room,
    total,
)
from app.flow.arrays import BoolArray, Int64Array
from app.flow.progress import Gauge, sampling
from app.flow.static import Answer, Obstacle, Optimum, StaticNetwork, WitnessKind

Settle = Callable[[Residual, State], None]
Operations = dict[str, int]

BOTTOMLESS = 2**60
"""What an outlet that takes any amount can absorb."""

_WORTH_WATCHING = 2_000  # nodes


def solve_in_two_phases(
    network: StaticNetwork, settle: Settle, gauge: Gauge, large: BoolArray | None = None
) -> tuple[Answer, Operations]:
    state = new_state(deficits_at_lower_bounds(network), large)
    graph = build_at_lower_bounds(network, sufficient_room(state.deficit))
    gauge.note_unmet(total(state.deficit))
    answer: Answer | None = make_feasible(network, graph, state, watched(settle, gauge.note_unmet))
    if answer is None:
        gauge.note_flow(total(state.deficit))
        watched(settle, gauge.note_flow)(graph, state)
        gauge.note_flow(total(state.deficit))
        gauge.note_cut(total(state.deficit))
        source_side = leading_to_outlets(graph, state)
        drain(graph, state, settle, network.is_sink)  # what reached no source goes back
        answer = Optimum(network.lower + gains(graph), source_side)
    return answer, operations_of(state.operations)


def solve_bipartite(
    network: StaticNetwork, settle: Settle, gauge: Gauge, large: BoolArray
) -> tuple[Answer, Operations]:
    """The same by the two-arc rule. An arc within one side, as waiting is, gets a helper node."""
    within_a_side = np.flatnonzero(large[network.tail] == large[network.head])
    helpers = ~large[network.tail[within_a_side]]
    answer, operations = solve_in_two_phases(
        _subdivide(network, within_a_side), settle, gauge, np.concatenate((large, helpers))
    )
    nodes = network.node_count
    if isinstance(answer, Obstacle):
        return Obstacle(answer.kind, answer.inside[:nodes]), operations
    return Optimum(answer.flow[: len(network.tail)], answer.source_side[:nodes]), operations


def watched(settle: Settle, note: Callable[[int], None]) -> Settle:
    """The same, but it tells `note` now and then of the deficits that have reached no outlet.

    Outlets only ever fill, so to read them while the kernel runs can only overstate what is left.
    """

    def settle_watched(graph: Residual, state: State) -> None:
        if len(state.deficit) < _WORTH_WATCHING:
            return settle(graph, state)
        outlets = np.flatnonzero(state.deficit < 0)
        amount, before = total(state.deficit), state.deficit[outlets]

        def sample() -> None:
            note(amount - int((np.minimum(state.deficit[outlets], 0) - before).sum()))

        with sampling(sample):
            return settle(graph, state)

    return settle_watched


def operations_of(counts: Int64Array) -> Operations:
    return dict(zip(OPERATIONS, counts.tolist(), strict=False))


def make_feasible(
    network: StaticNetwork, graph: Residual, state: State, settle: Settle
) -> Obstacle | None:
    """Send every deficit to the sinks; then, in the mirror image, fill outlets from the sources."""
    halves: list[tuple[WitnessKind, Residual, BoolArray]] = [
        ("surplus", graph, network.is_sink),
        ("shortage", graph.mirrored(), network.is_source),
    ]
    for kind, view, terminal in halves:
        drained = drain(view, state, settle, terminal)
        np.negative(state.deficit, out=state.deficit)
        if not drained:
            state.deficit[terminal] = 0
            return Obstacle(kind, leading_to_outlets(view.mirrored(), state))
    return None


def drain(graph: Residual, state: State, settle: Settle, terminal: BoolArray) -> bool:
    """Settle with the terminals as outlets of any amount; say whether every deficit found one."""
    if (state.deficit[~terminal] > 0).any():
        state.deficit[terminal] -= BOTTOMLESS
        settle(graph, state)
        state.deficit[terminal] += BOTTOMLESS
    return not (state.deficit[~terminal] > 0).any()


def leading_to_outlets(graph: Residual, state: State) -> BoolArray:
    label_exactly(graph, state)
    return state.label < state.ceiling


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
        np.pad(network.time, (0, len(arcs)), mode="edge"),
    )
