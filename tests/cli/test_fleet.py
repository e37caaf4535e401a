"""`minflow fleet`, with the rules as options."""

import inspect
import json
from dataclasses import fields
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from app import plan_fleet
from app.cli.fleet import fleet
from app.cli.main import cli
from app.fleet.rules import Rules
from tests.support.feeds import feed_of, trip
from tests.support.town import TOWN


def run(*arguments, given=TOWN):
    data = given if isinstance(given, bytes) else json.dumps(given)
    return CliRunner().invoke(cli, ["fleet", "-", *map(str, arguments)], input=data)


def words(outcome):
    return " ".join(outcome.stdout.split())


def test_every_rule_is_an_option():
    assert {rule.name for rule in fields(Rules)} <= inspect.signature(fleet).parameters.keys()


@pytest.mark.parametrize(
    ("options", "rules"),
    [
        ("--layover-percent 20", {"layover_percent": 20}),
        ("--pool-by none", {"pool_by": "none"}),
        ("--pool-by agency,mode", {"pool_by": ["agency", "mode"]}),
        ("--pool-by agency --pool-by mode", {"pool_by": ["agency", "mode"]}),
        ("--min-visit-minutes 30", {"min_visit_minutes": 30}),
        ("--no-depot-visits --search-seconds 2", {"depot_visits": False, "search_seconds": 2}),
        (
            "--objective cost --costs vehicle=100 --costs route_change=0",
            {"objective": "cost", "costs": {"vehicle": 100, "route_change": 0}},
        ),
        ('--costs {"empty_hour":5} --costs vehicle=null', {"costs": {"empty_hour": 5}}),
    ],
)
def test_an_option_is_the_same_as_its_keyword(options, rules):
    town = TOWN | {"depots": []}
    printed = json.loads(run("--json", *options.split(), given=town).stdout)
    assert {"outcome": "optimal", **printed} == plan_fleet(town, **rules) != plan_fleet(town)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ("--costs vehicel=3", "costs.vehicel: Unknown field. Did you mean 'vehicle'?"),
        ("--costs vehicle=1.5", "costs.vehicle: "),
        ("--costs vehicle=-1", "costs.vehicle: "),
        ("--costs vehicle=dear", "costs.vehicle: "),
        ("--costs 3", "costs: Expected a JSON object"),
        ("--pool-by mode,colour", "pool_by[1]: "),
        ("--pool-by colour", "pool_by: "),
    ],
)
def test_a_bad_option_is_named(options, fault):
    outcome = run(*options.split())
    assert (outcome.exit_code, outcome.stderr.startswith(f"error: {fault}")) == (2, True)


def test_the_summary_and_the_workbook(tmp_path):
    text = words(run("--objective", "cost", "--xlsx", tmp_path / "plan.xlsx"))
    assert text.startswith(
        "Fewest vehicles: 2 Trips: 5. Empty running: 00:47:00. Waiting: 00:10:00. Route changes: "
        "1. Cost: 62.00. The plan is proven the cheapest of those with the fewest vehicles."
    )
    assert " Yard 1 3 " in text
    assert "Assumed There is no layover" in text
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Blocks"].max_row == 3


def test_more_vehicles_than_the_bound_are_not_called_the_fewest():
    outcome = run("--objective", "cost", "--costs", "vehicle=100", given=TOWN | {"depots": []})
    assert outcome.stdout.startswith("Vehicles: 3. No plan has fewer than 2.\n")


def test_the_operator_s_plan_stands_beside_ours():
    trips = trip("a", "A 8:00, B 8:30", block_id="x"), trip("b", "B 8:32, A 9:00", block_id="x")
    text = words(run("--layover-minutes", 5, given=feed_of(*trips)))
    assert " Vehicles 2 1 " in text
    assert "forbid 1 of the operator's 1 connection, because there is no time for the lay" in text


def test_a_flow_is_not_drawn_as_the_answer_where_the_search_rules_out_every_plan(tmp_path):
    ways = ("Y", "Quay"), ("Quay", "Y"), ("Z", "Mill"), ("Mill", "Z")
    runs = [{"from": start, "to": end, "minutes": 5} for start, end in ways]
    town = {"trips": TOWN["trips"][:1], "empty_runs": runs}
    town["depots"] = [{"name": "Y"}, {"name": "Z"}]
    outcome = run("--svg", tmp_path / "plan.svg", given=town)
    assert (outcome.exit_code, list(tmp_path.iterdir())) == (3, [])
    assert "no plan or proof to draw" in " ".join(outcome.stderr.split())


def test_no_fleet_comes_with_its_reason_and_the_rules():
    town = {"trips": [TOWN["trips"][0] | {"units": 2, "max_units": 1}]}
    outcome = run("--layover-minutes", 4, given=town)
    assert (outcome.exit_code, words(outcome).startswith("No fleet can run")) == (3, True)
    answer = plan_fleet(town, layover_minutes=4)
    assert "needs 2 units" in answer["explanation"]
    assert all(text in words(outcome) for text in (answer["explanation"], *answer["assumptions"]))


def test_a_repeating_plan_shows_its_rotations_and_its_night():
    given = (Path(__file__).parents[2] / "examples/night-train.csv").read_bytes()
    assert "Fewest vehicles: 2" in words(run(given=given))
    printed = words(run("--repeat", "day", given=given))
    assert "Fewest vehicles: 3" in printed
    assert "1 3 D1, 2 more, N1 0" in printed
    assert "Overnight, at 03:00:00" in printed
    assert "Eastcliff 1 under way 2" in printed
    assert "The peak is at 07:00, when 3 are on trips" in printed
    assert "departing between 19:30 and 19:30 on day 2 need 3 vehicles" in printed


def test_a_week_has_a_column_for_each_night():
    given = b"trip,from,to,depart,arrive\nout,A,B,8:00,9:00\nback,B,A,56:00,57:00\n"
    printed = words(run("--repeat", "week", given=given))
    assert "A 1 0 0 1 1 1 1 B 0 1 1 0 0 0 0" in printed
    assert "The peak is at 08:00 on day 1," in printed


def test_savings_are_listed_with_the_trips_to_move():
    given = b"trip,from,to,depart,arrive\nout,A,B,8:00,9:00\nback,B,A,8:59,10:00\n"
    printed = words(run("--shift-minutes", "2", "--fixed", "out", given=given))
    assert "Savings, from 2 vehicles with no shifts" in printed
    assert "1 1 Move 1 trip by 1 minute to save the first vehicle." in printed
    assert "1 back B 09:00:00 1" in printed


def test_the_calendar_lists_the_neediest_day_first():
    feed = str(Path(__file__).parents[2] / "examples/seaside")
    printed = words(CliRunner().invoke(cli, ["fleet", feed, "--date", "peak"]))
    assert "7 72 2027-08-30 4 80 2027-07-03, 16 more, 2027-08-29 3 112" in printed
