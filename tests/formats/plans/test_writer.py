"""A plan as JSON and as CSV."""

import csv
from dataclasses import replace
from io import StringIO

import pytest

from app.fleet.rules import Costs
from app.formats.json_text import materialize
from app.formats.plans.feed import write_feed
from app.formats.plans.measures import proof_in_words
from app.formats.plans.schema import Fleet
from app.formats.plans.writer import fleet_csv, fleet_document
from app.formats.upload import Reading
from tests.support import feeds
from tests.support.files import SETTINGS, plan_of, timetable_of
from tests.support.town import TOWN, plan_for


@pytest.fixture(scope="module")
def plan():
    return plan_for(TOWN, objective="cost")


def document(plan):
    fleet = materialize(fleet_document(plan))
    Fleet.model_validate(fleet, extra="forbid")
    return fleet


def rows(plan):
    return list(csv.DictReader(StringIO(b"".join(fleet_csv(plan)).decode())))


def test_a_block_with_its_depot_and_its_measures(plan):
    bus, ferry = document(plan)["blocks"]
    assert bus == {
        "vehicle": 1,
        "pool": "bus",
        "trips": ["a", "b", "c", "d"],
        "trip_routes": ["1", "1", "2", "2"],
        "routes": ["1", "2"],
        "start": "00:05:00",
        "end": "09:30:00",
        "depot": "Yard",
        "leaves_depot": "-00:05:00",
        "back_at_depot": "09:42:00",
        "depot_visits": ["c"],
        "rotation": None,
        "next_vehicle": None,
        "empty_seconds": 47 * 60,
        "waiting_seconds": 10 * 60,
        "route_changes": 1,
        "cost": 47 + 5 + 10,
    }
    assert (ferry["depot"], ferry["leaves_depot"], ferry["depot_visits"]) == (None, None, [])


def test_the_pools_and_the_blocks_add_up_to_the_fleet():
    fleet = document(plan_for(TOWN, objective="cost", costs=Costs(vehicle=1000)))
    assert (fleet["cost"], fleet["bounds"]) == (
        2062,
        {"vehicles": 2, "cost": 2062, "empty_seconds": None},
    )
    for name in ("empty_seconds", "waiting_seconds", "route_changes", "cost"):
        for parts in (fleet["pools"], fleet["blocks"]):
            assert sum(part[name] for part in parts) == fleet[name]
    assert fleet["depots"] == [{"name": "Yard", "pool": "bus", "capacity": 3, "vehicles": 1}]


def test_the_csv_has_routes_and_depot_runs_after_its_first_columns(plan):
    table = rows(plan)
    assert ",".join(table[0]).startswith(
        "vehicle,pool,kind,trip,from,to,depart,arrive,seconds,from_name,to_name,"
    )
    names = "kind", "route", "from_name", "depart", "to_name", "arrive", "depot_run"
    assert [" ".join(line.split()) for line in feeds.column(table[:-1], *names)] == [
        "empty Yard -00:05:00 Quay 00:05:00 out",
        "trip 1 Quay 00:05:00 Mill 00:35:00",
        "trip 1 Mill 00:40:00 Quay 01:10:00",
        "empty Quay 01:10:00 Mill 01:15:00",
        "trip 2 Mill 01:20:00 Quay 01:50:00",
        "empty Quay 01:50:00 Yard 02:00:00 in",
        "empty Yard 08:50:00 Quay 09:00:00 out",
        "trip 2 Quay 09:00:00 Mill 09:30:00",
        "empty Mill 09:30:00 Yard 09:42:00 in",
    ]
    assert [row["depot"] for row in table] == ["Yard"] * 9 + [""]
    assert sum(int(row["seconds"]) for row in table if row["kind"] == "empty") == plan.empty_seconds


def test_a_feed_s_routes_have_their_riders_names_and_its_export_has_no_depot():
    source = feeds.feed_of(
        feeds.trip("early", "A 8:00, B 8:30"),
        feeds.trip("late", "B 16:00, C 16:30"),
        routes="route_id,agency_id,route_short_name,route_type\nR,X,Red,3\n",
    )
    plan = plan_of(timetable_of(source, depots="name,lat,lon\nYard,50.1,10\n"), objective="cost")
    assert feeds.column(rows(plan), "route", "route_id")[1::3] == ["Red R"] * 2
    export = write_feed(source, plan, Reading(SETTINGS))
    tables = feeds.tables_of(export)
    assert feeds.column(tables["trips"], "trip_id", "block_id") == ["early 1", "late 1"]
    assert (feeds.column(tables["stops"], "stop_id"), feeds.errors_of(export)) == ([*"ABCD"], {})


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({}, "the fewest vehicles, then the least empty running, then the fewest route changes."),
        ({"objective": "vehicles"}, "vehicles is proven the fewest, and nothing else is proven."),
        ({"objective": "cost"}, "is proven the cheapest of those with the fewest vehicles."),
        ({"objective": "cost", "costs": Costs(vehicle=1)}, "is proven the cheapest."),
    ],
)
def test_a_proven_plan_says_what_is_proven(rules, words):
    assert proof_in_words(document(plan_for(TOWN, **rules))).endswith(words)


def test_a_plan_that_is_not_proven_says_so_and_gives_its_bound(plan):
    proof = plan.proof._replace(points=plan.proof.points - 1, is_best=False)
    fleet = document(replace(plan, proof=proof))
    assert (fleet["proven"], fleet["empty_seconds_proven"]) == (False, False)
    assert fleet["bounds"]["cost"] < fleet["cost"] == 62
    assert proof_in_words(fleet) == (
        "The plan keeps the rules, but is not proven the best. Its number of vehicles is proven "
        "the fewest. No plan with as many vehicles costs less than 61.99."
    )


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({}, "There is no layover"),
        ({"layover_minutes": 1}, "rests for at least 1 minute."),
        ({"layover_minutes": 2.5, "layover_percent": 10}, "2.5 minutes or 10% of the trip's time,"),
        ({"empty_speed_kmh": 35}, "at 35 km/h, but for 6 runs whose time is given"),
        ({"max_empty_minutes": 0}, "to the next, unless it goes by way of the depot. Runs to and"),
        ({"max_empty_minutes": 0, "depot_visits": False}, "empty from one trip to the next. Runs"),
        ({"costs": Costs(vehicle=5)}, "It plays no part in choosing the plan"),
        ({"max_empty_minutes": 20}, "takes more than 20 minutes"),
        ({}, "one of 2 pools"),
        ({}, "may go back there between trips. In a pool with no depot it starts and ends any"),
        ({"min_visit_minutes": 30}, "between trips, for at least 30 minutes."),
        ({"depot_visits": False}, "does not go back there"),
        ({}, "then the least empty running, then the fewest route changes."),
        ({"objective": "cost"}, "the fewest vehicles, then the least cost."),
        (
            {"objective": "cost", "costs": Costs(1500)},
            "is the least cost. The cost is counted at 1,",
        ),
    ],
)
def test_the_rules_are_stated(rules, words):
    assert words in " ".join(document(plan_for(TOWN, **rules))["assumptions"])
