import doctest
import json
from typing import get_args

import polars as pl
import pytest
from typer.testing import CliRunner

import app
from app.cli.main import cli
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.choices import AlgorithmName
from tests.support.networks import PAPER, ROOT, line
from tests.support.oracle import Model


def run(*arguments, **options):
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], **options)


def test_summary():
    outcome = run("solve", ROOT / "examples/paper.json")
    assert outcome.exit_code == 0
    assert outcome.stdout.startswith("Minimum flow: 14\nNo less than 14 will do")
    assert "Dropped: 29 lower bounds" in outcome.stdout


def test_json_from_standard_input():
    outcome = run("solve", "-", "--json", "--algorithm", "gbfifop", input=json.dumps(PAPER))
    Model(PAPER).check(json.loads(outcome.stdout))


def test_an_infeasible_network_has_its_own_exit_code():
    outcome = run("solve", ROOT / "examples/full-yard.json")
    assert outcome.exit_code == 3
    assert "3 units must enter yard by time 1" in outcome.stdout


def test_names_are_not_markup():
    network = line({"to": "[/bold]", "lower": 1}, sink="[/bold]")
    assert "[/bold]" in run("solve", "-", input=json.dumps(network)).stdout


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (["solve", "missing.json"], {}, "missing.json: No such file"),
        (["solve", "-"], {"input": "{"}, "not valid JSON"),
        (["solve", "-"], {"input": json.dumps(line({"lower": -1}))}, "arcs[0].lower"),
        (["solve", "-"], {"input": json.dumps(line({}, horizon=10**9))}, "MINFLOW_MAX_COPIES"),
        (["serve"], {"env": {"MINFLOW_WORKERS": "many"}}, "MINFLOW_WORKERS"),
    ],
)
def test_bad_input(arguments, options, words):
    outcome = run(*arguments, **options)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert words in outcome.stderr


@pytest.mark.parametrize("url", ["nonsense", "sqlite://", "sqlite:////no/such/folder/minflow.db"])
def test_a_database_that_cannot_be_used(url):
    outcome = run("serve", env={"MINFLOW_DATABASE_URL": url})
    assert outcome.exit_code == 1
    assert outcome.stderr.startswith("error: ")


def test_the_python_functions_own_examples():
    assert doctest.testmod(app.library) == (0, 3)


def test_a_table_needs_its_terminals_and_gives_its_flows(tmp_path):
    arguments = ["solve", ROOT / "examples/paper.csv", "--horizon", 5, "--source", 1]
    assert "sink" in run(*arguments).stderr
    outputs = ["--csv", tmp_path / "flows.csv", "--parquet", tmp_path / "flows.parquet"]
    assert run(*arguments, "--sink", 7, *outputs).exit_code == 0
    assert pl.read_parquet(tmp_path / "flows.parquet").row(0) == (0, "1", "2", 0, 1, 5)
    assert (
        (tmp_path / "flows.csv")
        .read_text()
        .startswith("arc,from,to,depart,arrive,flow\n0,1,2,0,1,5")
    )


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [({}, 0, "Proven"), ({"cut": None}, 1, "no proof"), ({"value": 9}, 1, "value: This says 9")],
)
def test_verify_exits_with_0_only_for_a_proof(change, code, words):
    outcome = run(
        "verify", ROOT / "examples/paper.json", "-", input=json.dumps(app.solve(PAPER) | change)
    )
    assert outcome.exit_code == code
    assert words in outcome.stdout


def test_fleet():
    buses = ROOT / "examples/buses"
    arguments = [
        "fleet",
        buses / "trips.csv",
        "--places",
        buses / "places.csv",
        "--layover-minutes",
        3,
    ]
    assert run(*arguments).stdout.startswith("Fewest vehicles: 10\n")
    assert (
        json.loads(run(*arguments, "--json", "--max-empty-minutes", 0).stdout)["empty_seconds"] == 0
    )
    assert run(*arguments, "--empty-speed-kmh", 0).exit_code == 2


def test_a_worker_needs_postgresql():
    assert "PostgreSQL" in run("worker", env={"MINFLOW_DATABASE_URL": "sqlite:///a.db"}).stderr


@pytest.mark.parametrize(
    ("objective", "headline", "proven"),
    [
        ("minimum", "Minimum flow: 5, at a cost of 25", "below its 5; none with that value"),
        ("maximum", "Maximum flow: 7, at a cost of 41", "above its 7; none with that value"),
        ("cheapest", "Least cost: 25, with a flow of 5", "no flow costs less than its 25"),
    ],
)
def test_each_objective_is_solved_and_verified(objective, headline, proven):
    roads = ROOT / "examples/two-roads.json"
    assert run("solve", roads, "--objective", objective).stdout.startswith(headline)
    result = json.loads(run("solve", roads, "--objective", objective, "--json").stdout)
    assert proven in " ".join(run("verify", roads, "-", input=json.dumps(result)).stdout.split())
    unpriced = run("verify", roads, "-", input=json.dumps(result | {"prices": None}))
    assert (unpriced.exit_code, "no prices" in " ".join(unpriced.stdout.split())) == (1, True)


def test_no_maximum_has_the_exit_code_of_no_flow():
    outcome = run("solve", "-", "--objective", "maximum", input=json.dumps(line({})))
    assert (outcome.exit_code, outcome.stdout[:10]) == (3, "No maximum")


def test_the_help_names_every_algorithm():
    assert get_args(AlgorithmName) == tuple(ALGORITHMS)
