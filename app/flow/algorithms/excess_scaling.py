"""Deficit scaling: move large deficits first, and never let one grow past the current scale.

In the phase of scale D no deficit is above D, and those above D/2 are pulled, lowest label first.
A pull that does not fill its arc then moves at least D/2, which bounds their number.
"""

from app.flow.algorithms.buckets import Buckets, add, fill, new_buckets, take
from app.flow.algorithms.preflow import Step, labels_are_stale, one_arc_step, relabel_globally
from app.flow.algorithms.residual import NO_NODE, PHASES, Residual, State, is_active
from app.flow.kernel import kernel, template


def scales(state: State) -> list[int]:
    """Powers of two, from one that no deficit exceeds down to 1."""
    largest = int(state.deficit.max(initial=0))
    return [2**power for power in range((largest - 1).bit_length(), -1, -1)] if largest else []


@template
def halve_deficits(graph: Residual, state: State, buckets: Buckets, scale: int, step: Step) -> None:
    least = scale // 2 + 1
    state.operations[PHASES] += 1
    due = relabel_globally(graph, state)
    level, highest = 0, fill(buckets, state, least)
    while level <= highest:
        node = take(buckets, level)
        if node == NO_NODE:
            level += 1
            continue
        receiver = step(graph, state, node, scale)
        for touched in (node, receiver):
            if touched != NO_NODE and state.deficit[touched] >= least and is_active(state, touched):
                label = state.label[touched]
                add(buckets, touched, label)
                level, highest = min(level, label), max(highest, label)
        if labels_are_stale(state, due):
            due = relabel_globally(graph, state)
            level, highest = 0, fill(buckets, state, least)


@kernel
def run_phase(graph: Residual, state: State, buckets: Buckets, scale: int) -> None:
    halve_deficits(graph, state, buckets, scale, one_arc_step)


def settle(graph: Residual, state: State) -> None:
    buckets = new_buckets(state)
    for scale in scales(state):
        run_phase(graph, state, buckets, scale)
