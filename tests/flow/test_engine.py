"""The minimum-cost engine against a linear program."""

import numpy as np
import pytest
from scipy.optimize import linprog

from app.flow import checker
from app.flow.arrays import UNBOUNDED, stacked
from app.flow.costs import balancing, engine, scaling
from app.flow.costs.problem import Problem
from app.flow.static import StaticNetwork


@pytest.fixture(autouse=True, params=["searches", "phases", "scaling", "rough scaling"])
def _method(request, monkeypatch):
    """Small networks need only searches. With a scale of 1, scaling leaves much to be mended."""
    if request.param != "searches":
        monkeypatch.setattr(balancing, "_by_searches", lambda *_: True)
        monkeypatch.setattr(balancing, "_SLOW", -1)
        monkeypatch.setattr(balancing, "_MUCH", np.inf if request.param == "phases" else 0)
    if request.param == "rough scaling":
        monkeypatch.setattr(scaling, "_SCALE", 1)


def static(tail, head, lower, upper, is_source, is_sink):
    ends = np.asarray(tail, np.uint32), np.asarray(head, np.uint32)
    bounds = np.asarray(lower, np.int64), np.asarray(upper, np.int64)
    terminals = np.asarray(is_source, np.bool_), np.asarray(is_sink, np.bool_)
    return StaticNetwork(*ends, *bounds, *terminals, np.zeros(len(is_source), np.int32))


def random_network(seed):
    """With loops, parallel and pinned arcs, lone nodes, many equal costs, and often no flow."""
    rng = np.random.default_rng(seed)
    nodes = rng.integers(2, 30)
    count = rng.integers(1, 8 * nodes)
    tail, head = np.sort(rng.integers(nodes, size=count)), rng.integers(nodes, size=count)
    if seed % 3 == 0:  # Two parts with no arc between them.
        head = np.where(head % 2 == tail % 2, head, tail)
    most = rng.choice([2, 5, 1000])
    lower = rng.integers(most, size=count) * (rng.random(count) < rng.choice([0.1, 0.4]))
    upper = np.where(rng.random(count) < 0.4, UNBOUNDED, lower + rng.integers(2 * most, size=count))
    role = rng.choice(3, nodes, p=[0.7, 0.15, 0.15])
    cost = rng.integers(rng.choice([1, 2, 10, 10**4]), size=count)
    return static(tail, head, lower, upper, role == 1, role == 2), cost


def incidence(tail, head, nodes):
    return np.eye(nodes)[:, tail] - np.eye(nodes)[:, head]


def least_cost(network, cost):
    sent = incidence(network.tail, network.head, network.node_count)
    rows = np.vstack((sent[~network.is_source], -sent[~network.is_sink]))
    upper = np.where(network.upper == UNBOUNDED, np.inf, network.upper)
    found = linprog(cost, rows, np.zeros(len(rows)), bounds=np.stack((network.lower, upper), 1))
    return round(found.fun) if found.success else None


def proven_cost(network, cost, start=None):
    priced = engine.cheapest(network, cost, start)
    if priced is None:
        return None
    assert np.abs(priced.price).max() < 2**58
    checker.check_flow(network, priced.flow)
    return checker.check_prices(network, cost, priced)


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_a_linear_program(seed):
    network, cost = random_network(seed)
    least = least_cost(network, cost)
    assert proven_cost(network, cost) == least
    if least is not None:
        for other in (cost[::-1].copy(), cost):
            assert proven_cost(network, cost, engine.cheapest(network, other).flow) == least


@pytest.mark.parametrize("seed", range(40))
def test_arcs_can_be_added_between_solves(seed):
    rng = np.random.default_rng(seed)
    nodes, most = rng.integers(1, 20), rng.choice([3, 10**4])
    supply = rng.integers(-most, most, nodes)
    clusters = rng.permutation(nodes) // 2
    problem = Problem(supply, [clusters, np.arange(clusters.max() + 1) // 2][: seed % 3])
    problem.add(nodes, np.arange(nodes), 500)
    problem.add(np.arange(nodes), nodes, 500)
    for count in (0, 10, 1, 40):
        capacity = np.where(rng.random(count) < 0.5, UNBOUNDED, rng.integers(1, most, count))
        problem.add(
            *rng.integers(nodes + 1, size=(2, count)), rng.integers(9, size=count), capacity
        )
        assert seed % 2 or problem.solve(unit=4)
        assert problem.solve()
        tail, head, cost, capacity, flow = problem.arcs
        rows = incidence(tail, head, nodes + 1)[:-1]
        bounds = [(0, None if limit == UNBOUNDED else limit) for limit in capacity]
        assert cost @ flow == round(linprog(cost, A_eq=rows, b_eq=supply, bounds=bounds).fun)
        assert (rows @ flow == supply).all()
        reduced = cost + problem.price[tail] - problem.price[head]
        assert not ((reduced > 0) & (flow > 0) | (reduced < 0) & (flow < capacity)).any()
        assert problem.price[problem.root] == 0


@pytest.mark.parametrize("seed", range(40))
def test_is_exact_at_the_limits(seed):
    """Costs and amounts are scaled up to their ceilings, which scales the least cost likewise."""
    network, cost = random_network(seed)
    least = least_cost(network, cost)
    dearer, more = (
        (2**53 - 1) // max(int(cost.sum()), 1),
        2**53 // (int(network.lower.sum()) + 2000),
    )
    upper = np.where(network.upper == UNBOUNDED, UNBOUNDED, network.upper % UNBOUNDED * more)
    vast = network._replace(lower=network.lower * more, upper=upper)
    assert proven_cost(vast, cost * dearer) == (least and least * dearer * more)


def test_one_path_may_hold_all_the_cost_and_all_the_flow():
    nodes, amount = np.arange(1001), 2**55 - 1
    lower, cost = np.zeros(1000, np.int64), np.full(1000, (2**53 - 1) // 1000)
    lower[400] = amount
    path = static(nodes[:-1], nodes[1:], lower, [UNBOUNDED] * 1000, nodes == 0, nodes == 1000)
    assert proven_cost(path, cost) == amount * int(cost.sum())


def test_prices_too_large_for_a_phase_are_left_to_searches(monkeypatch):
    monkeypatch.setattr(balancing, "_MOST_PRICE", -1)
    monkeypatch.delattr(balancing, "run_phase")
    for network, cost in map(random_network, range(10)):
        assert proven_cost(network, cost) == least_cost(network, cost)


def test_a_network_with_no_arcs():
    assert proven_cost(static([], [], [], [], [1, 0], [0, 1]), np.zeros(0, np.int64)) == 0


def test_the_same_network_gives_the_same_answer():
    network, cost = next(case for case in map(random_network, range(50)) if least_cost(*case))
    one, other = (engine.cheapest(network, cost) for _ in range(2))
    assert np.array_equal(one.flow, other.flow)
    assert np.array_equal(one.price, other.price)


def test_a_start_that_costs_nothing_is_kept():
    """The direct arc is as cheap, and a search would take it."""
    nodes = np.arange(4)
    network = static([0, 1, 1, 2], [1, 3, 2, 3], [5, 0, 0, 0], [5] * 4, nodes == 0, nodes == 3)
    start = np.array([5, 0, 5, 5])
    assert engine.cheapest(network, np.array([1, 0, 0, 0]), start).flow.tolist() == start.tolist()


def test_large_amounts_over_a_grid():
    rng, cell = np.random.default_rng(1), 2 + np.arange(900).reshape(30, 30)
    tail, head, lower, upper = stacked(
        (0, [1], 10**7, 10**7),
        (1, cell[0], 0, UNBOUNDED),
        (cell[:-1].ravel(), cell[1:].ravel(), 0, rng.integers(10**5, 10**6, 870)),
        (cell[:, :-1].ravel(), cell[:, 1:].ravel(), 0, rng.integers(10**5, 10**6, 870)),
        (cell[:, 1:].ravel(), cell[:, :-1].ravel(), 0, rng.integers(10**5, 10**6, 870)),
        (cell[-1], 902, 0, UNBOUNDED),
    )
    order, nodes = np.argsort(tail, kind="stable"), np.arange(903)
    arcs = (column[order] for column in (tail, head, lower, upper))
    assert proven_cost(static(*arcs, nodes == 0, nodes == 902), rng.integers(10**4, size=len(tail)))
