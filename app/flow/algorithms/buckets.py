"""Nodes in one stack for each label."""

from typing import NamedTuple

import numpy as np

from app.flow.algorithms.residual import NO_NODE, State, is_active
from app.flow.arrays import Int32Array
from app.flow.kernel import primitive, signed

_OUTSIDE = -2


class Buckets(NamedTuple):
    top: Int32Array  # by label
    below: Int32Array  # by node: the next in its stack, or _OUTSIDE


def new_buckets(state: State) -> Buckets:
    return Buckets(np.empty(state.ceiling + 1, np.int32), np.empty(len(state.label), np.int32))


@primitive
def add(buckets: Buckets, node: int, label: int) -> None:
    """Put `node` on the stack of `label`, unless it is on one already."""
    if buckets.below[node] == _OUTSIDE:
        buckets.below[node] = buckets.top[label]
        buckets.top[label] = node


@primitive
def take(buckets: Buckets, label: int) -> int:
    node = signed(buckets.top[label])
    if node != NO_NODE:
        buckets.top[label] = buckets.below[node]
        buckets.below[node] = _OUTSIDE
    return node


@primitive
def fill(buckets: Buckets, state: State, least: int = 1) -> int:
    """Start again with the active nodes that have a deficit of `least`; return their top label."""
    for label in range(len(buckets.top)):
        buckets.top[label] = NO_NODE
    highest = -1
    for node in range(len(buckets.below)):
        buckets.below[node] = _OUTSIDE
        if state.deficit[node] >= least and is_active(state, node):
            add(buckets, node, state.label[node])
            highest = max(highest, state.label[node])
    return highest
