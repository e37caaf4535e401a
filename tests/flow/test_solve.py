"""Every algorithm against worked cases and a linear program."""

import json
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import solve
from app.flow.algorithms.catalog import ALGORITHMS
from tests.support.networks import CASES, PAPER, line, networks, outside_file
from tests.support.oracle import Model, points

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


@pytest.mark.parametrize(
    ("case", "algorithm"),
    [
        (case, name)
        for case in CASES
        for name, algorithm in ALGORITHMS.items()
        if CASES[case]["bipartite"] or not algorithm.bipartite_only
    ],
)
def test_worked_case(case, algorithm):
    network = CASES[case]["network"]
    result = solve(network, algorithm=algorithm)
    Model(network).check(result)
    assert result["value"] == CASES[case]["value"]
    assert result["algorithm"] == algorithm


@every_algorithm
@settings(max_examples=150)
@given(data=st.data())
def test_agrees_with_a_linear_program(algorithm, data):
    network = data.draw(networks(two_sided=ALGORITHMS[algorithm].bipartite_only))
    model, result = Model(network), solve(network, algorithm=algorithm)
    model.check(result)
    assert result["value"] == model.minimum()


@given(networks(two_sided=True))
def test_the_proof_does_not_depend_on_the_algorithm(network):
    first, *others = (solve(network, algorithm=name) for name in ALGORITHMS)
    for other in others:
        assert (other["cut"], other["witness"]) == (first["cut"], first["witness"])


def test_the_cut_is_the_smallest_of_the_maximum_cuts():
    model = Model(PAPER)
    nodes = sorted({end for copy in model.copies for end in (copy.tail, copy.head)})

    def capacity(side):
        return sum(
            copy.lower if copy.tail in side else -copy.upper
            for copy in model.copies
            if (copy.tail in side) != (copy.head in side)
        )

    sides = (set(side) for size in range(len(nodes)) for side in combinations(nodes, size))
    maximum_cuts = [side for side in sides if capacity(side) == 14]
    assert {("1", 0), ("1", 1), ("2", 1), ("2", 2)} in maximum_cuts  # the paper's own
    assert points(solve(PAPER)["cut"]["source_side"]) == set.intersection(*maximum_cuts)


@every_algorithm
def test_the_same_request_gives_the_same_flow(algorithm):
    network = CASES["paper-table-2"]["network"]
    first, second = (solve(network, algorithm=algorithm) for _ in range(2))
    assert first["flows"] == second["flows"]


@every_algorithm
def test_the_largest_value_is_exact(algorithm):
    whole, rest = divmod(2**53 - 1, 10**12)
    lower = {"steps": [[0, 10**12], [whole, rest]]}
    result = solve(line({}, {"lower": lower}, {}, horizon=whole), algorithm=algorithm)
    assert result["value"] == 2**53 - 1


def test_a_real_railway_timetable():
    case = json.loads(outside_file("cases/amsterdam-vlissingen.json").read_text())
    assert solve(case["network"])["value"] == 22


def test_progress_names_each_stage():
    stages = []
    solve(PAPER, progress=stages.append)
    assert stages == ["prepare", "expand", "solve", "verify"]
