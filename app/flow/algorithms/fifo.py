"""FIFO preflow-pull: examine the active nodes in the order in which they became active."""

from typing import NamedTuple

import numpy as np

from app.flow.algorithms.preflow import (
    ANY_AMOUNT,
    Step,
    labels_are_stale,
    one_arc_step,
    relabel_globally,
)
from app.flow.algorithms.residual import NO_NODE, Residual, State, is_active
from app.flow.arrays import BoolArray, IndexArray
from app.flow.kernel import kernel, primitive, signed, template


class Queue(NamedTuple):
    """A ring that holds each node at most once."""

    ring: IndexArray
    holds: BoolArray
    ends: IndexArray  # the positions of the front and of the first free place


def new_queue(node_count: int) -> Queue:
    return Queue(
        np.empty(node_count + 1, np.uint32), np.zeros(node_count, np.bool_), np.zeros(2, np.uint32)
    )


@primitive
def _advance(queue: Queue, end: int) -> int:
    position: int = queue.ends[end]
    queue.ends[end] = position + 1 if position + 1 < len(queue.ring) else 0
    return position


@primitive
def _enqueue_if_active(queue: Queue, state: State, node: int) -> None:
    if is_active(state, node) and not queue.holds[node]:
        queue.holds[node] = True
        queue.ring[_advance(queue, 1)] = node


@primitive
def _dequeue(queue: Queue) -> int:
    node: int = queue.ring[_advance(queue, 0)]
    queue.holds[node] = False
    return node


@template
def examine_in_fifo_order(graph: Residual, state: State, queue: Queue, step: Step) -> None:
    """Pull from the front node until it is balanced, or is relabelled and goes to the rear."""
    due = relabel_globally(graph, state)
    reached = 0
    for label in state.label:
        reached += label < state.ceiling
    # The furthest go first and gather the others on their way, where the nearest would go singly.
    for position in range(reached - 1, -1, -1):
        _enqueue_if_active(queue, state, signed(state.order[position]))
    while queue.ends[0] != queue.ends[1]:
        node = _dequeue(queue)
        while is_active(state, node):
            receiver = step(graph, state, node, ANY_AMOUNT)
            if receiver == NO_NODE:
                _enqueue_if_active(queue, state, node)
                break
            _enqueue_if_active(queue, state, receiver)
        if labels_are_stale(state, due):
            due = relabel_globally(graph, state)


@kernel
def _settle(graph: Residual, state: State, queue: Queue) -> None:
    examine_in_fifo_order(graph, state, queue, one_arc_step)


def settle(graph: Residual, state: State) -> None:
    _settle(graph, state, new_queue(len(state.label)))
