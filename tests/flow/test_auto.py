"""Each of the ways that `auto` can take, on networks that are large enough to need them."""

from functools import cache, partial

import numpy as np
import pytest
from scipy import optimize, sparse

from app.flow.algorithms.auto import matching, method, paths, pseudoflow
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.arrays import UNBOUNDED
from app.flow.checker import check_obstacle, check_optimum
from app.flow.progress import Gauge
from app.flow.static import Obstacle
from benchmarks.shapes import SHAPES, from_arcs
from benchmarks.structures import STRUCTURES
from tests.support.kernels import interpret_kernels

SEEDS = range(48)


def tangle(seed, most_nodes=60):
    """With or without cycles, wide arcs to all or some of the nodes, and a flow."""
    rng = np.random.default_rng(seed)
    count = rng.integers(8, most_nodes)
    inner = np.arange(1, count + 1)
    tail = rng.choice(inner, rng.integers(2, 5) * count)
    head = np.clip(tail + rng.integers(rng.choice([-4, 1]), 6, len(tail)), 1, count)
    lower = rng.integers(0, 6, len(tail)) * (rng.random(len(tail)) < 0.4)
    upper = lower + rng.integers(0, 4, len(tail))
    upper[rng.random(len(tail)) < rng.choice([0, 0.5])] = UNBOUNDED
    share, limit = [(1, UNBOUNDED), (0.9, UNBOUNDED), (1, 12), (0.7, 9)][seed % 4]
    fed, drained = (inner[(rng.random(count) < share) | (inner == end)] for end in (1, count))
    arcs = (0, fed, 0, limit), (tail, head, lower, upper), (drained, count + 1, 0, limit)
    time = np.arange(count + 2, dtype=np.int32) * rng.choice([0, 1, 9]).item() // 2
    return from_arcs(*arcs)._replace(time=time)


def scaled(network, factor):
    upper = np.where(network.upper == UNBOUNDED, UNBOUNDED, network.upper % UNBOUNDED * factor)
    return network._replace(lower=network.lower * factor, upper=upper)


@cache
def minimum(seed):
    """By a linear program; None if there is no flow."""
    network = tangle(seed)
    nodes = sparse.eye_array(network.node_count, format="csc")
    sent = nodes[:, network.tail] - nodes[:, network.head]
    limits = np.where(network.is_sink, -np.inf, 0), np.where(network.is_source, np.inf, 0)
    bounds = network.lower, np.where(network.upper == UNBOUNDED, np.inf, network.upper)
    found = optimize.milp(network.is_source @ sent, constraints=(sent, *limits), bounds=bounds)
    return round(found.fun) if found.success else None


def proof(name, network, gauge=None):
    """The checked value or kind of witness, and the set of nodes that proves it."""
    answer, _ = ALGORITHMS[name].solve(network, None, gauge)
    if isinstance(answer, Obstacle):
        check_obstacle(network, answer)
        return answer.kind, answer.inside.tolist()
    return check_optimum(network, answer), answer.source_side.tolist()


def take_way(monkeypatch, guess, finish):
    """Force the choices that `auto` makes by size, and cut its rounds short so that it has many."""
    monkeypatch.setattr(method, "_ARCS_PER_BACKWARD_ARC", 10**9 if guess == "neighbours" else 0)
    if guess == "none":
        monkeypatch.setattr(method, "serve_greedily", lambda *_: 0)
    monkeypatch.setattr(matching, "_suits_paths", lambda survey: finish == "paths")
    calls = []

    def hurried(function):
        def call(graph, side, deficit, survey, budget, operations):
            calls.append((function, side))
            return function(graph, side, deficit, survey, budget // 16, operations)

        return call

    monkeypatch.setattr(matching, "follow_labels", hurried(paths.follow_labels))
    monkeypatch.setattr(pseudoflow, "settle", hurried(pseudoflow.settle))
    return calls


every_way = pytest.mark.parametrize(
    ("guess", "finish"),
    [
        (guess, finish)
        for guess in ("greedy", "neighbours", "none")
        for finish in ("pseudoflow", "paths")
    ],
)


def test_the_networks_have_every_kind_of_answer():
    answers = [proof("auto", tangle(seed))[0] for seed in SEEDS]
    assert {"surplus", "shortage"} < set(answers)
    assert sum(isinstance(answer, int) for answer in answers) > len(SEEDS) / 2


@every_way
def test_each_way_agrees_with_a_linear_program_and_gives_the_same_proof(monkeypatch, guess, finish):
    calls = take_way(monkeypatch, guess, finish)
    for seed in SEEDS:
        value, nodes = proof("auto", tangle(seed))
        assert (value, nodes) == proof("dinic", tangle(seed))
        assert (value if isinstance(value, int) else None) == minimum(seed)
    if finish == "paths" and guess != "neighbours":
        assert len(set(calls)) == 4  # Both methods have moved both sides.


@every_way
def test_no_way_reads_or_writes_out_of_bounds(monkeypatch, guess, finish):
    expected = [proof("auto", tangle(seed, 25)) for seed in range(8)]
    take_way(monkeypatch, guess, finish)
    interpret_kernels(monkeypatch)
    assert [proof("auto", tangle(seed, 25)) for seed in range(8)] == expected


def test_large_amounts_change_nothing_but_the_value():
    for seed in SEEDS:
        value, nodes = proof("auto", tangle(seed))
        value *= 10**11 if isinstance(value, int) else 1
        assert proof("auto", scaled(tangle(seed), 10**11)) == (value, nodes)


@pytest.mark.parametrize("total", [2**31 - 2, 2**31 - 1, 2**31])
def test_both_sides_of_32_bits(total):
    network = SHAPES["chain"](np.random.default_rng(1), 5)
    assert proof("auto", network._replace(lower=np.array([total, 0, 0, 0, total])))[0] == total


@pytest.mark.parametrize("family", STRUCTURES)
def test_other_structures(family):
    network = STRUCTURES[family](np.random.default_rng(1), 10_000)
    found = proof("auto", network)
    assert found == proof("fifo", network)
    assert found[0] > 0


@pytest.mark.parametrize("shape", SHAPES)
def test_work_grows_about_as_the_network_does(shape):
    def work(size):
        network = SHAPES[shape](np.random.default_rng(1), size)
        operations = ALGORITHMS["auto"].solve(network, None)[1]
        return size + operations["pulls"] + operations["relabels"]

    assert work(80_000) < 30 * work(8_000)


class Recorder(Gauge):
    """Keeps every state that a reader could have seen."""

    def __init__(self):
        super().__init__()
        self.seen = []
        for name in ("note_cut", "note_flow", "note_unmet"):
            setattr(self, name, partial(self._record, getattr(self, name)))

    def _record(self, note, amount):
        note(amount)
        self.seen.append(self.read())


@pytest.mark.parametrize("name", ["auto", "fifo", "minimax"])
@pytest.mark.parametrize("guess", ["greedy", "none"])
def test_every_bound_shown_is_true_and_they_only_close(monkeypatch, name, guess):
    take_way(monkeypatch, guess, "pseudoflow")
    open_gaps = 0
    for seed in SEEDS:
        gauge, value = Recorder(), minimum(seed)
        proof(name, tangle(seed), gauge)
        lowers = [bounds.lower for bounds in gauge.seen]
        uppers = [np.inf if bounds.upper is None else bounds.upper for bounds in gauge.seen]
        assert lowers == sorted(lowers)
        assert uppers == sorted(uppers, reverse=True)
        if value is None:
            assert uppers[-1] == np.inf
            assert gauge.read().unmet > 0
        else:
            assert lowers[-1] <= value <= uppers[-1]
            assert name == "minimax" or gauge.read() == (value, value, 0)
            open_gaps += any(0 < low < up < np.inf for low, up in zip(lowers, uppers, strict=True))
    assert open_gaps or name != "auto"
