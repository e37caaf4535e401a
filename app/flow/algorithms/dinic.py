"""Dinic's algorithm: layer the nodes by distance to an outlet, then block every shortest path.

A phase raises the distance of every deficit that it leaves, so there are fewer phases than nodes.
"""

import numpy as np

from app.flow.algorithms.residual import (
    NO_ARC,
    PHASES,
    Residual,
    State,
    is_active,
    label_exactly,
    next_admissible,
    send_along,
)
from app.flow.arrays import IndexArray
from app.flow.kernel import kernel


def settle(graph: Residual, state: State) -> None:
    path = np.empty(len(state.label), np.uint32)
    while run_phase(graph, state, path):
        state.operations[PHASES] += 1


@kernel
def run_phase(graph: Residual, state: State, path: IndexArray) -> bool:
    """Find a blocking flow by depth-first search. False if no deficit can reach an outlet."""
    moved = False
    for position in range(label_exactly(graph, state)):
        start, length = state.order[position], 0
        while is_active(state, start):
            node = graph.other[path[length - 1]] if length else start
            if state.deficit[node] < 0:
                send_along(graph, state, start, path, length)
                moved, length = True, 0
                continue
            arc = next_admissible(graph, state, node)
            if arc != NO_ARC:
                path[length] = arc
                length += 1
            else:
                state.label[node] = state.ceiling  # a dead end leaves the layers
                length = max(0, length - 1)
    return moved
