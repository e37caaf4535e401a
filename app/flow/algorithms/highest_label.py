"""Highest-label preflow-pull: always examine an active node that is furthest from the outlets.

Deficits then gather as they travel, and cross each arc together.
"""

from app.flow.algorithms.buckets import Buckets, add, fill, new_buckets, take
from app.flow.algorithms.preflow import (
    ANY_AMOUNT,
    Step,
    labels_are_stale,
    one_arc_step,
    relabel_globally,
)
from app.flow.algorithms.residual import NO_NODE, Residual, State, is_active
from app.flow.kernel import kernel, template


@template
def examine_highest_first(graph: Residual, state: State, buckets: Buckets, step: Step) -> None:
    due = relabel_globally(graph, state)
    level = fill(buckets, state)
    while level >= 0:
        node = take(buckets, level)
        if node == NO_NODE:
            level -= 1
            continue
        while is_active(state, node) and not labels_are_stale(state, due):
            receiver = step(graph, state, node, ANY_AMOUNT)
            if receiver != NO_NODE and is_active(state, receiver):
                add(buckets, receiver, state.label[receiver])
                level = max(level, state.label[receiver])
        if labels_are_stale(state, due):
            due = relabel_globally(graph, state)
            level = fill(buckets, state)


@kernel
def _settle(graph: Residual, state: State, buckets: Buckets) -> None:
    examine_highest_first(graph, state, buckets, one_arc_step)


def settle(graph: Residual, state: State) -> None:
    _settle(graph, state, new_buckets(state))
