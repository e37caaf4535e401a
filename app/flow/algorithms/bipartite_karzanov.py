"""Karzanov's algorithm by the two-arc rule: the waves stop at the small side's layers alone.

What is given back to a node of the large side goes on at once: down another arc if it has one,
and otherwise further up.
"""

from app.flow.algorithms.karzanov import (
    Waves,
    allowance,
    block_in_waves,
    book,
    next_arc,
    repeat_phases,
)
from app.flow.algorithms.preflow import bipull, clear_large_side, pull
from app.flow.algorithms.residual import NO_ARC, NO_NODE, Residual, State
from app.flow.kernel import kernel, primitive


@primitive
def _two_arc_move(graph: Residual, state: State, waves: Waves, node: int) -> int:
    while True:
        arc = next_arc(graph, state, waves, node)
        if arc == NO_ARC:
            return NO_NODE
        middle: int = graph.other[arc]
        amount = min(state.deficit[node], allowance(graph, waves, node, arc))
        if state.deficit[middle] < 0:
            pull(graph, state, node, arc, min(amount, -state.deficit[middle]))
            return middle
        onward = next_arc(graph, state, waves, middle)
        if onward != NO_ARC:  # Otherwise `middle` has just become blocked: choose again.
            amount = min(amount, allowance(graph, waves, middle, onward))
            book(graph, waves, node, arc, amount)
            book(graph, waves, middle, onward, amount)
            bipull(graph, state, node, arc, onward, amount)
            return int(graph.other[onward])


@kernel
def run_phase(graph: Residual, state: State, waves: Waves) -> bool:
    return block_in_waves(graph, state, waves, _two_arc_move)


def settle(graph: Residual, state: State) -> None:
    clear_large_side(graph, state)
    repeat_phases(graph, state, run_phase)
