"""Other libraries on our arrays, each through the best reduction: one maximum flow.

Every arc starts at its lower bound, and as much as possible moves from the nodes with a surplus to
those with a shortage. On a feasible network what is left over is the minimum. The peers find that
number alone; they are not asked for the flow, the cut or a test of feasibility.
"""

import ctypes
from collections.abc import Callable
from typing import NamedTuple

import igraph
import networkx
import numpy as np
import thinhpf
from ortools.graph.python import max_flow
from scipy import optimize, sparse

from app.flow.arrays import UNBOUNDED, Int32Array, Int64Array
from app.flow.static import StaticNetwork
from benchmarks.cost_peers import lemon_library


class MaximumFlow(NamedTuple):
    """The last two nodes are the source and the sink."""

    node_count: int
    tail: Int32Array
    head: Int32Array
    capacity: Int64Array
    surplus: int

    @property
    def ends(self) -> tuple[int, int]:
        return self.node_count - 2, self.node_count - 1


def reduce(network: StaticNetwork) -> MaximumFlow:
    count = network.node_count
    bound = np.flatnonzero(network.lower)
    excess = np.zeros(count, np.int64)
    np.add.at(excess, network.head[bound], network.lower[bound])
    np.subtract.at(excess, network.tail[bound], network.lower[bound])
    over, under = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    surplus = int(excess[over].sum())
    room = np.minimum(network.upper - network.lower, surplus)
    return MaximumFlow(
        count + 2,
        np.concatenate((network.tail, np.full(len(over), count), under), dtype=np.int32),
        np.concatenate((network.head, over, np.full(len(under), count + 1)), dtype=np.int32),
        np.concatenate((room, excess[over], -excess[under])),
        surplus,
    )


def _within_32_bits(problem: MaximumFlow) -> MaximumFlow:
    if problem.surplus >= 2**31:
        raise OverflowError("The library would cut the capacities short without a word.")
    return problem


def or_tools(network: StaticNetwork) -> int:
    problem, solver = reduce(network), max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(problem.tail, problem.head, problem.capacity)
    solver.solve(*problem.ends)
    return problem.surplus - solver.optimal_flow()


def pseudoflow(network: StaticNetwork, root_order: str) -> int:
    problem = _within_32_bits(reduce(network))
    solver = thinhpf.hpf(problem.node_count, len(problem.tail), root_order=root_order)
    solver.add_node(problem.node_count)
    solver.set_source(problem.ends[0])
    solver.set_sink(problem.ends[1])
    ends = problem.tail.view(np.uint32), problem.head.view(np.uint32)
    solver.add_edges(*ends, problem.capacity.astype(np.int32))
    solver.mincut()
    return problem.surplus - solver.compute_maxflow()


def lemon(network: StaticNetwork) -> int:
    problem, preflow = reduce(network), lemon_library().preflow
    preflow.restype = ctypes.c_int64
    columns = (column.ctypes for column in (problem.tail, problem.head, problem.capacity))
    return problem.surplus - preflow(problem.node_count, len(problem.tail), *columns)


def with_igraph(network: StaticNetwork) -> int:
    problem = reduce(network)
    edges = np.column_stack((problem.tail, problem.head))
    graph = igraph.Graph(problem.node_count, edges, directed=True)
    return problem.surplus - round(graph.maxflow_value(*problem.ends, problem.capacity.tolist()))


def _matrix(problem: MaximumFlow) -> sparse.csr_array:
    """Parallel arcs added up, for the libraries that know an arc by its ends."""
    shape = problem.node_count, problem.node_count
    matrix = sparse.csr_array((problem.capacity, (problem.tail, problem.head)), shape)
    np.minimum(matrix.data, problem.surplus, out=matrix.data)
    return matrix


def with_scipy(network: StaticNetwork) -> int:
    problem = _within_32_bits(reduce(network))
    matrix = _matrix(problem).astype(np.int32)
    return problem.surplus - int(sparse.csgraph.maximum_flow(matrix, *problem.ends).flow_value)


def with_networkx(network: StaticNetwork) -> int:
    problem = reduce(network)
    graph = networkx.from_scipy_sparse_array(
        _matrix(problem), create_using=networkx.DiGraph, edge_attribute="capacity"
    )
    return problem.surplus - networkx.maximum_flow_value(graph, *problem.ends)


def linear_program(network: StaticNetwork) -> int:
    """HiGHS on the problem as it is stated."""
    arcs, shape = np.arange(len(network.tail)), (network.node_count, len(network.tail))
    leaving, entering = (
        sparse.csr_array((np.ones(len(arcs)), (end, arcs)), shape)
        for end in (network.tail, network.head)
    )
    sent = leaving - entering
    balance = optimize.LinearConstraint(
        sent, np.where(network.is_sink, -np.inf, 0), np.where(network.is_source, np.inf, 0)
    )
    upper = np.where(network.upper == UNBOUNDED, np.inf, network.upper)
    cost = network.is_source.astype(float) @ sent
    return round(optimize.milp(cost, constraints=balance, bounds=(network.lower, upper)).fun)


Solver = Callable[[StaticNetwork], int]

PEERS: dict[str, Solver] = {
    "OR-Tools": or_tools,
    "pseudoflow, LIFO": lambda network: pseudoflow(network, "lifo"),
    "pseudoflow, FIFO": lambda network: pseudoflow(network, "fifo"),
    "LEMON": lemon,
}
ALL_PEERS = PEERS | {
    "igraph": with_igraph,
    "SciPy": with_scipy,
    "NetworkX": with_networkx,
    "linear program": linear_program,
}
