"""Decreasing paths: search for a shortest path from a deficit to an outlet, use it, and repeat."""

import numpy as np

from app.flow.algorithms.residual import NO_NODE, Residual, State, arcs_of, send_along
from app.flow.arrays import BoolArray
from app.flow.kernel import kernel, primitive


def settle(graph: Residual, state: State) -> None:
    _settle(graph, state, np.zeros(len(state.label), np.bool_))


@primitive
def _search(graph: Residual, state: State, seen: BoolArray, start: int) -> int:
    """The nearest outlet, with `current` holding the arc by which each node was reached.

    If there is none, what the search saw stays marked: no later path can pass through it.
    """
    queue = state.order
    queue[0], seen[start] = start, True
    front, back = 0, 1
    while front < back:
        for arc in arcs_of(graph, queue[front]):
            other: int = graph.other[arc]
            if graph.room[arc] > 0 and not seen[other]:
                state.current[other] = arc
                if state.deficit[other] < 0:
                    for position in range(back):
                        seen[queue[position]] = False
                    return other
                queue[back], seen[other] = other, True
                back += 1
        front += 1
    return NO_NODE


@kernel
def _settle(graph: Residual, state: State, seen: BoolArray) -> None:
    for start in range(len(seen)):
        while state.deficit[start] > 0 and not seen[start]:
            node = _search(graph, state, seen, start)
            if node != NO_NODE:
                end = first = len(state.order)
                while node != start:
                    first -= 1
                    state.order[first] = state.current[node]
                    node = graph.other[graph.mate[state.current[node]]]
                send_along(graph, state, start, state.order[first:], end - first)
