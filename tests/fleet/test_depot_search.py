"""Several depots to a pool: the best plan of a small day, and true bounds on any."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import pytest

from app.errors import NoPlanError, TooManyCopiesError
from app.fleet.depots import annealing, exchange, graph, search, widening
from app.fleet.planner import plan_fleet
from app.fleet.rules import Costs, Rules
from app.fleet.watch import Watch
from app.flow.algorithms.catalog import ALGORITHMS
from tests.support.feeds import feed_of, transfers, trip
from tests.support.files import timetable_of
from tests.support.plans import best_goal, goal_of, planned, random_day


def assert_bounds_hold(plan, best):
    """`best` is the goal of the best plan."""
    assert best <= goal_of(plan)
    assert plan.is_proven <= (best == goal_of(plan))
    if plan.day.rules.objective == "cost":
        assert plan.proof.points <= best[-1] or best[:-1] != goal_of(plan)[:-1]
    else:
        assert plan.least_empty <= best[1] or best[0] < plan.vehicles


def busy_day(seed):
    """One on which the first flow leaves a gap."""
    day, rules = random_day(random.Random(seed), depots=0, trips=40)
    day["depots"] = [{"name": "D0", "capacity": 3}, {"name": "D1"}, {"name": "D2"}]
    for depot, near in zip(day["depots"], "abc", strict=True):
        for place in "abc":
            ways = (depot["name"], place), (place, depot["name"])
            minutes = 1 if place == near else 25
            day["empty_runs"] += [{"from": a, "to": b, "minutes": minutes} for a, b in ways]
    costs = Costs(vehicle=[None, 100][seed % 2], waiting_hour=90)
    return day, rules | {
        "objective": "cost",
        "costs": costs,
        "depot_visits": True,
        "min_visit_minutes": 0,
    }


def one_way(capacity):
    """Two vehicles cross, and each can only end at the other's depot."""
    rows = [
        {"trip": "out", "from": "w", "to": "e", "depart": 0, "arrive": 30},
        {"trip": "back", "from": "e", "to": "w", "depart": 10, "arrive": 40},
    ]
    ways = ("West", "w"), ("w", "West"), ("East", "e"), ("e", "East")
    return {
        "trips": rows,
        "depots": [{"name": name, "capacity": capacity} for name in ("West", "East")],
        "empty_runs": [{"from": a, "to": b, "minutes": 5} for a, b in ways],
    }


@pytest.mark.parametrize("seed", range(80))
def test_a_small_day_gets_its_best_plan(seed):
    day, rules = random_day(random.Random(seed), depots=2 + seed % 2)
    plan, best = planned(day, **rules).plan, best_goal(day, rules)
    assert (plan and goal_of(plan)) == best
    if plan:
        assert_bounds_hold(plan, best)
        assert plan.is_proven != any("ruled out every better" in text for text in plan.warnings)
        assert plan.is_proven or plan.is_search_exhausted
        stored_earlier = replace(plan, search_exhausted=None)
        assert stored_earlier.is_search_exhausted != plan.is_proven


@pytest.mark.parametrize("seed", range(4))
def test_with_no_time_the_first_plan_is_given_and_not_called_proven(seed):
    day, rules = busy_day(seed)
    found = planned(day, **rules, search_seconds=0)
    assert found.outcome == "feasible"
    assert not any("ruled out" in text for text in found.plan.warnings)
    assert not found.plan.is_search_exhausted
    assert_bounds_hold(found.plan, best_goal(day, rules))


@pytest.mark.parametrize("seed", range(6))
def test_the_blend_alone_closes_most_of_the_gap(seed, monkeypatch):
    day, rules = busy_day(seed)
    first, best = planned(day, **rules, search_seconds=0).plan, best_goal(day, rules)
    monkeypatch.setattr(annealing, "_FEW_COLUMNS", 0)
    monkeypatch.setattr(widening.Widening, "step", lambda self: True)
    plan = planned(day, **rules, search_seconds=600).plan
    assert_bounds_hold(plan, best)
    gaps = [goal_of(each)[-1] - each.proof.points for each in (first, plan)]
    assert gaps[1] < gaps[0] / 4


def test_a_day_too_large_for_the_graph_is_still_mended(monkeypatch):
    day, rules = busy_day(1)
    first, turns = planned(day, **rules, search_seconds=0).plan, iter(range(100))
    monkeypatch.setattr(graph, "_MOST_COLUMNS", 0)
    monkeypatch.setattr(search.Record, "goes_on", lambda self: next(turns, None) is not None)
    plan = planned(day, **rules).plan
    assert goal_of(plan) < goal_of(first)
    assert plan.proof.points == first.proof.points


def test_the_objective_vehicles_ends_at_the_fewest():
    day, rules = busy_day(0)
    plan = planned(day, **rules | {"objective": "vehicles"}).plan
    assert (plan.vehicles, plan.is_proven, plan.prices) == (best_goal(day, rules)[0], True, None)


@pytest.mark.parametrize("depot_visits", [True, False])
def test_depots_that_no_vehicle_can_return_to_give_no_plan_and_say_on_whose_word(depot_visits):
    found = planned(one_way(1), depot_visits=depot_visits)
    assert (found.outcome, found.value) == ("infeasible", None)
    assert "at least 2 vehicles, and the depots hold: West 1, East 1" in found.why_not
    assert "no certificate. Raise `capacity`" in found.why_not
    assert "`capacity`" not in planned(one_way(None)).why_not


def test_a_search_that_finds_nothing_in_its_time_does_not_claim_that_there_is_nothing():
    with pytest.raises(NoPlanError):
        planned(one_way(1), search_seconds=0)


def test_the_caller_s_own_programs_may_have_another_number_of_threads():
    def theirs():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.addVariable(0, 1)
        return highs.run().name

    with ThreadPoolExecutor(1) as thread:
        turns = [thread.submit(turn) for turn in [lambda: planned(one_way(1)).outcome, theirs] * 2]
    assert [turn.result() for turn in turns] == ["infeasible", "kOk"] * 2


def test_ctrl_c_is_not_lost_while_highs_runs(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(widening.Widening, "_timer", lambda *_: widening.Timer(30, interrupt))
    day, rules = busy_day(0)
    with pytest.raises(KeyboardInterrupt):
        planned(day, **rules)


def test_many_units_on_few_trips_do_not_use_up_the_time_in_exchanges(monkeypatch):
    day, moments = one_way(1000), []
    day["trips"] = [row | {"units": 1000} for row in day["trips"]]

    def unchanged(_tariff, housed, moment, **_):
        moments.append(moment)
        return housed

    monkeypatch.setattr(exchange, "exchange", unchanged)
    assert planned(day).outcome == "infeasible"
    assert len(moments) == 2


def test_the_progress_counts_the_cost_of_in_seat_transfers():
    trips = trip("t1", "A 8:00, B 8:30"), trip("t2", "B 8:40, A 9:00")
    runs = "from,to,minutes\nA,X,1\nX,A,1\nA,Y,9\nY,A,9\n"
    source, told = feed_of(*trips, transfers=transfers("t1 t2")), []
    timetable = timetable_of(source, depots="name\nX\nY\n", empty_runs=runs)
    rules, watch = Rules(objective="cost"), Watch(told.append)
    plan = plan_fleet(timetable, rules, ALGORITHMS["auto"], 1000, watch=watch).plan
    assert (told[-1].cost, told[-1].least_cost, goal_of(plan)) == (7, 7, [1, 7 * 3600])


def crowded(depots):
    """Twenty trips at once, and depots for one vehicle each."""
    trips = "from,to,depart,arrive\n" + "a,a,8:00,9:00\n" * 20
    yards = "name,lat,lon,capacity\n" + "".join(f"Y{k},50,8,1\n" for k in range(depots))
    return timetable_of(trips, depots=yards, places="place,lat,lon\na,50,8\n")


def test_too_many_depots_are_refused_with_advice_that_helps():
    assert plan_fleet(crowded(20), Rules(), ALGORITHMS["auto"], 1600).value == 20
    with pytest.raises(TooManyCopiesError, match="21 depots, and with 20 trips the limit is 20"):
        plan_fleet(crowded(21), Rules(), ALGORITHMS["auto"], 1600)


def test_of_many_full_depots_only_the_first_are_named():
    witness = plan_fleet(crowded(15), Rules(), ALGORITHMS["auto"], 1600).result.witness
    assert "Y11 1, and 3 more), and the trips" in witness.explanation
    assert "Raise `capacity` by 5 or more" in witness.explanation
