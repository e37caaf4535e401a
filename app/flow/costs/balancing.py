"""Chooses how to balance the nodes, by how fast each way gets on.

1. Searches around one node each, which cost next to nothing while partners are near.
2. Phases, once the searches that are left read much of the graph.
3. If phases too are slow and much is left, a rough answer: from clusters of nodes where some are
   known, or else by cost scaling. Then 1 and 2 make it exact.
"""

import numpy as np

from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.costs.clusters import Clusterings, coarsen, refine
from app.flow.costs.dijkstra import Search, new_search
from app.flow.costs.graph import BALANCED, GIVEN_UP, NO_FLOW, Arcs, Graph, build, flows
from app.flow.costs.mending import mend
from app.flow.costs.phases import run_phase
from app.flow.costs.scaling import approximate
from app.flow.costs.shortest_paths import search_around

_NEAR = 1000  # steps of a search
_SCANS_A_STINT = 8  # of the whole graph
_PHASES_A_STINT = 4
_SLOW = 0.8  # of the imbalance is still there after a stint
_MUCH = 0.01  # units a node
_MOST_PRICE = 2**57  # before a phase, which unlike a search may move prices further each time


def balance(arcs: Arcs, price: Int64Array, excess: Int64Array, clusterings: Clusterings) -> bool:
    """Make any flow and prices the best, in place. False if there is no flow."""
    if (outcome := _exactly(arcs, price, excess, may_give_up=True)) != GIVEN_UP:
        return outcome == BALANCED
    if clusterings:
        coarse = coarsen(arcs, excess, clusterings[0])
        if not balance(coarse.arcs, coarse.price, coarse.excess, clusterings[1:]):
            return False
        refine(coarse, arcs, price, excess)
    elif approximate(arcs, price, excess) == NO_FLOW:
        return False
    return _exactly(arcs, price, excess, may_give_up=False) == BALANCED


def imbalance(excess: Int64Array) -> float:
    return float(np.abs(excess[:-1]).sum(dtype=float))


def _exactly(arcs: Arcs, price: Int64Array, excess: Int64Array, *, may_give_up: bool) -> int:
    graph = build(arcs, len(price))
    search = new_search(graph)
    excess[-1] = -excess[:-1].sum()
    if price.any() or arcs.flow.any():
        mend(graph, search, price, excess)
    outcome = NO_FLOW
    if _by_searches(graph, search, price, excess):
        outcome = _by_phases(graph, search, price, excess, may_give_up)
    arcs.flow[:] = flows(graph)
    return outcome


def _by_searches(graph: Graph, search: Search, price: Int64Array, excess: Int64Array) -> bool:
    """As far as they get on well. False if there is no flow."""
    stint, before = _SCANS_A_STINT * (len(graph.dart) // 2 + len(price)), imbalance(excess)
    if not search_around(graph, search, price, excess, _NEAR, 2 * stint):
        return False
    while 0 < (left := imbalance(excess)) <= _SLOW * before:
        if not search_around(graph, search, price, excess, UNBOUNDED, stint):
            return False
        before = left
    return True


def _by_phases(
    graph: Graph, search: Search, price: Int64Array, excess: Int64Array, may_give_up: bool
) -> int:
    # With about as many units left as nodes, amounts are large, and phases are not worth a trial.
    phases, before = 0, float(len(price))
    while left := imbalance(excess):
        if phases % _PHASES_A_STINT == 0:
            if may_give_up and left > max(_SLOW * before, _MUCH * len(price)):
                return GIVEN_UP
            before = left
        if np.abs(price).max() > _MOST_PRICE:
            has_flow = search_around(graph, search, price, excess, UNBOUNDED, UNBOUNDED)
        else:
            has_flow = run_phase(graph, search, price, excess, -1 if phases % 2 else 1)
        if not has_flow:
            return NO_FLOW
        phases += 1
    return BALANCED
