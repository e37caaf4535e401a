"""Random small days with shifts, against an integer program that has a copy of a trip for each."""

import math
import random
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import lil_array

from app.errors import NoPlanError
from app.fleet.rules import Costs
from app.fleet.shifting import planner, runs, search, steps, variants
from tests.support.effort import seeds
from tests.support.plans import best_goal, goal_of, planned, random_day, steps_of


def tight_day(seed, depots=0, trips=None):
    """Its times are minutes apart from midnight on. Some trips are shorter than the leeway."""
    rng = random.Random(seed)
    day, rules = random_day(rng, depots, trips or rng.randint(2, 8))
    for row in day["trips"]:
        depart = rng.randrange(5 * len(day["trips"]))
        row |= {"depart": depart, "arrive": depart + rng.choice([0, 1, 6, 9, 12])}
    fixed = rng.choice([[], [], ["t0"], [day["trips"][0]["route"]]])
    rules |= {"shift_minutes": rng.choice([1, 2, 2, 3]), "fixed": fixed}
    return day, rules | rng.choice([{}, {"objective": "vehicles", "costs": Costs()}])


def allowed(row, rules):
    most = rules["shift_minutes"] * {row["trip"], row["route"]}.isdisjoint(rules["fixed"])
    return range(-min(most, row["depart"]), most + 1)


def moved(day, minutes):
    rows = zip(day["trips"], map(int, minutes), strict=True)
    trips = [row | {"depart": row["depart"] + m, "arrive": row["arrive"] + m} for row, m in rows]
    return day | {"trips": trips}


def fewest_over_all_shifts(day, rules):
    """None if no shifts give a plan."""
    owner, minutes = zip(
        *((k, m) for k, row in enumerate(day["trips"]) for m in allowed(row, rules)), strict=True
    )
    copies = moved(day | {"trips": [day["trips"][k] for k in owner]}, minutes)
    moves = list(steps_of(copies, rules))
    limits = {("chosen", k): (1, 1) for k in owner}
    limits |= {("room", d["name"]): (0, d.get("capacity", math.inf)) for d in day["depots"]}
    entries = []
    for column, (home, before, after, _) in enumerate(moves):
        entries += [(("room", home), column, 1) if before is None else ((home, before), column, -1)]
        if after is not None:
            entries += [(key, column, 1) for key in product((home, "least", "most"), [after])]
    for copy, row in enumerate(copies["trips"]):
        limits |= {("least", copy): (0, math.inf), ("most", copy): (-math.inf, 0)}
        terms = (
            (("chosen", owner[copy]), 1),
            (("least", copy), -row["units"]),
            (("most", copy), -row["max_units"]),
        )
        entries += [(key, len(moves) + copy, value) for key, value in terms]
    limits = {key: (0, 0) for key, *_ in entries} | limits | {("room", None): (0, math.inf)}
    row, matrix = (
        {key: k for k, key in enumerate(limits)},
        lil_array((len(limits), len(moves) + len(owner))),
    )
    for key, column, value in entries:
        matrix[row[key], column] += value
    starts = [move[1] is None for move in moves] + [0] * len(owner)
    found = milp(
        starts,
        constraints=LinearConstraint(matrix, *zip(*limits.values(), strict=True)),
        integrality=1,
    )
    return None if found.x is None else round(found.fun)


def vehicles_of(day, rules):
    """With no further shifts, under the objective."""
    if rules["objective"] == "cost" and rules["costs"].vehicle is not None:
        return planned(day, **rules | {"shift_minutes": 0}).value
    goal = best_goal(day, rules | {"objective": "cost", "costs": Costs(1, 0, 0, 0)})
    return goal and goal[0] // 3600


def assert_steps_are_real(day, rules, plan):
    shifts = plan.shifts
    assert all(
        m in allowed(row, rules) for row, m in zip(day["trips"], shifts.minutes, strict=True)
    )
    assert shifts.unshifted == vehicles_of(day, rules)
    assert set(shifts.step[shifts.minutes != 0]) == set(range(1, len(shifts.vehicles)))
    assert not shifts.step[shifts.minutes == 0].any()
    assert shifts.vehicles[-1] == plan.vehicles
    efforts = np.bincount(shifts.step, np.abs(shifts.minutes) + 1)[1:]
    first = int(not shifts.has_unshifted_plan)
    prices = (efforts[first:] / -np.diff(shifts.vehicles)[first:]).tolist()
    assert prices == sorted(prices)
    for step in range(1, len(shifts.vehicles)):
        so_far = moved(day, shifts.minutes * (shifts.step <= step))
        assert shifts.vehicles[step] == vehicles_of(so_far, rules)
        assert shifts.vehicles[step] < shifts.vehicles[step - 1] + (
            step == 1 and not shifts.unshifted
        )


def assert_none_is_idle(day, rules, plan):
    blocks = plan.blocks
    ways = zip(*blocks.connections, blocks.empty[blocks.follows], strict=True)
    used = {(before, after, seconds) for before, after, seconds in ways}
    for trip in np.flatnonzero(plan.shifts.minutes):
        minutes = plan.shifts.minutes.copy()
        minutes[trip] -= np.sign(minutes[trip])
        assert used - {(i, j, step[1]) for _, i, j, step in steps_of(moved(day, minutes), rules)}


@pytest.mark.parametrize("seed", seeds(40, 200))
def test_a_small_day_gets_the_fewest_vehicles_in_real_steps(seed):
    day, rules = tight_day(seed, depots=[0, 0, 1, 1, 2][seed % 5])
    fewest = fewest_over_all_shifts(day, rules)
    try:
        plan = planned(day, **rules).plan
    except NoPlanError:
        assert vehicles_of(day, rules) is None
        return
    assert (plan is None) == (fewest is None)
    if not plan:
        return
    assert plan.shifts.fewest <= fewest <= plan.vehicles
    assert_steps_are_real(day, rules, plan)
    assert_none_is_idle(day, rules, plan)
    if rules["objective"] == "cost" and rules["costs"].vehicle is not None:
        assert goal_of(plan) <= (best_goal(day, rules) or [math.inf])
    elif not day["depots"]:
        assert plan.vehicles == fewest
    if rules["objective"] == "vehicles":
        assert plan.is_proven == (plan.vehicles == plan.shifts.fewest)
    else:
        assert goal_of(plan) == best_goal(moved(day, plan.shifts.minutes), rules)


@pytest.mark.parametrize("seed", seeds(4, 20))
def test_no_shifts_better_a_plan_that_is_called_proven(seed):
    day, rules = tight_day(seed, trips=3)
    rules |= {"shift_minutes": 1, "objective": ["cost", "empty_running"][seed % 2]}
    plan = planned(day, **rules).plan
    choices = product(*(allowed(row, rules) for row in day["trips"]))
    best = min(
        goal_of(planned(moved(day, each), **rules | {"shift_minutes": 0}).plan) for each in choices
    )
    assert plan.is_proven <= (goal_of(plan) == best)
    assert plan.is_least_empty <= (goal_of(plan)[:2] == best[:2])
    assert rules["objective"] != "cost" or plan.proof.points <= best[-1]


@pytest.mark.parametrize("seed", seeds(20, 100))
def test_the_bound_is_that_of_a_matching_in_which_no_trip_follows_itself(seed):
    day, rules = tight_day(seed, trips=12)
    for row in day["trips"]:
        row |= {"units": 1, "max_units": 1}
    rules |= {"objective": "vehicles", "search_seconds": 0}
    early, late = (
        moved(day, [end(allowed(row, rules)) for row in day["trips"]]) for end in (min, max)
    )
    legal = np.zeros((12, 12), bool)
    for _, i, j, _ in steps_of(day | {"trips": early["trips"] + late["trips"]}, rules):
        if None not in (i, j) and i < 12 <= j:
            legal[i, j - 12] = i != j - 12
    unmatched = 12 - legal[linear_sum_assignment(legal, maximize=True)].sum()
    assert planned(day, **rules).plan.shifts.fewest >= unmatched


@pytest.mark.parametrize("seed", range(4))
def test_a_day_that_is_treated_as_a_large_one_has_real_steps_too(seed, monkeypatch):
    for name, value in (("_MOST_PAIRS", 0), ("_FEW_RUNS", 2), ("_MANY_RUNS", 2)):
        monkeypatch.setattr(runs, name, value)
    monkeypatch.setattr(steps, "_MOST_WORK", 300)
    monkeypatch.setattr(planner, "_MANY_STEPS", 2)
    monkeypatch.setattr(variants, "_TRIPS_REPLANNED", 0)
    day, rules = tight_day(seed, trips=40)
    rules |= {"objective": "empty_running", "shift_minutes": 3, "fixed": []}
    plan = planned(day, **rules).plan
    assert len(plan.shifts.vehicles) <= 3
    assert plan.vehicles < plan.shifts.unshifted
    assert_steps_are_real(day, rules, plan)
    assert_none_is_idle(day, rules, plan)


@pytest.mark.parametrize("seed", range(3))
def test_a_saving_may_take_a_shift_of_every_trip(seed, monkeypatch):
    """Each turn at b lacks 4 minutes, and each turn at a has them to spare."""
    monkeypatch.setattr(search, "SEED", seed)
    legs = [("a", "b", 0, 32), ("b", "a", 28, 56)]
    rows = [
        {
            "trip": f"{start}{k}",
            "from": start,
            "to": end,
            "depart": 60 * k + out,
            "arrive": 60 * k + back,
        }
        for k, (start, end, out, back) in product(range(1, 41), legs)
    ]
    plan = planned({"trips": rows}, shift_minutes=2, objective="vehicles").plan
    assert (plan.shifts.vehicles, plan.is_proven) == ([2, 1], True)
    assert plan.shifts.minutes.tolist() == [-2, 2] * 40


def test_the_same_day_gets_the_same_shifts():
    day, rules = tight_day(1, trips=40)
    one, other = (planned(day, **rules).plan.shifts for _ in range(2))
    assert one.minutes.any()
    assert (one.minutes.tolist(), one.step.tolist()) == (
        other.minutes.tolist(),
        other.step.tolist(),
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_leeway_is_let_out_only_as_far_as_it_saves(seed):
    """One vehicle will do with a few minutes, and also with trips that are hours from home."""
    rng = random.Random(seed)
    starts = [600 + 30 * k + rng.randint(-3, 3) for k in range(40)]
    rows = [
        {"trip": f"t{k}", "from": "a", "to": "a", "depart": start, "arrive": start + 30}
        for k, start in enumerate(starts)
    ]
    plan = planned({"trips": rows}, shift_minutes=1440, objective="vehicles").plan
    assert plan.vehicles == 1
    assert np.abs(plan.shifts.minutes).max() <= 15


def test_with_no_time_to_spare_the_bound_and_the_steps_are_rough_but_true(monkeypatch):
    day, rules = tight_day(0, trips=40)
    rules |= {"objective": "empty_running", "shift_minutes": 3, "fixed": []}
    full = planned(day, **rules).plan.shifts
    monkeypatch.setattr(planner, "_SHARE_ASIDE", 0)
    monkeypatch.setattr(planner, "_LEAST_ASIDE", 0)
    plan = planned(day, **rules).plan
    assert len(plan.shifts.vehicles) <= 1 + len(plan.day.pool.names)
    assert plan.vehicles == full.vehicles[-1] < full.unshifted
    assert plan.shifts.fewest <= full.fewest
    assert_steps_are_real(day, rules, plan)


def test_a_step_joins_the_next_if_that_is_cheaper(monkeypatch):
    """The turns at a, b and c lack 2, 1 and 3 minutes, and are proposed in that order."""
    monkeypatch.setattr(planner, "propose_steps", lambda *_: np.array([0, 1, 0, 2, 0, 3]))
    rows = [
        {"trip": f"{at}{k}", "from": at, "to": at, "depart": start, "arrive": start + 30}
        for at, lack in zip("abc", (2, 1, 3), strict=True)
        for k, start in enumerate((60, 90 - lack))
    ]
    shifts = planned({"trips": rows}, shift_minutes=3, fixed=["a0", "b0", "c0"]).plan.shifts
    assert (shifts.vehicles, shifts.step.tolist()) == ([6, 4, 3], [0, 1, 0, 1, 0, 2])
