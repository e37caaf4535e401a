"""The steps of the preflow-pull algorithms, over one arc and by the two-arc rule.

A step takes an active node and the most that it may pass on. It either pulls and returns the node
that received the deficit, or relabels the node and returns NO_NODE. The algorithms differ in
which active node they choose, and each works with either step.
"""

from collections.abc import Callable

from app.flow.algorithms.residual import (
    BIPULLS,
    GLOBAL_RELABELS,
    NO_ARC,
    NO_NODE,
    PULLS,
    RELABELS,
    SCANNED,
    Residual,
    State,
    is_active,
    label_exactly,
    next_admissible,
    relabel,
    shift,
)
from app.flow.arrays import UNBOUNDED
from app.flow.kernel import kernel, primitive

Step = Callable[[Residual, State, int, int], int]

ANY_AMOUNT = UNBOUNDED

# Work is counted in arcs scanned.
_RELABEL_OVERHEAD = 12
_PULL_COST = 1
_PATIENCE = 0.4


@primitive
def pull(graph: Residual, state: State, node: int, arc: int, amount: int) -> None:
    shift(graph, arc, amount)
    state.deficit[node] -= amount
    state.deficit[graph.other[arc]] += amount
    state.operations[PULLS] += 1


@primitive
def bipull(graph: Residual, state: State, node: int, arc: int, onward: int, amount: int) -> None:
    """Pull over two consecutive arcs, leaving the node between them as it was."""
    shift(graph, arc, amount)
    shift(graph, onward, amount)
    state.deficit[node] -= amount
    state.deficit[graph.other[onward]] += amount
    state.operations[BIPULLS] += 1


@primitive
def one_arc_step(graph: Residual, state: State, node: int, cap: int) -> int:
    """Pull without raising the receiver's deficit above `cap`, or relabel."""
    arc = next_admissible(graph, state, node)
    if arc == NO_ARC:
        relabel(graph, state, node)
        return NO_NODE
    receiver: int = graph.other[arc]
    amount = min(state.deficit[node], graph.room[arc], cap - state.deficit[receiver])
    pull(graph, state, node, arc, amount)
    return receiver


@primitive
def two_arc_step(graph: Residual, state: State, node: int, cap: int) -> int:
    """The paper's BIPULL/RELABEL, for a node of the small side.

    An outlet on the large side takes what it can absorb over one arc: that is a bipull whose
    second arc leads to the supersource, which is never built.
    """
    while True:
        arc = next_admissible(graph, state, node)
        if arc == NO_ARC:
            relabel(graph, state, node)
            return NO_NODE
        middle: int = graph.other[arc]
        amount = min(state.deficit[node], graph.room[arc])
        if state.deficit[middle] < 0:
            pull(graph, state, node, arc, min(amount, -state.deficit[middle]))
            return middle
        onward = next_admissible(graph, state, middle)
        if onward == NO_ARC:
            relabel(graph, state, middle)
            continue
        receiver: int = graph.other[onward]
        amount = min(amount, graph.room[onward], cap - state.deficit[receiver])
        bipull(graph, state, node, arc, onward, amount)
        return receiver


@kernel
def clear_large_side(graph: Residual, state: State) -> None:
    """The paper's PREPROCESS: move the deficits that start on the large side to the small one.

    Those that stay have no way to an outlet, so no node of the large side is active afterwards.
    """
    label_exactly(graph, state)
    for node in range(len(state.large)):
        while state.large[node] and is_active(state, node):
            one_arc_step(graph, state, node, ANY_AMOUNT)


@primitive
def _work(state: State) -> int:
    counts = state.operations
    moves = counts[PULLS] + counts[BIPULLS]
    return int(counts[SCANNED] + _RELABEL_OVERHEAD * counts[RELABELS] + _PULL_COST * moves)


@primitive
def relabel_globally(graph: Residual, state: State) -> int:
    """Make every label exact, and say when that is due again.

    That is after as much work as it takes to relabel the share _PATIENCE of the nodes that can
    still reach an outlet.
    """
    reached = label_exactly(graph, state)
    state.operations[GLOBAL_RELABELS] += 1
    each = len(graph.other) / max(1, len(state.label)) + _RELABEL_OVERHEAD
    return _work(state) + int(_PATIENCE * each * max(reached, len(state.label) // 8)) + 1


@primitive
def labels_are_stale(state: State, due: int) -> bool:
    return _work(state) >= due
