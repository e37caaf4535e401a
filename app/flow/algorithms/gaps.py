"""The gap rule: once no node has a certain label, those above it have no way to an outlet.

Under the two-arc rule only the small side is watched. A path meets that side at every other node,
so there a gap is two empty labels in a row.
"""

from typing import NamedTuple

import numpy as np

from app.flow.algorithms.residual import NO_NODE, State
from app.flow.arrays import Int32Array
from app.flow.kernel import primitive


class Layers(NamedTuple):
    """The watched nodes below the ceiling, in one doubly linked list for each label."""

    first: Int32Array  # by label
    after: Int32Array  # by node
    before: Int32Array  # by node
    width: int  # how many empty labels make a gap


def new_layers(state: State, width: int) -> Layers:
    after, before = np.empty((2, len(state.label)), np.int32)
    return Layers(np.empty(state.ceiling + width, np.int32), after, before, width)


@primitive
def _enter(layers: Layers, node: int, label: int) -> None:
    following = layers.first[label]
    layers.first[label], layers.before[node], layers.after[node] = node, NO_NODE, following
    if following != NO_NODE:
        layers.before[following] = node


@primitive
def _leave(layers: Layers, node: int, label: int) -> None:
    preceding, following = layers.before[node], layers.after[node]
    if preceding == NO_NODE:
        layers.first[label] = following
    else:
        layers.after[preceding] = following
    if following != NO_NODE:
        layers.before[following] = preceding


@primitive
def _is_gap(layers: Layers, label: int) -> bool:
    """A gap begins at `label`."""
    return bool(layers.first[label] == layers.first[label + layers.width - 1] == NO_NODE)


@primitive
def sort_into_layers(layers: Layers, state: State) -> None:
    for label in range(len(layers.first)):
        layers.first[label] = NO_NODE
    for node in range(len(state.label)):
        if state.label[node] < state.ceiling and not state.large[node]:
            _enter(layers, node, state.label[node])


@primitive
def note_relabel(layers: Layers, state: State, node: int, old: int) -> None:
    """Move `node` up from the label `old`. If that opens a gap, lift all above to the ceiling."""
    _leave(layers, node, old)
    gap = max(0, old + 1 - layers.width)
    if not _is_gap(layers, gap):
        gap = old
    if state.label[node] >= gap + layers.width and _is_gap(layers, gap):
        state.label[node] = state.ceiling
        label = gap + layers.width
        while label < state.ceiling and not _is_gap(layers, label):
            member = layers.first[label]
            while member != NO_NODE:
                state.label[member] = state.ceiling
                member = layers.after[member]
            layers.first[label] = NO_NODE
            label += 1
    elif state.label[node] < state.ceiling:
        _enter(layers, node, state.label[node])
