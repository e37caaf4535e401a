"""The cheapest flow of a static network, at whatever value, with its prices."""

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int64Array
from app.flow.compiler.preparation import preparation
from app.flow.costs.dijkstra import new_search
from app.flow.costs.graph import build
from app.flow.costs.mending import mend
from app.flow.costs.phases import run_phase
from app.flow.costs.problem import Problem
from app.flow.costs.scaling import approximate
from app.flow.static import Priced, StaticNetwork


def cheapest(
    network: StaticNetwork, cost: Int64Array, start: Int64Array | None = None
) -> Priced | None:
    """None if there is no flow. `start` is a feasible flow, if one is known.

    Costs are never negative, and add up to less than 2^53. Sending and receiving are free, so the
    prices are at most 0 at the sources and at least 0 at the sinks, and 0 at those in use.
    """
    lower, upper, root = network.lower, network.upper, network.node_count
    supply, bound = np.zeros(root, np.int64), np.flatnonzero(lower)
    np.add.at(supply, network.head[bound], lower[bound])
    np.subtract.at(supply, network.tail[bound], lower[bound])

    # A source that no arc enters can only send, so the root can stand for it; likewise a sink.
    # That spares the searches the longest lists of arcs that most networks have.
    sources = network.is_source & _among(network.head, root)
    sinks = network.is_sink & _among(network.tail, root)
    merged = (network.is_source | network.is_sink) & ~(sources | sinks)
    name = np.where(merged, root, np.arange(root)).astype(np.uint32)
    supply[merged] = 0

    problem, free = Problem(supply), np.flatnonzero(upper > lower)
    problem.add(root, np.flatnonzero(sources), 0)
    problem.add(np.flatnonzero(sinks), root, 0)
    ends = name.take(network.tail[free]), name.take(network.head[free])
    arcs = problem.add(*ends, cost[free], (upper - lower)[free])
    if start is not None:
        problem.suggest(np.append(np.zeros(arcs.start, np.int64), (start - lower)[free]))
    if not problem.solve():
        return None
    flow = lower.copy()
    flow[free] += problem.arcs.flow[arcs]
    return Priced(flow, problem.price.take(name), 0)


def _among(nodes: IndexArray, count: int) -> BoolArray:
    found = np.zeros(count, np.bool_)
    found[nodes] = True
    return found


@preparation
def prepare() -> None:
    """Compile or load the kernels."""
    problem = Problem(np.ones(1, np.int64))
    problem.add([0], [problem.root], 1)
    problem.solve()
    arcs, price, excess = problem.arcs, problem.price, np.zeros(2, np.int64)
    graph = build(arcs, len(price))
    mend(graph, new_search(graph), price, excess)
    run_phase(graph, new_search(graph), price, excess, 1)
    approximate(arcs, price, excess)
