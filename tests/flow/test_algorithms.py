"""What makes each algorithm itself.

The kernels run here as plain Python, so that a test can watch every step, and so that an index out
of bounds is an error.
"""

from collections import deque
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

from app import solve
from app.flow.algorithms import minimax
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.algorithms.residual import NO_NODE
from app.flow.arrays import UNBOUNDED
from app.flow.checker import check_optimum
from app.flow.kernel import Kernel
from app.flow.search import spanning_forest
from app.flow.solver import prepare
from app.flow.static import StaticNetwork
from benchmarks.shapes import SHAPES
from benchmarks.structures import STRUCTURES
from tests.support.kernels import MODULES, interpret_kernels, replace_everywhere
from tests.support.networks import line

SMALL, LARGE = 7, 24
TWO_ARC = [name for name in ALGORITHMS if name.startswith("bipartite-")]


def bipartite(seed):
    """A feasible network with cycles, whose small side is the sink and the first nodes."""
    rng = np.random.default_rng(seed)
    sink = SMALL + LARGE
    sites = range(SMALL, sink)
    arcs = [(0, site, 0, UNBOUNDED) for site in sites] + [
        (site, sink, 0, UNBOUNDED) for site in sites
    ]
    for hub in range(1, SMALL):
        arcs += [(SMALL + hub, hub, 0, UNBOUNDED), (hub, SMALL + 2 * hub, 0, UNBOUNDED)]
        for site in rng.choice(sites, 12):
            lower = rng.integers(0, 9)
            arcs.append((*rng.permutation([hub, site]), lower, lower + rng.integers(0, 6)))
    tail, head, lower, upper = map(np.array, zip(*sorted(arcs), strict=True))
    nodes = np.arange(sink + 1)
    ends = tail.astype(np.uint32), head.astype(np.uint32)
    return StaticNetwork(
        *ends, lower, upper, nodes == 0, nodes == sink, np.zeros(sink + 1, np.int32)
    )


def run(name, network):
    large = None
    if ALGORITHMS[name].bipartite_only:
        large = spanning_forest(network.tail, network.head, network.node_count).depth % 2 == 1
    answer, operations = ALGORITHMS[name].solve(network, large)
    return check_optimum(network, answer), operations


def distances(graph, state):
    """To the nearest outlet, by SciPy."""
    tail = np.repeat(np.arange(len(state.label)), np.diff(graph.first))
    open_ = graph.room > 0
    reverse = csr_array(
        (np.ones(open_.sum()), (graph.other[open_], tail[open_])), (len(state.label),) * 2
    )
    outlets = np.flatnonzero(state.deficit < 0)
    return csgraph.dijkstra(reverse, indices=outlets, unweighted=True, min_only=True)


def active(state, least=1):
    return np.flatnonzero((state.deficit >= least) & (state.label < state.ceiling))


@pytest.fixture
def watch(monkeypatch):
    """`watch(algorithm, function=wrapper, ...)`; a wrapper gets the function and its arguments."""

    interpret_kernels(monkeypatch)

    def watched(algorithm, **wrappers):
        calls = dict.fromkeys(wrappers, 0)

        def wrap(name):
            def make(function):
                def call(*arguments):
                    calls[name] += 1
                    return wrappers[name](function, *arguments)

                return call

            return make

        for name in wrappers:
            replace_everywhere(monkeypatch, name, wrap(name))
        values = [run(algorithm, bipartite(seed))[0] for seed in range(6)]
        assert all(calls.values())
        return values

    return watched


@pytest.fixture(scope="module")
def minima():
    return [run("auto", bipartite(seed))[0] for seed in range(6)]


@pytest.mark.parametrize("name", ALGORITHMS)
def test_no_kernel_reads_or_writes_out_of_bounds(minima, watch, name):
    assert watch(name) == minima


@pytest.mark.parametrize("name", TWO_ARC)
def test_no_deficit_comes_to_rest_on_the_large_side(watch, name):
    clearing = []

    def clear(function, graph, state):
        clearing.append(True)
        function(graph, state)
        clearing.clear()
        assert not state.large[active(state)].any()

    def move(function, graph, state, node, *rest):
        before = np.maximum(state.deficit[state.large], 0)
        function(graph, state, node, *rest)
        assert (state.deficit[state.large] <= before).all()
        assert bool(state.large[node]) == bool(clearing)
        assert state.label.max() <= 2 * (SMALL + 1) + 1

    watch(name, clear_large_side=clear, pull=move, bipull=move)


@pytest.mark.parametrize(
    ("name", "step"), [("fifo", "one_arc_step"), ("bipartite-fifo", "two_arc_step")]
)
def test_fifo_examines_nodes_in_the_order_they_became_active(watch, name, step):
    expected, examining = deque(), [None]

    def start(function, graph, state):
        due = function(graph, state)
        expected.clear()
        expected.extend(sorted(active(state), key=list(state.order).index, reverse=True))
        examining[0] = None
        return due

    def stepped(function, graph, state, node, cap):
        if node != examining[0]:
            while expected[0] not in active(state):
                expected.popleft()
            assert expected.popleft() == node
        receiver = function(graph, state, node, cap)
        examining[0] = node if receiver != NO_NODE and state.deficit[node] else None
        joins = node if receiver == NO_NODE else receiver
        if joins in active(state) and joins not in expected:
            expected.append(joins)
        return receiver

    watch(name, relabel_globally=start, **{step: stepped})


@pytest.mark.parametrize(
    ("name", "step"),
    [("highest-label", "one_arc_step"), ("bipartite-highest-label", "two_arc_step")],
)
def test_highest_label_steps_from_a_highest_node(watch, name, step):
    def stepped(function, graph, state, node, cap):
        assert state.label[node] == state.label[active(state)].max()
        return function(graph, state, node, cap)

    watch(name, **{step: stepped})


@pytest.mark.parametrize("name", ["highest-label", "bipartite-highest-label"])
def test_the_gap_rule_lifts_only_nodes_that_are_cut_off(watch, name):
    graphs, lifted = [], []

    def start(function, graph, state):
        graphs.append(graph)
        return function(graph, state) + 10**6  # So patient that gaps have time to open.

    def noted(function, layers, state, node, old):
        before = state.label.copy()
        function(layers, state, node, old)
        lifted.extend(distances(graphs[-1], state)[state.label != before])

    watch(name, relabel_globally=start, note_relabel=noted)
    assert set(lifted) == {np.inf}


@pytest.mark.parametrize(
    ("name", "step"),
    [("excess-scaling", "one_arc_step"), ("bipartite-excess-scaling", "two_arc_step")],
)
def test_scaling_pulls_the_lowest_large_deficit_and_keeps_all_within_the_scale(watch, name, step):
    def stepped(function, graph, state, node, scale):
        large = active(state, scale // 2 + 1)
        assert node in large
        assert state.label[node] == state.label[large].min()
        receiver = function(graph, state, node, scale)
        assert (state.deficit[active(state)] <= scale).all()
        return receiver

    watch(name, **{step: stepped})


@pytest.mark.parametrize("name", ["dinic", "karzanov", "bipartite-karzanov"])
def test_a_phase_blocks_every_shortest_path(watch, name):
    def phase(function, graph, state, *rest):
        before = distances(graph, state)
        moved = function(graph, state, *rest)
        left = (state.deficit > 0) & np.isfinite(before)
        assert (distances(graph, state)[left] > before[left]).all()
        return moved

    watch(name, run_phase=phase)


@pytest.mark.parametrize("name", ["decreasing-path", "dinic", "minimax"])
def test_path_algorithms_use_shortest_paths(watch, name):
    def send(function, graph, state, start, path, length):
        assert length == distances(graph, state)[start]
        assert all(graph.other[a] == graph.other[graph.mate[b]] for a, b in pairwise(path[:length]))
        function(graph, state, start, path, length)

    watch(name, send_along=send)


def test_minimax_takes_a_maximum_flow_from_a_feasible_one(monkeypatch):
    network, found, maximum_flow = bipartite(1), [], minimax._maximum_flow

    def watched(network, feasible, *rest):
        excess, side = maximum_flow(network, feasible, *rest)
        found.extend(int(flow[network.tail == 0].sum()) for flow in (feasible, excess))
        return excess, side

    monkeypatch.setattr(minimax, "_maximum_flow", watched)
    value, _ = run("minimax", network)
    assert found[1] > 0
    assert value == found[0] - found[1]


def test_each_reports_its_own_operations():
    counted = {name: run(name, bipartite(2))[1] for name in ALGORITHMS}
    for name, operations in counted.items():
        assert bool(operations["bipulls"]) == (name in TWO_ARC)
        assert bool(operations["paths"]) == (
            name in ("auto", "decreasing-path", "dinic", "minimax")
        )
        assert bool(operations["phases"]) == name.endswith(("dinic", "karzanov", "scaling"))
    assert len({tuple(operations.values()) for operations in counted.values()}) == len(ALGORITHMS)


@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes(shape):
    network = SHAPES[shape](np.random.default_rng(1), 3000)
    names = [name for name in ALGORITHMS if shape != "huge_bounds" or name not in TWO_ARC]
    assert len({run(name, network)[0] for name in names}) == 1


@pytest.mark.parametrize("name", ALGORITHMS)
def test_preparing_compiles_all_that_a_solve_needs(name):
    def compiled():
        found = (v for module in MODULES for v in vars(module).values() if isinstance(v, Kernel))
        return sum(len(getattr(each.dispatcher, "signatures", ())) for each in found)

    prepare(ALGORITHMS[name], False)
    before = compiled()
    run(name, bipartite(3))
    run(name, SHAPES["valley"](None, 3000))
    if name == "auto":
        for family in ("roads", "cube"):
            run(name, STRUCTURES[family](np.random.default_rng(1), 20_000))
    narrow = line({"lower": 1, "upper": 3}, {"upper": 3}, horizon=9)
    assert solve(narrow, algorithm=name)["value"] == 10
    assert compiled() == before
