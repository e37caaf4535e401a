"""Plans against matching over every two trips, which knows nothing of lines, links or cuts."""

import json
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, linprog

from app.errors import TooManyCopiesError, UnprovenError
from app.fleet import limits, vehicles
from app.fleet.checker import check_plan
from app.fleet.lines import NO_PARTNERS, links_of
from app.fleet.planner import plan_fleet
from app.fleet.rules import Rules
from app.fleet.timetable import clock
from app.flow.algorithms.catalog import ALGORITHMS
from app.formats.json_text import materialize
from app.formats.plans.schema import Fleet
from app.formats.plans.writer import fleet_document
from app.formats.timetables.reader import read_timetable
from app.formats.upload import Reading, Upload
from app.settings import Settings
from tests.support.networks import outside_file

VEHICLE = 10**7  # more than all empty running in these tests


def read(upload):
    return read_timetable(upload, {}, None, Reading(Settings()))


def planned(document, algorithm="auto", most=10**7, **rules):
    trips = [t | {end: clock(t[end]) for end in ("depart", "arrive")} for t in document["trips"]]
    timetable = read(Upload("t.json", json.dumps(document | {"trips": trips}).encode()))
    return plan_fleet(timetable, Rules(**rules), ALGORITHMS[algorithm], most)


def trip(name, origin, destination, depart, arrive, **more):
    return {
        "trip": name,
        "from": origin,
        "to": destination,
        "depart": depart,
        "arrive": arrive,
    } | more


def connection(document, rules, first, second):
    """The empty seconds if `second` may follow `first`, and otherwise None."""
    route = first["to"], second["from"]
    table = {(run["from"], run["to"]): run["minutes"] * 60 for run in document["empty_runs"]}
    points = {p["name"]: np.radians([p["lat"], p["lon"]]) for p in document["places"]}
    seconds = table.get(route, 0 if route[0] == route[1] else None)
    if seconds is None and set(route) <= set(points):
        unit = [
            (math.cos(a) * math.cos(b), math.cos(a) * math.sin(b), math.sin(a))
            for a, b in map(points.get, route)
        ]
        metres = 2 * 6_371_000 * math.asin(math.dist(*unit) / 2)
        seconds = 0 if metres <= 200 else math.ceil(metres * 3.6 / 20)
    if seconds is None or first["pool"] != second["pool"]:
        return None
    if rules["max_empty_minutes"] is not None and seconds > rules["max_empty_minutes"] * 60:
        return None
    free = max(first["arrive"] + rules["layover_minutes"] * 60, first["depart"] + 1)
    return seconds if free + seconds <= second["depart"] else None


@st.composite
def timetables(draw, units=False):
    """With trips of no duration, and a table of empty runs that keeps to no triangle inequality."""
    rng = draw(st.randoms(use_true_random=True))
    names, pools = list("abcdefg")[: draw(st.integers(1, 7))], "xy"[: draw(st.integers(1, 2))]
    trips = []
    for index in range(draw(st.integers(1, 14 if units else 40))):
        depart = 300 * rng.randrange(24)
        arrive = depart + rng.choice([0, 0, 1, 300, 600, 1500])
        bounds = {"units": rng.randrange(4), "max_units": rng.randrange(3, 6)} if units else {}
        ends = rng.choices(names, k=2)
        trips.append(trip(f"t{index}", *ends, depart, arrive, pool=rng.choice(pools), **bounds))
    document = {
        "trips": trips,
        "places": [
            {"name": name, "lat": 50 + rng.random() / 70, "lon": rng.random() / 70}
            for name in names
            if rng.random() < 0.6
        ],
        "empty_runs": [
            {"from": a, "to": b, "minutes": rng.choice([0, 1, 5, 5, 50])}
            for a in names
            for b in names
            if rng.random() < 0.3
        ],
    }
    layover, longest = rng.choice([0, 0, 5]), rng.choice([None, None, 0, 5])
    return document, {"layover_minutes": layover, "max_empty_minutes": longest}


def confirmed(document, rules, **options):
    """The fleet's document, once its blocks and its bottleneck have been held against the rules."""
    fleet = materialize(fleet_document(planned(document, **rules, **options).plan))
    Fleet.model_validate(fleet, extra="forbid")
    by_name, blocks = {t["trip"]: t for t in document["trips"]}, fleet["blocks"]
    for name, each in by_name.items():
        assert (
            each.get("units", 1)
            <= sum(name in b["trips"] for b in blocks)
            <= each.get("max_units", 1)
        )
    runs = [
        connection(document, rules, *map(by_name.get, pair))
        for b in blocks
        for pair in pairwise(b["trips"])
    ]
    assert (sum(runs), len(blocks)) == (fleet["empty_seconds"], fleet["vehicles"])

    forward, back = (fleet["bottleneck"][key] for key in ("trips", "returning"))
    assert sum(t["units"] for t in forward) - sum(t["units"] for t in back) == fleet["vehicles"]
    crossing = [by_name[t["trip"]] for t in forward]
    assert all(connection(document, rules, a, b) is None for a in crossing for b in crossing)
    assert fleet["bottleneck"]["peak"]["vehicles"] <= fleet["vehicles"]
    return fleet["vehicles"], fleet["empty_seconds"]


@settings(max_examples=200)
@given(timetables(), st.booleans())
def test_agrees_with_matching(case, starts_blind):
    document, rules = case
    trips = document["trips"]
    seconds = [[connection(document, rules, a, b) for b in trips] for a in trips]
    costs = np.array([[VEHICLE if s is None else s for s in row] for row in seconds])
    best = divmod(costs[linear_sum_assignment(costs)].sum(), VEHICLE)
    with pytest.MonkeyPatch.context() as patch:
        if starts_blind:  # With no links to begin with, the cuts must find them all.
            patch.setattr(
                vehicles, "match", lambda day, layout, _: links_of(day, layout, NO_PARTNERS)
            )
        assert confirmed(document, rules) == best
        assert (
            confirmed(document, rules, objective="vehicles", algorithm="bipartite-fifo")[0]
            == best[0]
        )


@settings(max_examples=150)
@given(timetables(units=True))
def test_units_agree_with_a_linear_program(case):
    document, rules = case
    trips, count = document["trips"], len(document["trips"])
    pairs = [
        (i, j, connection(document, rules, a, b))
        for i, a in enumerate(trips)
        for j, b in enumerate(trips)
    ]
    pairs = [pair for pair in pairs if pair[2] is not None]
    # The variables are the vehicles on each trip and on each connection. Those that no connection
    # brings to a trip are new.
    rows = np.hstack((np.vstack([-np.eye(count)] * 2), np.zeros((2 * count, len(pairs)))))
    for column, (i, j, _) in enumerate(pairs, count):
        rows[[i, count + j], column] = 1
    costs = [VEHICLE] * count + [seconds - VEHICLE for *_, seconds in pairs]
    bounds = [(t["units"], t["max_units"]) for t in trips] + [(0, None)] * len(pairs)
    best = divmod(round(linprog(costs, rows, np.zeros(2 * count), bounds=bounds).fun), VEHICLE)
    assert confirmed(document, rules) == best
    assert confirmed(document, rules, objective="vehicles")[0] == best[0]


def runs(*rows):
    return [{"from": a, "to": b, "minutes": minutes} for a, b, minutes in rows]


def test_empty_runs_are_never_chained():
    trips = [
        trip("1", "b", "a", 0, 60),
        trip("2", "c", "b", 600, 660),
        trip("3", "b", "b", 0, 9000),
    ]
    assert (
        planned({"trips": trips, "empty_runs": runs(("a", "b", 1), ("b", "c", 1))}).plan.vehicles
        == 3
    )


@pytest.mark.parametrize(("depart", "fewest"), [(420, 1), (419, 2)])
def test_a_connection_to_the_second(depart, fewest):
    document = {"trips": [trip("1", "b", "a", 0, 54), trip("2", "b", "a", depart, 999)]}
    document["empty_runs"] = runs(("a", "b", 6))
    assert planned(document, layover_minutes=0.1, max_empty_minutes=6).plan.vehicles == fewest


@pytest.mark.parametrize("algorithm", ["auto", "bipartite-fifo"])
def test_impossible_units_give_a_witness_that_names_the_trip(algorithm):
    trips = [
        trip("fine", "a", "b", 0, 60),
        trip("packed", "b", "a", 3600, 4000, units=3, max_units=2),
    ]
    _, result, plan, _ = planned({"trips": [*trips, trip("also", "b", "a", 90, 99)]}, algorithm)
    assert (plan, result.witness.required, result.witness.allowed) == (None, 3, 2)
    assert result.witness.explanation.startswith(
        "Trip packed, from b at 01:00:00 to a, needs 3 units"
    )


def test_the_network_grows_with_trips_not_their_square():
    def size(count):
        trips = [trip(str(i), i % 5, i % 3, 60 * i, 60 * i + 900) for i in range(count)]
        document = {
            "trips": trips,
            "empty_runs": runs(*((a, b, 7) for a in range(3) for b in range(5))),
        }
        return planned(document).network.copy_count

    assert size(2000) < 11 * size(200)


def twenty_places():
    return {
        "trips": [trip(str(i), i, i, 600 * i, 600 * i + 1) for i in range(20)],
        "places": [{"name": i, "lat": i / 100, "lon": 0} for i in range(20)],
    }


def test_pairs_of_places_limit_the_best_plan_and_not_the_count():
    document = twenty_places()
    assert planned(document, most=19, objective="vehicles").plan.vehicles == 1
    with pytest.raises(TooManyCopiesError, match="19 empty runs"):
        planned(document, most=18, objective="vehicles")

    assert planned(document, most=400).plan.vehicles == 1
    assert planned(document, most=58, max_empty_minutes=4).plan.vehicles == 1
    with pytest.raises(TooManyCopiesError, match=r"400 pairs.*set `objective` to `vehicles`"):
        planned(document, most=399)


def test_a_sample_of_places_does_not_overstate_their_pairs(monkeypatch):
    monkeypatch.setattr(limits, "_SAMPLE", 7)
    document = twenty_places()
    assert planned(document, most=400).plan.vehicles == 1


SHUTTLE = {
    "trips": [
        trip("1", "a", "b", 0, 600),
        trip("2", "a", "b", 300, 900),
        trip("3", "a", "b", 960, 1600),
    ],
    "empty_runs": runs(("b", "a", 5)),
}


@pytest.mark.parametrize(
    ("blocks", "divide", "complaint"),
    [
        ({"trip": [0, 2, 0]}, {}, "Trip 2 has too few"),
        ({"first": [0, 2, 3, 4], "trip": [0, 2, 1, 1], "empty": [0, 300, 0, 0]}, {}, "too many"),
        ({"trip": [1, 2, 0]}, {}, "Trip 3 cannot follow"),
        ({"empty": [0, 299, 0]}, {}, "empty runs' times"),
        ({"first": [0, 1, 2, 3], "empty": [0, 0, 0]}, {}, "3 vehicles and its divide proves 2"),
        (
            {"first": [0, 1, 2, 3], "empty": [0, 0, 0]},
            {"departs_before": [True] * 3, "free_before": [False] * 3},
            "in time for trip 3",
        ),
    ],
)
def test_the_checker_rejects_a_spoilt_plan(blocks, divide, complaint):
    plan = planned(SHUTTLE).plan
    assert plan.blocks.trip.tolist() == [0, 2, 1]
    changed = {
        name: getattr(plan, name)._replace(
            **{key: np.array(value) for key, value in change.items()}
        )
        for name, change in (("blocks", blocks), ("divide", divide))
    }
    with pytest.raises(UnprovenError, match=complaint):
        check_plan(replace(plan, **changed))


def test_real_feeds():
    feeds = {}
    for row in json.loads(outside_file("data/expected.json").read_text()):
        name = row["feed"]
        feeds[name] = feeds.get(name) or read(
            Upload(name, outside_file(f"data/{name}").read_bytes())
        )
        plan = plan_fleet(feeds[name], Rules(**row["rules"]), ALGORITHMS["auto"], 10**7).plan
        found = len(plan.day.trips.ids), plan.vehicles, plan.empty_seconds
        assert found == (row["trips"], row["vehicles"], row["empty_seconds"]), row
    assert feeds


def test_a_real_railway_s_units():
    timetable = read(Upload("a.csv", outside_file("data/amsterdam-vlissingen.csv").read_bytes()))
    assert plan_fleet(timetable, Rules(), ALGORITHMS["auto"], 10**7).plan.vehicles == 22
