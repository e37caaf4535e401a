"""Cost scaling: a flow and prices that are all but exact, in a time that amounts hardly affect.

No open dart has a reduced cost below minus the *slack*, a power of two. A dart is *admissible* if
it is open and its reduced cost is negative. Each phase shrinks the slack, fills every admissible
dart, and pushes the excess that this makes to the deficits, lowering prices where it is stuck. The
admissible darts never form a cycle. The root is a node like any other here.

An excess moves only once a path of a few admissible darts has been found for it, so that it is not
pushed into dead ends. A step returns BALANCED if nothing stands in the way of that outcome.

Costs are multiplied by a scale, and the last slack is 1. Whatever error is left once the prices are
rounded back to whole costs, the caller must mend.
"""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int64Array
from app.flow.costs.dijkstra import Search, label, new_search, widen
from app.flow.costs.graph import (
    BALANCED,
    GIVEN_UP,
    NO_FLOW,
    Arcs,
    Graph,
    build,
    fill_cheap_darts,
    flows,
    send,
)
from app.flow.kernel import kernel, primitive, signed

_SCALE = 2**8
_BITS_A_PHASE = 4
_PATH_LENGTH = 4
_NO_DART = -1
_MOST_COST = 2**59  # scaled: of all arcs together, and of a price at the start
_LOWEST_PRICE = -(2**60)


class _State(NamedTuple):
    price: Int64Array
    excess: Int64Array
    current: IndexArray  # by node: the slot at which to look for an admissible dart
    active: IndexArray  # a ring that holds each node with an excess, once
    is_listed: BoolArray  # by node: whether it is in the ring
    path: IndexArray  # darts


def approximate(arcs: Arcs, price: Int64Array, excess: Int64Array) -> int:
    """Balance every node, in place. Where 64 bits might not do, give up and change nothing."""
    # Some cheapest flow has no cycle, and so carries no more on any arc than all supplies.
    supply = excess.copy()
    np.add.at(supply, arcs.tail, arcs.flow)
    np.subtract.at(supply, arcs.head, arcs.flow)
    enough = max(int(np.abs(supply[:-1]).sum()), int(arcs.flow.max()), 1)
    capacity = np.minimum(arcs.capacity, enough)
    scale = min(
        _SCALE, _MOST_COST // max(int(arcs.cost.sum(dtype=float)), int(np.abs(price).max()), 1)
    )
    if not scale or capacity.sum(dtype=float) + enough >= UNBOUNDED:
        return GIVEN_UP

    graph = build(arcs._replace(cost=arcs.cost * scale, capacity=capacity), len(price))
    current, active = np.empty((2, len(price) + 1), np.uint32)
    state = _State(
        price=price * scale,
        excess=np.append(excess[:-1], -excess[:-1].sum()),
        current=current,
        active=active,
        is_listed=np.zeros(len(price), np.bool_),
        path=np.empty(_PATH_LENGTH, np.uint32),
    )
    search, bits = new_search(graph), (int(arcs.cost.max()) * scale + 1).bit_length()
    while bits:
        bits = max(bits - _BITS_A_PHASE, 0)
        fill_cheap_darts(graph, state.price, state.excess)
        if (outcome := _refine(graph, state, search, bits)) != BALANCED:
            return outcome
    arcs.flow[:], excess[:] = flows(graph), 0
    price[:] = (state.price - state.price[-1] + scale // 2) // scale
    return BALANCED


@kernel
def _refine(graph: Graph, state: _State, search: Search, bits: int) -> int:
    """One phase, with a slack of 2^bits, from a flow with no admissible dart."""
    excess, active = state.excess, state.active
    front = back = 0
    for node in range(len(excess)):
        if excess[node] > 0:
            back = _activate(state, node, back)
    relabels = period = len(excess)
    while front != back:
        node = signed(active[front])
        if excess[node] <= 0:
            state.is_listed[node], front = False, _after(state, front)
            continue
        if relabels >= period:
            outcome, relabels = _relabel_globally(graph, state, search, bits), 0
            if outcome != BALANCED:
                return outcome
        length = 0
        while length < _PATH_LENGTH and excess[node] >= 0 and relabels < period:
            dart = _next_admissible(graph, state, node)
            if dart != _NO_DART:
                state.path[length], node = dart, graph.origin[dart ^ 1]
                length += 1
                continue
            last = signed(state.path[length - 1]) if length else _NO_DART
            outcome = _relabel(graph, state, node, last, 1 << bits)
            if outcome != BALANCED:
                return outcome
            relabels += 1
            if length:
                node, length = graph.origin[last], length - 1
        back = _push_along(graph, state, length, back)
    return BALANCED


@primitive
def _after(state: _State, place: int) -> int:
    return place + 1 if place + 1 < len(state.active) else 0


@primitive
def _reduced_cost(graph: Graph, state: _State, node: int, slot: int) -> int:
    return signed(graph.cost[slot] + state.price[node] - state.price[graph.other[slot]])


@primitive
def _push(graph: Graph, state: _State, dart: int, amount: int) -> None:
    send(graph, dart, amount)
    state.excess[graph.origin[dart]] -= amount
    state.excess[graph.origin[dart ^ 1]] += amount


@primitive
def _next_admissible(graph: Graph, state: _State, node: int) -> int:
    for slot in range(state.current[node], graph.outward[node]):
        if _reduced_cost(graph, state, node, slot) < 0:
            state.current[node] = slot
            return signed(graph.dart[slot])
    return _NO_DART


@primitive
def _relabel(graph: Graph, state: _State, node: int, last: int, slack: int) -> int:
    """Lower the price as far as the slack allows, counting the way back over the dart `last`.

    Darts change slots, so an admissible one may have been passed over. Then the price stays.
    """
    least = UNBOUNDED
    if last != _NO_DART:
        least = _reduced_cost(graph, state, node, graph.slot[last ^ 1])
    for slot in range(graph.first[node], graph.outward[node]):
        least = min(least, _reduced_cost(graph, state, node, slot))
    if least == UNBOUNDED:
        return NO_FLOW
    state.current[node] = graph.first[node]
    if least >= 0:
        state.price[node] -= least + slack
    return GIVEN_UP if state.price[node] < _LOWEST_PRICE else BALANCED


@primitive
def _push_along(graph: Graph, state: _State, length: int, back: int) -> int:
    """Push all that can go over each dart of the path. Returns the new end of the ring."""
    for step in range(length):
        dart = state.path[step]
        tail, head = graph.origin[dart], graph.origin[dart ^ 1]
        _push(graph, state, dart, min(state.excess[tail], graph.room[dart]))
        if step and state.excess[tail] > 0:
            back = _activate(state, tail, back)
        if step == length - 1 and state.excess[head] > 0:
            back = _activate(state, head, back)
    return back


@primitive
def _activate(state: _State, node: int, back: int) -> int:
    if state.is_listed[node]:
        return back
    state.is_listed[node], state.active[back] = True, node
    return _after(state, back)


@primitive
def _relabel_globally(graph: Graph, state: _State, search: Search, bits: int) -> int:
    """Lower prices by whole slacks, until every excess has an admissible path to a deficit."""
    price, distance = state.price, search.distance
    count = wanted = 0
    for node in range(len(price)):
        state.current[node] = graph.first[node]
        wanted += state.excess[node] > 0
        if state.excess[node] < 0:
            search.settled[count], distance[node] = node, 0
            count += 1
    scanned = entries = filled = radius = 0
    while wanted:
        if scanned < count:
            node = search.settled[scanned]
            scanned += 1
            wanted -= state.excess[node] > 0
            for slot in range(graph.inward[node], graph.first[node + 1]):
                found = radius + 1 + (-_reduced_cost(graph, state, node, slot) >> bits)
                if found < distance[graph.other[slot]]:
                    count, entries, filled = label(
                        search, graph.other[slot], found, radius, count, entries, filled
                    )
        elif filled:
            filled, count, radius = widen(search, filled, count)
            if radius > _MOST_COST >> bits:
                return GIVEN_UP
        else:
            return NO_FLOW
    lowest = 0
    for node in range(len(price)):
        price[node] -= min(distance[node], radius) << bits
        distance[node], lowest = UNBOUNDED, min(lowest, price[node])
    return GIVEN_UP if lowest < _LOWEST_PRICE else BALANCED
