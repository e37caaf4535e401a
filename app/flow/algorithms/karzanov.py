"""Karzanov's algorithm: Dinic's phases, with each blocking flow found as a preflow, in waves.

A wave runs down the layers, each node passing on all it can. A node that is left with a deficit is
*blocked* for the rest of the phase. A second wave runs up the layers, in which blocked nodes give
back what they were sent, so that it can go another way.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.flow.algorithms.buckets import Buckets, add, fill, new_buckets, take
from app.flow.algorithms.preflow import pull
from app.flow.algorithms.residual import (
    NO_ARC,
    NO_NODE,
    PHASES,
    Residual,
    State,
    label_exactly,
    next_admissible,
)
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.kernel import kernel, primitive, signed, template


class Waves(NamedTuple):
    blocked: BoolArray
    owed: Int64Array  # by arc: what came the other way in this phase, and can be given back
    passing: Buckets  # unblocked nodes with a deficit
    returning: Buckets  # blocked ones
    extent: Int64Array  # the lowest and the highest label that this wave has filed a node under


Move = Callable[[Residual, State, Waves, int], int]
"""Moves some of a node's deficit and returns the receiver, or NO_NODE if there is no way."""


def repeat_phases(
    graph: Residual, state: State, phase: Callable[[Residual, State, Waves], bool]
) -> None:
    blocked, owed = np.zeros(len(state.label), np.bool_), np.zeros(len(graph.other), np.int64)
    waves = Waves(blocked, owed, new_buckets(state), new_buckets(state), np.zeros(2, np.int64))
    while phase(graph, state, waves):
        state.operations[PHASES] += 1
        blocked.fill(False)
        owed.fill(0)


@primitive
def next_arc(graph: Residual, state: State, waves: Waves, node: int) -> int:
    """An arc down to an unblocked node; or, from a blocked node, one on which it owes."""
    if waves.blocked[node]:
        for arc in range(signed(state.current[node]), graph.first[node + 1]):
            state.current[node] = arc
            if waves.owed[arc] > 0:
                return arc
        return NO_ARC
    while True:
        arc = next_admissible(graph, state, node)
        if arc == NO_ARC:
            break
        if not waves.blocked[graph.other[arc]]:
            return arc
        state.current[node] += 1
    waves.blocked[node] = True
    state.current[node] = graph.first[node]
    return NO_ARC


@primitive
def allowance(graph: Residual, waves: Waves, node: int, arc: int) -> int:
    return int(min(graph.room[arc], waves.owed[arc] if waves.blocked[node] else UNBOUNDED))


@primitive
def book(graph: Residual, waves: Waves, node: int, arc: int, amount: int) -> None:
    if waves.blocked[node]:
        waves.owed[arc] -= amount
    else:
        waves.owed[graph.mate[arc]] += amount


@primitive
def _one_arc_move(graph: Residual, state: State, waves: Waves, node: int) -> int:
    arc = next_arc(graph, state, waves, node)
    if arc == NO_ARC:
        return NO_NODE
    amount = min(state.deficit[node], allowance(graph, waves, node, arc))
    book(graph, waves, node, arc, amount)
    pull(graph, state, node, arc, amount)
    return int(graph.other[arc])


@primitive
def _file(state: State, waves: Waves, node: int) -> None:
    if state.deficit[node] > 0:
        label = state.label[node]
        add(waves.returning if waves.blocked[node] else waves.passing, node, label)
        waves.extent[0], waves.extent[1] = min(waves.extent[0], label), max(waves.extent[1], label)


@template
def block_in_waves(graph: Residual, state: State, waves: Waves, move: Move) -> bool:
    """One phase. False if no deficit can reach an outlet."""
    label_exactly(graph, state)
    fill(waves.returning, state, UNBOUNDED)
    top = fill(waves.passing, state)
    lowest, highest, downward = 0, top, True
    while lowest <= highest:
        buckets = waves.passing if downward else waves.returning
        level = highest if downward else lowest
        waves.extent[0], waves.extent[1] = state.ceiling, -1
        while lowest <= level <= highest:
            while buckets.top[level] != NO_NODE:
                node = take(buckets, level)
                while state.deficit[node] > 0 and waves.blocked[node] != downward:
                    receiver = move(graph, state, waves, node)
                    if receiver == NO_NODE:
                        break
                    _file(state, waves, receiver)
                if downward:
                    _file(state, waves, node)
            lowest, highest = min(lowest, waves.extent[0]), max(highest, waves.extent[1])
            level += -1 if downward else 1
        lowest, highest, downward = waves.extent[0], waves.extent[1], not downward
    return top >= 0


@kernel
def run_phase(graph: Residual, state: State, waves: Waves) -> bool:
    return block_in_waves(graph, state, waves, _one_arc_move)


def settle(graph: Residual, state: State) -> None:
    repeat_phases(graph, state, run_phase)
