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
    ring, holds = np.empty(node_count + 1, np.uint32), np.zeros(node_count, np.bool_)
    return Queue(ring, holds, np.zeros(2, np.uint32))


@primitive
def _advance(queue: Queue, end: int) -> int:
    position: int = queue.ends[end]
    queue.ends[end] = position + 1 if position + 1 < len(queue.ring) else 0
    return position


@primitive
def _enqueue(queue: Queue, node: int) -> None:
    if not queue.holds[node]:
        queue.holds[node] = True
        queue.ring[_advance(queue, 1)] = node


@primitive
def _dequeue(queue: Queue) -> int:
    node: int = queue.ring[_advance(queue, 0)]
    queue.holds[node] = False
    return node


@primitive
def _start_over(queue: Queue, state: State) -> None:
    """Queue the active nodes by their exact labels, the furthest first.

    Those then gather the others on their way. In another order a row of deficits can travel in
    single file, at a cost of its length squared.
    """
    reached = queue.ends[0] = queue.ends[1] = 0
    for node in range(len(state.label)):
        queue.holds[node] = False
        reached += state.label[node] < state.ceiling
    for position in range(reached - 1, -1, -1):
        node = signed(state.order[position])
        if is_active(state, node):
            _enqueue(queue, node)


@template
def examine_in_fifo_order(graph: Residual, state: State, queue: Queue, step: Step) -> None:
    """Pull from the front node until it is balanced, or is relabelled and goes to the rear."""
    while True:
        due = relabel_globally(graph, state)
        _start_over(queue, state)
        while not labels_are_stale(state, due):
            if queue.ends[0] == queue.ends[1]:
                return
            node = _dequeue(queue)
            while is_active(state, node):
                receiver = step(graph, state, node, ANY_AMOUNT)
                joins = node if receiver == NO_NODE else receiver
                if is_active(state, joins):
                    _enqueue(queue, joins)
                if receiver == NO_NODE:
                    break


@kernel
def _settle(graph: Residual, state: State, queue: Queue) -> None:
    examine_in_fifo_order(graph, state, queue, one_arc_step)


def settle(graph: Residual, state: State) -> None:
    _settle(graph, state, new_queue(len(state.label)))
