"""The default: one maximum flow where the other algorithms need two, on as little as possible.

1. Put every arc at its lower bound. If wide arcs join every deficit and outlet to the `terminals`,
   there is a flow, and the network is cut down to its `core`.
2. Guess which deficit goes to which outlet: by `greedy` walks, or where cycles abound by short
   `paths`. Then complete the `matching`, by `pseudoflow` and by longer paths.
3. What is left over is the minimum. Move it on to the terminals, or to wide arcs that lead there.
   Whatever cannot get there gives the witness.

Step 3 never crosses the cut that step 2 ends with, so it cannot spoil the minimum.
"""

import numpy as np

from app.flow.algorithms.auto import paths, pseudoflow
from app.flow.algorithms.auto.core import find_core, restore_flow, restore_side
from app.flow.algorithms.auto.graph import (
    DEFICITS,
    OUTLETS,
    ArcLists,
    Graph,
    build,
    new_labels,
    relabel_globally,
)
from app.flow.algorithms.auto.greedy import serve_greedily
from app.flow.algorithms.auto.matching import Matching
from app.flow.algorithms.auto.terminals import find_ways
from app.flow.algorithms.phases import Operations, operations_of
from app.flow.algorithms.residual import OPERATIONS, PATHS, deficits_at_lower_bounds, total
from app.flow.arrays import Int32Array, Int64Array
from app.flow.progress import Gauge
from app.flow.static import Answer, Obstacle, Optimum, StaticNetwork

_ARCS_PER_BACKWARD_ARC = 8  # with fewer, a guess that goes only forward would miss too much


def solve(network: StaticNetwork, gauge: Gauge) -> tuple[Answer, Operations]:
    operations = np.zeros(len(OPERATIONS), np.int64)
    deficit = deficits_at_lower_bounds(network)
    at_first = total(deficit)
    draining, feeding = find_ways(network, at_first + 1)
    has_flow = draining.take_all(deficit) and feeding.take_all(deficit)
    note = gauge.note_flow if has_flow else gauge.note_unmet
    note(at_first)

    core, lists = find_core(network, deficit, at_first + 1, whole=not has_flow)
    own = core.own()
    left = deficit[own]
    outside = at_first - total(left)
    graph = _guess(network, lists, left, network.time[own], operations)
    del lists

    matching = Matching(graph, left, operations)
    for hope in matching.maximise(core.live()[own]):
        value = outside + total(left)
        note(value)
        gauge.note_cut(value - hope)
    leads = matching.leading_to_outlets()

    # Only a network that was left whole can have an obstacle, so its nodes need no translation.
    if (inside := matching.drain(DEFICITS, draining.served[own], ~leads)) is not None:
        return Obstacle("surplus", inside), operations_of(operations)
    if (inside := matching.drain(OUTLETS, feeding.served[own], leads)) is not None:
        return Obstacle("shortage", inside), operations_of(operations)
    gauge.note_flow(value)
    del matching

    flow = restore_flow(network, core, graph, deficit)
    source_side = restore_side(network, core, leads, deficit)
    draining.follow(flow, deficit)
    feeding.follow(flow, deficit)
    return Optimum(flow, source_side), operations_of(operations)


def _guess(
    network: StaticNetwork,
    lists: ArcLists,
    deficit: Int64Array,
    time: Int32Array,
    operations: Int64Array,
) -> Graph:
    backward = np.count_nonzero(network.head < network.tail)
    if backward * _ARCS_PER_BACKWARD_ARC <= len(lists.head):
        operations[PATHS] += serve_greedily(lists, deficit, time)
        return build(lists)
    graph = build(lists)
    operations[PATHS] += paths.match_neighbours(graph, deficit)
    return graph


def prepare(*, wide: bool) -> None:
    """Compile or load the kernels that a small solve may not come to."""
    nothing, operations = np.zeros(0, np.int64), np.zeros(len(OPERATIONS), np.int64)
    amounts = nothing if wide else nothing.astype(np.int32)
    graph = build(ArcLists(np.zeros(1, np.uint32), nothing.astype(np.uint32), amounts, amounts))
    survey = relabel_globally(graph, DEFICITS, nothing, nothing > 0, new_labels(0))
    paths.match_neighbours(graph, nothing)
    for method in (paths.follow_labels, pseudoflow.settle):
        method(graph, DEFICITS, nothing, survey, 0, operations)
