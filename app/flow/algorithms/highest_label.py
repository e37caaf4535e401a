"""Highest-label preflow-pull: always examine an active node that is furthest from the outlets.

Deficits then gather as they travel, and cross each arc together. One that can reach no outlet would
be relabelled again and again before any other moved, were it not for the rule of `gaps`.
"""

from app.flow.algorithms.buckets import Buckets, add, fill, new_buckets, take
from app.flow.algorithms.gaps import Layers, new_layers, note_relabel, sort_into_layers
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
def examine_highest_first(
    graph: Residual, state: State, buckets: Buckets, layers: Layers, step: Step
) -> None:
    while True:
        due = relabel_globally(graph, state)
        level = fill(buckets, state)
        sort_into_layers(layers, state)
        while not labels_are_stale(state, due):
            if level < 0:
                return
            node = take(buckets, level)
            if node == NO_NODE:
                level -= 1
                continue
            while is_active(state, node) and not labels_are_stale(state, due):
                label = state.label[node]
                receiver = step(graph, state, node, ANY_AMOUNT)
                if receiver == NO_NODE:
                    note_relabel(layers, state, node, label)
                elif is_active(state, receiver):
                    add(buckets, receiver, state.label[receiver])
                    level = max(level, state.label[receiver])


@kernel
def _settle(graph: Residual, state: State, buckets: Buckets, layers: Layers) -> None:
    examine_highest_first(graph, state, buckets, layers, one_arc_step)


def settle(graph: Residual, state: State) -> None:
    _settle(graph, state, new_buckets(state), new_layers(state, width=1))
