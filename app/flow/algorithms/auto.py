"""The default: one maximum flow where the other algorithms need two, on as little as possible.

1. Put every arc at its lower bound, and cut the network down to its `core`.
2. Match deficits to outlets there: first by a `greedy` guess, then exactly, by preflow-pull.
3. What is left over is the minimum. It leaves the sources and reaches the sinks over wide arcs
   (`terminals`), or else by the general method, which also finds the witness if there is no way.

Step 3 never crosses the cut that step 2 ends with, so it cannot spoil the minimum.
"""

from functools import partial

import numpy as np

from app.flow.algorithms import fifo
from app.flow.algorithms.buckets import Buckets, add, fill, new_buckets, take
from app.flow.algorithms.core import find_core, restore
from app.flow.algorithms.fifo import examine_in_fifo_order
from app.flow.algorithms.greedy import serve_greedily
from app.flow.algorithms.phases import Operations, leading_to_outlets, make_feasible, operations_of
from app.flow.algorithms.preflow import ANY_AMOUNT, labels_are_stale, one_arc_step, relabel_globally
from app.flow.algorithms.residual import (
    NO_NODE,
    Residual,
    State,
    build_at,
    deficits_at_lower_bounds,
    gains,
    is_active,
    new_state,
    sufficient_room,
    total,
)
from app.flow.algorithms.terminals import route_over_wide_arcs
from app.flow.kernel import kernel, primitive
from app.flow.progress import Gauge
from app.flow.static import Answer, Optimum, StaticNetwork

_PATIENCE = 0.12
_ROUNDS = 16  # of lowest-label pulls, from one global relabel to the next


def solve(network: StaticNetwork, gauge: Gauge) -> tuple[Answer, Operations]:
    deficit = deficits_at_lower_bounds(network)
    gauge.note_unmet(total(deficit))
    core, graph = find_core(network, deficit, sufficient_room(deficit))
    state = new_state(deficit[core.own])
    serve_greedily(graph, state, network.time[core.own])
    _complete(graph, state)
    minimum = total(state.deficit)
    gauge.note_unmet(minimum)
    gauge.note_cut(minimum)
    leads, gained, operations = leading_to_outlets(graph, state), gains(graph), state.operations
    del graph, state
    flow, source_side = restore(network, core, gained, leads, deficit)

    route_over_wide_arcs(network, flow, deficit)
    if ((deficit > 0) & ~network.is_sink | (deficit < 0) & ~network.is_source).any():
        state = new_state(deficit)._replace(operations=operations)
        graph = build_at(network, flow, sufficient_room(deficit))
        if obstacle := make_feasible(network, graph, state, partial(fifo.settle, sweeps=True)):
            return obstacle, operations_of(operations)
        np.add(network.lower, gains(graph), out=flow)
    gauge.note_flow(minimum)
    return Optimum(flow, source_side), operations_of(operations)


def _complete(graph: Residual, state: State) -> None:
    """Settle what the guess left. It is the outlets that move, as they did in the guess."""
    np.negative(state.deficit, out=state.deficit)
    _settle(
        graph.mirrored(), state, new_buckets(state), fifo.new_queue(len(state.label), sweeps=True)
    )
    np.negative(state.deficit, out=state.deficit)


@kernel
def _settle(graph: Residual, state: State, buckets: Buckets, queue: fifo.Queue) -> None:
    if not _pull_nearest_first(graph, state, buckets):
        examine_in_fifo_order(graph, state, queue, one_arc_step)


@primitive
def _pull_nearest_first(graph: Residual, state: State, buckets: Buckets) -> bool:
    """Lowest-label preflow-pull with frequent global relabels. False if it gives up.

    After a good guess most deficits can never be settled, and this order leaves them where they
    are until the nearer ones have used up the outlets. But deficits do not gather in it, so where
    many have far to go it is quadratic, and another order must take over.
    """
    for _ in range(_ROUNDS):
        due = relabel_globally(graph, state, _PATIENCE)
        level, highest = 0, fill(buckets, state)
        while not labels_are_stale(state, due):
            if level > highest:
                return True
            node = take(buckets, level)
            if node == NO_NODE:
                level += 1
                continue
            while is_active(state, node) and not labels_are_stale(state, due):
                receiver = one_arc_step(graph, state, node, ANY_AMOUNT)
                if receiver != NO_NODE and state.deficit[receiver] > 0:
                    label = state.label[receiver]
                    add(buckets, receiver, label)
                    level, highest = min(level, label), max(highest, label)
    return False
