"""A good first guess in linear time, over the arcs that lead to higher-numbered nodes.

Outlets are served in the order of time, each from the latest deficit that can reach it. That is
best fit: the earlier deficits, which can reach more, are kept for later. On networks over time it
comes within a few per cent of the minimum.

Each node keeps a *remoteness*: the age of the best deficit behind it, plus the arcs in between.
Using up a deficit makes those values too low, and a walk mends them as it passes. It backs up to
choose again only where it finds much worse than it expected.
"""

from app.flow.algorithms.residual import NO_ARC, PATHS, Residual, State, shift
from app.flow.arrays import Int32Array
from app.flow.kernel import kernel, primitive, signed

_UNREACHABLE = 2**29
_ARC_BITS = 32
_ARCS_PER_TICK = 16  # how many arcs are as bad as one step back in time
_LONG_LIST = 16
_STEPS_PER_ARC = 6  # after which the guess is not worth finishing
# A walk accepts 1/64 more remoteness than it expected, or 1/4 if it has taken a step for each arc.
_STRICT, _LENIENT = 6, 2


@primitive
def _best_way_in(graph: Residual, remoteness: Int32Array, node: int) -> tuple[int, int]:
    """The least remoteness over an arc into `node`, and that arc. Packed, to need no branch."""
    best = _UNREACHABLE << _ARC_BITS
    for arc in range(signed(graph.split[node]), graph.first[node + 1]):
        other = graph.other[arc]
        is_closed = (graph.counter[arc] == 0) | (other >= node)
        best = min(best, (remoteness[other] + 1 + is_closed * _UNREACHABLE) << _ARC_BITS | arc)
    return best >> _ARC_BITS, best & (2**_ARC_BITS - 1)


@primitive
def _way_in(graph: Residual, state: State, node: int, limit: int) -> tuple[int, int]:
    """An arc into `node` whose remoteness is within `limit`, or NO_ARC; and the steps that cost.

    A hub goes on from its current arc, so that it does not read its whole list at every visit.
    """
    remoteness, end = state.label, graph.first[node + 1]
    if end - graph.split[node] > _LONG_LIST:
        for arc in range(signed(state.current[node]), end):
            other = graph.other[arc]
            if remoteness[other] < limit and graph.counter[arc] > 0 and other < node:
                state.current[node] = arc
                return arc, 1
    remoteness[node], arc = _best_way_in(graph, remoteness, node)
    state.current[node] = max(arc, graph.split[node])
    cost = 1 + (signed(end) - graph.split[node]) // (4 * _LONG_LIST)
    return (arc if remoteness[node] <= limit else NO_ARC), cost


@primitive
def _deliver(graph: Residual, state: State, giver: int, outlet: int, length: int) -> None:
    path = state.order
    amount = min(state.deficit[giver], -state.deficit[outlet])
    for step in range(length):
        amount = min(amount, graph.counter[path[step]])
    for step in range(length):
        shift(graph, path[step], -amount)
    state.deficit[giver] -= amount
    state.deficit[outlet] += amount
    state.operations[PATHS] += 1


@kernel
def serve_greedily(graph: Residual, state: State, time: Int32Array) -> None:
    """Move deficits forward to outlets, never undoing a move."""
    deficit, remoteness, path = state.deficit, state.label, state.order
    now, steps, arcs = _UNREACHABLE // 2, 0, 0
    for node in range(len(remoteness)):
        remoteness[node] = _UNREACHABLE
    for outlet in range(len(deficit)):
        if outlet and time[outlet] != time[outlet - 1]:
            now = max(0, now - _ARCS_PER_TICK)
        arcs += signed(graph.first[outlet + 1]) - graph.split[outlet]
        state.current[outlet] = graph.split[outlet]
        found, _ = _best_way_in(graph, remoteness, outlet)
        remoteness[outlet] = now if deficit[outlet] > 0 else found
        node, length = outlet, 0
        while deficit[outlet] < 0 and remoteness[outlet] < _UNREACHABLE:
            if deficit[node] > 0:
                _deliver(graph, state, node, outlet, length)
                node, length = outlet, 0
                continue
            if steps > _STEPS_PER_ARC * len(graph.other):
                return
            slack = (remoteness[node] - now + length) >> (_STRICT if steps < arcs else _LENIENT)
            limit = min(remoteness[node] + slack, _UNREACHABLE - 1)
            arc, cost = _way_in(graph, state, node, limit)
            steps += cost
            if arc != NO_ARC:
                path[length] = arc
                length += 1
            elif length:
                length -= 1
            node = graph.other[path[length - 1]] if length else outlet
