"""Timetables that repeat, against an integer program with a variable for each two trips."""

import json
import math
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from app.errors import InvalidInputError, TooManyCopiesError, UnprovenError
from app.fleet.blocks import Blocks
from app.fleet.checker import check_plan
from app.fleet.repeating.nights import UNDER_WAY, overnight
from app.fleet.rules import Costs
from app.fleet.timetable import clock
from app.formats.json_text import materialize
from app.formats.plans.schema import Fleet
from app.formats.plans.writer import fleet_document
from app.store.packing import pack, unpack
from tests.support.feeds import fleet_of
from tests.support.plans import goal_of, planned, random_day
from tests.support.town import TOWN, both_ways, plan_for, trip

DAY = 86_400
LONG_HAUL = {
    "trips": [
        trip("out", "1", "A", "B", "8:00", "58:00"),
        trip("back", "1", "B", "A", "12:00", "62:00"),
    ]
}


def random_period(rng):
    """Trips and runs may last for days, and depart in any period."""
    day, rules = random_day(rng, 0)
    rules["repeat"] = rng.choice(["day", "day", "week"])
    unit = rng.choice([60, 180]) * (7 if rules["repeat"] == "week" else 1)
    for row in day["trips"]:
        row["depart"] = unit * rng.randrange(20)
        row["arrive"] = row["depart"] + unit * rng.choice([0, 1, 3, 8, 20])
        row["units"] -= rng.random() < 0.1
    for run in day["empty_runs"]:
        run["minutes"] *= rng.choice([1, 1, unit // 2])
    return day, rules


def connections(day, rules):
    """For each two trips with a run between them: periods on, empty, waiting and route changes."""
    listed = {(run["from"], run["to"]): 60 * run["minutes"] for run in day["empty_runs"]}
    period, found = DAY * (7 if rules["repeat"] == "week" else 1), {}
    for a, b in product(day["trips"], repeat=2):
        run = 0 if a["to"] == b["from"] else listed.get((a["to"], b["from"]))
        if a["pool"] != b["pool"] or run is None or run > 60 * (rules["max_empty_minutes"] or 1e9):
            continue
        share = math.ceil(60 * (a["arrive"] - a["depart"]) * rules["layover_percent"] / 100)
        rest = 60 * a["layover"] if "layover" in a else max(60 * rules["layover_minutes"], share)
        ready = max(60 * a["arrive"] + rest, 60 * a["depart"] + 1)
        periods = math.ceil((ready + run - 60 * b["depart"]) / period)
        waiting = 60 * (b["depart"] - a["arrive"]) + periods * period - run
        found[a["trip"], b["trip"]] = periods, run, waiting, a["route"] != b["route"]
    return found


def best_goal(day, rules):
    steps, trips = connections(day, rules) | {(None, None): (0, 0, 0, 0)}, day["trips"]
    leaves, comes = (
        np.array([[s[end] == t["trip"] for s in steps] for t in trips]) for end in (0, 1)
    )
    units = ([t[column] for t in trips] for column in ("units", "max_units"))
    limits = [LinearConstraint(1 * leaves - comes, 0, 0), LinearConstraint(1 * comes, *units)]
    costs, measures = rules["costs"], np.array([*steps.values()], float)
    cost = measures[:, 1:3] @ [costs.empty_hour, costs.waiting_hour]
    cost += 3600 * measures[:, ::3] @ [costs.vehicle or 0, costs.route_change]
    aims = [measures[:, 0], cost][costs.vehicle is not None :]
    goal = []
    for aim in aims if rules["objective"] == "cost" else measures.T[[0, 1, 3]]:
        found = milp(aim, constraints=limits, integrality=1, options={"mip_rel_gap": 0})
        if found.x is None:
            return None
        goal.append(round(found.x.round() @ aim))
        limits.append(LinearConstraint(aim, ub=goal[-1]))
    return goal


@pytest.mark.parametrize("seed", range(80))
def test_the_plan_is_the_best_and_its_document_proves_it(seed):
    day, rules = random_period(random.Random(seed))
    answer, best = planned(day, **rules), best_goal(day, rules)
    if not answer.plan:
        assert best is None
        assert answer.result.witness.kind == "surplus"
        return
    assert (goal_of(answer.plan), answer.outcome) == (best, "optimal")
    fleet = materialize(fleet_document(unpack(type(answer.plan), pack(answer.plan))))
    Fleet.model_validate(fleet, extra="forbid")
    steps, blocks = connections(day, rules), fleet["blocks"]
    for rotation in fleet["rotations"]:
        trips, first = rotation["trips"], rotation["first_vehicle"]
        pairs = zip(trips, trips[1:] + trips[:1], strict=True)
        names = "vehicles", "empty_seconds", "waiting_seconds", "route_changes"
        assert [*np.sum([steps[pair] for pair in pairs], 0)] == [rotation[name] for name in names]
        own = blocks[first - 1 : first - 1 + rotation["vehicles"]]
        assert [name for block in own for name in block["trips"]] == trips
        assert [block["next_vehicle"] for block in own] == [
            *range(first + 1, first + len(own)),
            first,
        ]

    nights = Counter()
    for row in fleet["overnight"]:
        nights[row["time"]] += row["vehicles"]
    assert set(nights.values()) <= {fleet["vehicles"]}
    across = (
        sum(row["units"] for row in fleet["bottleneck"][way]) for way in ("trips", "returning")
    )
    assert next(across) - next(across) == fleet["bounds"]["vehicles"] == answer.result.value

    points, vehicle = fleet["prices"]["points"].values(), fleet["prices"]["vehicle"]
    price = {row["trip"]: row for row in fleet["prices"]["trips"]}
    for (earlier, later), step in steps.items():
        gain = price[later]["departing"] - price[earlier]["free"]
        assert gain <= np.dot(step, [vehicle, *points])


def test_a_train_that_takes_fifty_hours_each_way():
    fleet = fleet_of(json.dumps(LONG_HAUL), repeat="day")
    assert (fleet["vehicles"], fleet["proven"]) == (5, True)
    assert [block["trips"] for block in fleet["blocks"]] == [["out"], [], ["back"], [], []]
    assert (fleet["blocks"][1]["start"], fleet["blocks"][4]["next_vehicle"]) == (None, 1)
    assert [(row["name"], row["vehicles"]) for row in fleet["overnight"]] == [("A", 1), (None, 4)]
    assert fleet["bottleneck"]["peak"]["vehicles"] == 5
    assert plan_for(LONG_HAUL, repeat="week").vehicles == 2


def test_a_vehicle_runs_empty_at_once_and_stands_where_it_is_next_needed():
    day = {"trips": [trip("a", "1", "Quay", "Mill", "7:00", "8:00")]}
    plan = plan_for(day | {"empty_runs": both_ways(Quay_Mill=30)}, repeat="day")
    assert (plan.empty_seconds, plan.measures.waiting.sum()) == (1800, DAY - 5400)
    assert plan.day.places.ids[overnight(plan).place.item()] == "Quay"
    plan = plan_for(day | {"empty_runs": both_ways(Quay_Mill=20 * 60)}, repeat="day")
    assert (clock(plan.repetition.start), overnight(plan).place.item()) == ("03:00:00", UNDER_WAY)


def test_an_empty_second_outweighs_a_change_of_route_after_every_trip():
    trips = [trip("a", "1", "A", "B", "7:00", "8:00"), trip("b", "2", "C", "D", "7:00", "8:00")]
    runs = both_ways(B_A=1 / 60, D_C=0, B_C=0, D_A=0)
    fleet = fleet_of(json.dumps({"trips": trips, "empty_runs": runs}), repeat="day")
    assert (fleet["vehicles"], fleet["empty_seconds"], fleet["route_changes"]) == (2, 0, 2)
    assert (fleet["bounds"]["empty_seconds"], fleet["empty_seconds_proven"]) == (0, True)


def test_the_period_starts_in_the_quiet_of_the_night():
    def start(*times):
        trips = [trip(str(k), "1", "A", "A", *each.split("-")) for k, each in enumerate(times)]
        return fleet_of(json.dumps({"trips": trips}), repeat="day")["period"]["start"]

    assert start("7:00-8:00") == "03:00:00"
    assert start("7:00-8:00", "26:00-28:10") == "04:10:00"
    assert start("1:30-2:00", "7:00-8:00") == "01:29:00"


def test_spare_units_ride_back_if_there_is_room():
    def units(room):
        out = {"from": "A", "to": "B", "depart": 420, "arrive": 480, "units": 3}
        back = {"from": "B", "to": "A", "depart": 540, "arrive": 600, "max_units": room}
        return planned({"trips": [out, back]}, repeat="day")

    assert units(3).plan.blocks.trip.tolist() == [0, 1] * 3
    explanation = units(2).result.witness.explanation
    assert "every day, 1 vehicle would be left" in explanation
    assert "pile up: 1 at B (3 in, 2 out). They are missing: 1 at A (2 in, 3 out)." in explanation


def test_every_place_where_vehicles_pile_up_is_named():
    rows = [{"from": a, "to": b, "depart": 0, "arrive": 9} for a, b in ("AB", "AB", "CD")]
    explanation = planned({"trips": rows}, repeat="week").result.witness.explanation
    assert "every week, 3 vehicles" in explanation
    assert "pile up: 2 at B (2 in, 0 out); 1 at D (1 in, 0 out)." in explanation


@pytest.mark.parametrize(
    ("has_coordinates", "limit", "advice"),
    [
        (False, None, "or give the places coordinates or list runs in `empty_runs`."),
        (False, 5, "`empty_runs`, and if need be allow longer runs by `max_empty_minutes`."),
        (True, 5, "`max_units`, or allow longer runs by `max_empty_minutes`."),
    ],
)
def test_the_advice_is_for_what_stops_the_empty_runs(has_coordinates, limit, advice):
    places = [{"name": "A", "lat": 50, "lon": 10}, {"name": "B", "lat": 51, "lon": 10}]
    day = {"trips": [{"from": "A", "to": "B", "depart": 0, "arrive": 9}]}
    day["places"] = places * has_coordinates
    answer = planned(day, repeat="day", max_empty_minutes=limit)
    assert answer.result.witness.explanation.endswith(advice)


def test_missing_runs_are_warned_of_only_if_they_could_help():
    def is_warned(*trips):
        return "No empty run" in " ".join(plan_for({"trips": trips}, repeat="day").warnings)

    assert not is_warned(
        trip("a", "1", "A", "B", "7:00", "9:00"), trip("b", "1", "B", "A", "23:00", "32:00")
    )
    assert is_warned(
        trip("a", "1", "A", "A", "7:00", "9:00"), trip("b", "1", "B", "B", "23:00", "30:00")
    )


def test_too_many_vehicles_are_refused_before_their_blocks_are_made():
    day = {"trips": [trip("a", "1", "A", "A", "7:00", "8:00", units=10_000)]}
    with pytest.raises(TooManyCopiesError, match="6,950,000 vehicles"):
        plan_for(day, repeat="day", layover_minutes=10**6)


def test_costs_beyond_64_bits_are_refused_and_not_rounded():
    day = {"trips": [trip("a", "1", "A", "A", "9000:00", "9999:00")]}
    costs = Costs(waiting_hour=10**9)
    with pytest.raises(InvalidInputError, match="Use a larger unit"):
        plan_for(day, repeat="day", objective="cost", costs=costs)


def test_a_trip_that_cannot_take_its_units_is_named():
    rows = [{"trip": "a", "from": "A", "to": "A", "depart": 0, "arrive": 9}]
    answer = planned({"trips": [rows[0] | {"units": 2, "max_units": 1}]}, repeat="day")
    assert "needs 2 units but can take only 1" in answer.result.witness.explanation


def test_an_empty_run_may_take_many_periods_but_not_too_many():
    places = [{"name": "A", "lat": 0, "lon": 0}, {"name": "B", "lat": 0, "lon": 90}]
    day = {"trips": [trip("a", "1", "A", "B", "7:00", "17:00")], "places": places}
    assert plan_for(day, repeat="day").vehicles == math.ceil((10 + 6371 * math.pi / 2 / 20) / 24)
    with pytest.raises(TooManyCopiesError, match="raise `empty_speed_kmh`"):
        plan_for(day, repeat="day", empty_speed_kmh=0.001)


@pytest.mark.parametrize(
    ("day", "rules", "words"),
    [(TOWN, {}, "with depots"), (LONG_HAUL, {"shift_minutes": 1}, "with `shift_minutes`")],
)
def test_a_mix_that_cannot_be_planned_is_refused(day, rules, words):
    with pytest.raises(InvalidInputError, match=words):
        plan_for(day, repeat="day", **rules)


def test_a_table_that_looks_meant_for_another_period_is_warned_of():
    def warning(repeat, *departures):
        trips = [trip(time, "1", "A", "A", time, time) for time in departures]
        return " ".join(plan_for({"trips": trips}, repeat=repeat).warnings)

    assert "spread over 3 days" in warning("day", "7:00", "55:00")
    assert "spread over 2 days" in warning("day", "7:00", "31:00")
    assert "spread over 8 days" in warning("week", "7:00", "55:00", "175:00")
    assert "once a week" in warning("week", "7:00", "9:00")
    assert (
        warning("day", "7:00", "15:00", "23:00", "32:00") == warning("week", "7:00", "55:00") == ""
    )


def spoilt_plans(plan):
    blocks, repetition, prices = plan.blocks, plan.repetition, plan.prices
    one = np.eye(len(prices.free), dtype=np.int64)[0]
    for change in (
        {"trip": blocks.trip[::-1] * 0},
        {"empty": blocks.empty + 1},
        {"visit": blocks.follows},
        {"first": np.delete(blocks.first, 2), "rotations": np.array([0, 4])},
        {"first": np.insert(blocks.first, 2, 1), "rotations": np.array([0, 6])},
        {"first": np.array([0, 1, 2, 2, 2, 2])},
    ):
        yield replace(plan, blocks=blocks._replace(**change))
    for step in (one, -one):
        yield replace(plan, repetition=repetition._replace(free=repetition.free + step))
        yield replace(plan, prices=prices._replace(free=prices.free + step))
    # The charges stay as they are, so only a connection can show this.
    moved = {"departing": repetition.departing + one, "free": repetition.free + one}
    yield replace(plan, repetition=repetition._replace(**moved))
    yield replace(
        plan, prices=prices._replace(departing=prices.departing + one, free=prices.free + one)
    )


def test_the_checker_refuses_a_spoilt_plan():
    plan = plan_for(LONG_HAUL, repeat="day", objective="cost")
    assert check_plan(plan) == plan.proof
    for spoilt in spoilt_plans(plan):
        with pytest.raises(UnprovenError):
            check_plan(spoilt)


def test_the_checker_refuses_a_block_that_is_in_no_rotation():
    """The second vehicle seems to follow the first, but nothing follows the second."""
    trips = [trip("a", "1", "A", "A", "7:00", "8:00"), trip("b", "1", "A", "A", "7:30", "8:30")]
    plan = plan_for({"trips": trips}, repeat="day", objective="vehicles")
    blocks = Blocks(np.arange(3), np.arange(2), np.zeros(2, np.int64), rotations=np.arange(3))
    assert check_plan(replace(plan, blocks=blocks)).is_best
    with pytest.raises(UnprovenError, match="just one rotation"):
        check_plan(replace(plan, blocks=blocks._replace(rotations=np.arange(2))))
