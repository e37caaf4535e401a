"""Shifts as a user meets them: the document, `fixed`, depots, exports, and the checker."""

import csv
from dataclasses import replace
from io import BytesIO, StringIO
from time import monotonic

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from app.errors import InvalidInputError, NoPlanError, UnprovenError
from app.fleet.checker.shifts import check_shifts, fewest_with_shifts
from app.fleet.day import select_day
from app.fleet.plan import Plan
from app.fleet.planner import plan_fleet
from app.fleet.rules import Costs, Rules
from app.fleet.shifting.bound import Relaxed
from app.fleet.shifting.planner import prepare
from app.fleet.shifting.record import Bound
from app.fleet.watch import Watch
from app.flow.algorithms.catalog import ALGORITHMS
from app.formats.json_text import materialize
from app.formats.plans.feed import write_feed
from app.formats.plans.measures import proof_in_words
from app.formats.plans.workbook import fleet_xlsx
from app.formats.plans.writer import fleet_csv, fleet_document
from app.formats.upload import Reading
from app.store.packing import pack, unpack
from tests.support.feeds import (
    FREQUENCIES,
    blocks_of,
    column,
    errors_of,
    feed_of,
    fleet_of,
    named_in,
    tables_of,
    transfers,
    trip,
)
from tests.support.files import SETTINGS, plan_of, timetable_of

HEADER = "trip,from,to,depart,arrive,route\n"
TWO_SAVINGS = HEADER + (
    "a1,a,b,8:00,8:31,A\na2,b,a,8:30,9:00,A\nb1,c,d,8:00,8:33,B\nb2,d,c,8:30,9:00,B\n"
)
"""Route A lacks one minute, and B three."""

OUT, BACK = (
    trip("out", "A 8:00, B 8:32", block_id="1"),
    trip("back", "B 8:30, C, A 9:00", block_id="2"),
)
YARD = {"empty_runs": "from,to,minutes\n" + "".join(f"Y,{p},5\n{p},Y,5\n" for p in "abcd")}


def moves(fleet):
    return {shift["trip"]: shift["minutes"] for shift in fleet["shifts"]}


def solve(timetable, watch=None, **rules):
    return plan_fleet(timetable, Rules(**rules), ALGORITHMS["auto"], 10**6, watch=watch or Watch())


def test_the_savings_come_cheapest_first():
    fleet = fleet_of(TWO_SAVINGS, shift_minutes=2, fixed=["a1"])
    assert (fleet["vehicles_unshifted"], fleet["vehicles"], fleet["bounds"]["vehicles"]) == (
        4,
        2,
        2,
    )
    assert fleet["shifts"][0] == {
        "trip": "a2",
        "minutes": 1,
        "step": 1,
        "route": "A",
        "from_name": "b",
        "depart": "08:31:00",
    }
    assert [list(saving.values()) for saving in fleet["savings"]] == [
        [1, 3, 1, 1, 1, "Move 1 trip by 1 minute to save the first vehicle."],
        [2, 2, 1, 2, 3, "Move 2 more trips by up to 2 minutes to save the second vehicle."],
    ]
    assert fleet["proven"]  # Nothing runs empty, and no vehicle changes its route.


def test_without_the_rule_the_fields_are_empty_and_without_a_saving_nothing_moves():
    fleet = fleet_of(TWO_SAVINGS)
    assert (fleet["vehicles_unshifted"], fleet["shifts"], fleet["savings"]) == (None, [], [])
    fleet = fleet_of(TWO_SAVINGS, shift_minutes=1, fixed=["A"])
    assert (fleet["vehicles_unshifted"], fleet["shifts"], fleet["savings"]) == (4, [], [])


def test_only_the_vehicles_are_called_proven_where_other_shifts_may_run_less_empty():
    source = feed_of(trip("t1", "A 8:00, B 8:30"), trip("t2", "A 9:00, B 9:30"))
    fleet = fleet_of(source, shift_minutes=1)
    assert (fleet["vehicles"], fleet["proven"], fleet["empty_seconds_proven"]) == (1, False, False)
    assert fleet["bounds"] == {"vehicles": 1, "cost": None, "empty_seconds": None}
    assert proof_in_words(fleet).startswith("The number of vehicles is proven the fewest that any")
    assert fleet["bottleneck"]["explanation"].startswith("With these shifts, no fewer than 1")
    assert fleet_of(source, shift_minutes=1, objective="vehicles")["proven"]
    assert fleet_of(source, shift_minutes=1, fixed=["R"])["proven"]
    priced = fleet_of(source, shift_minutes=1, objective="cost", costs=Costs(vehicle=500))
    assert (priced["bounds"]["cost"], priced["proven"]) == (500, False)


def test_a_gap_to_the_bound_is_told():
    """The middle trip can suit either neighbour, but not both."""
    source = HEADER + "x,b,c,8:00,8:31,F\ny,c,d,8:30,9:00,M\nz,d,e,8:59,9:30,F\n"
    fleet = fleet_of(source, shift_minutes=1, fixed=["F"], objective="vehicles")
    assert (fleet["vehicles"], fleet["bounds"]["vehicles"], fleet["proven"]) == (2, 1, False)
    assert proof_in_words(fleet).endswith("No allowed shifts can do with fewer than 1 vehicle.")
    assert fleet["bottleneck"]["explanation"].endswith("might do with fewer, but not below 1.")


def test_a_day_that_needs_no_vehicle_has_no_shifts():
    fleet = fleet_of("trip,from,to,depart,arrive,units\nt,a,b,8:00,8:01,0\n", shift_minutes=2)
    assert (fleet["vehicles"], fleet["shifts"], fleet["proven"]) == (0, [], True)


def test_no_trip_departs_before_midnight():
    source = HEADER + "t1,a,b,0:01,0:33,A\nt2,b,a,0:30,1:00,A\n"
    assert moves(fleet_of(source, shift_minutes=2)) == {"t1": -1, "t2": 2}
    assert fleet_of(source, shift_minutes=9, fixed=["t2"])["bounds"]["vehicles"] == 2


def test_a_frequency_is_fixed_by_its_own_id_or_run_by_run():
    source = feed_of(
        trip("f", "A 0:00, A 0:31"), frequencies=FREQUENCIES + "f,8:00:00,9:00:00,1800\n"
    )
    assert moves(fleet_of(source, shift_minutes=1, fixed=["f@08:00:00"])) == {"f@08:30:00": 1}
    assert fleet_of(source, shift_minutes=1, fixed=["f"])["vehicles"] == 2


def test_a_route_is_fixed_by_a_name_that_is_its_alone():
    routes = "route_id,route_short_name,route_type\nR,Red,3\nP,Twin,3\nQ,Twin,3\n"
    twins = (trip(name, "C 12:00, D 12:30", route_id=name) for name in "PQ")
    source = feed_of(OUT, BACK, *twins, routes=routes)
    fleet = fleet_of(source, shift_minutes=2, fixed=["Red"], pool_by="route")
    assert (fleet["shifts"], named_in(fleet["warnings"], "names of routes")) == (
        [],
        "Red (route R)",
    )
    for name, words in (("Twin", "P, Q. Give their ids"), ("bakc", "nearest to the first: back")):
        with pytest.raises(InvalidInputError, match=words):
            fleet_of(source, shift_minutes=2, fixed=["out", name])


@pytest.mark.parametrize(
    ("leaves", "shifts"),
    [("8:30", {"t1": -2, "t2": -2}), ("8:31", {"t1": -1, "t2": -2}), ("8:40", {"t2": -2})],
)
def test_an_in_seat_transfer_passes_on_what_it_cannot_absorb(leaves, shifts):
    chain = trip("t1", "A 8:00, B 8:30"), trip("t2", f"B {leaves}, C 9:00")
    source = feed_of(*chain, trip("t3", "C 9:03, B 9:30"), transfers=transfers("t1 t2"))
    fleet = fleet_of(source, shift_minutes=2, layover_minutes=5, fixed=["t3"])
    assert (blocks_of(fleet), moves(fleet)) == (["t1 t2 t3"], shifts)
    held = fleet_of(source, shift_minutes=2, layover_minutes=5, fixed=["t1", "t3"])
    assert held["vehicles"] == 1 + ("t1" in shifts)


def test_a_change_of_order_is_named_and_avoided_where_that_is_free():
    source = HEADER + "in,a,b,8:00,8:32,A\nfirst,b,c,8:30,9:00,B\nsecond,b,d,8:31,9:00,B\n"
    fleet = fleet_of(source, shift_minutes=2, fixed=["in", "second"])
    assert named_in(fleet["warnings"], "order has changed") == "second now leaves before first"
    fleet = fleet_of(source + "own,e,b,8:00,8:31,C\n", shift_minutes=2, fixed=["second", "own"])
    assert (moves(fleet), named_in(fleet["warnings"], "order has changed")) == ({"in": -2}, None)


def test_shifts_may_rescue_a_day_that_the_depot_cannot_hold():
    def with_room(capacity, minutes):
        timetable = timetable_of(TWO_SAVINGS, depots=f"name,capacity\nY,{capacity}\n", **YARD)
        return solve(timetable, shift_minutes=minutes)

    fleet = materialize(fleet_document(with_room(2, 2).plan))
    assert (fleet["vehicles_unshifted"], fleet["vehicles"], len(fleet["savings"])) == (None, 2, 1)
    assert "so that the depots can serve the day, with 2" in fleet["savings"][0]["explanation"]
    refused = with_room(2, 1)
    assert refused.outcome == "infeasible"
    assert refused.result.witness.explanation.endswith("No allowed shifts can mend that.")


@pytest.mark.parametrize(("capacity", "outcome"), [(1, "infeasible"), (2, "optimal")])
def test_a_depot_is_found_too_small_though_the_trips_are_shorter_than_the_leeway(capacity, outcome):
    source = HEADER + "a1,a,b,8:00,8:03,A\na2,b,a,8:02,8:05,A\nb1,c,d,8:00,8:03,B\n"
    timetable = timetable_of(source, depots=f"name,capacity\nY,{capacity}\n", **YARD)
    answer = solve(timetable, shift_minutes=5, pool_by="route", objective="vehicles")
    assert answer.outcome == outcome
    if not answer.plan:
        assert "by 2 or more, or add a depot. That is with the trips at their own times." in (
            answer.result.witness.explanation
        )


def test_a_day_whose_trips_are_all_fixed_is_infeasible_as_it_is_without_the_rule():
    """The vehicle can come only from Y, and get back only to Z."""
    runs = "from,to,minutes\nY,a,5\na,Y,5\nZ,b,5\nb,Z,5\n"
    timetable = timetable_of(HEADER + "t,a,b,8:00,8:30,A\n", depots="name\nY\nZ\n", empty_runs=runs)
    assert solve(timetable).outcome == "infeasible"
    assert solve(timetable, shift_minutes=2, fixed=["A"]).outcome == "infeasible"


def test_a_day_is_not_called_infeasible_just_because_no_shifts_were_found():
    timetable = timetable_of(TWO_SAVINGS, depots="name,capacity\nY,2\n", **YARD)
    with pytest.raises(NoPlanError, match=r"though some may\. The depot Y holds 2"):
        solve(timetable, shift_minutes=2, search_seconds=0)


@pytest.mark.parametrize(("price", "vehicles"), [(20, 2), (40, 1)])
def test_a_priced_vehicle_is_saved_only_if_that_pays(price, vehicles):
    """The saving takes half an hour of empty running, which costs 30."""
    source = feed_of(trip("t1", "A 8:00, B 8:30"), trip("t2", "A 9:00, B 9:30"))
    fleet = fleet_of(source, shift_minutes=1, objective="cost", costs=Costs(vehicle=price))
    assert (fleet["vehicles"], len(fleet["shifts"])) == (vehicles, 2 - vehicles)


def test_the_standings_are_of_plans_and_end_with_the_answer():
    told = []
    solve(timetable_of(TWO_SAVINGS), Watch(told.append), shift_minutes=2)
    assert [(each.vehicles, each.least_vehicles) for each in (told[0], told[-1])] == [
        (4, 2),
        (2, 2),
    ]


def test_a_slow_matching_leaves_the_search_its_share_of_a_time_limit(monkeypatch):
    prepare()
    now, match = [0], Relaxed._by_matching

    def slowly(*given):
        now[0] += 200
        return match(*given)

    for module in ("planner", "variants"):
        monkeypatch.setattr(f"app.fleet.shifting.{module}.monotonic", lambda: now[0] + monotonic())
    monkeypatch.setattr(Relaxed, "_by_matching", slowly)
    watch = Watch(time_limit_seconds=1000)
    assert solve(timetable_of(TWO_SAVINGS), watch, shift_minutes=20).value == 2
    assert now == [200]


def test_a_time_limit_that_leaves_no_search_is_told():
    plan = solve(timetable_of(TWO_SAVINGS), Watch(time_limit_seconds=0), shift_minutes=2).plan
    assert (plan.vehicles, plan.is_proven) == (4, False)
    assert "The time limit left no time to search for shifts. Raise it." in plan.warnings


def test_the_operator_is_measured_at_its_own_times():
    theirs = fleet_of(feed_of(OUT, BACK), shift_minutes=2, fixed=["out"])["feed_plan"]
    assert (theirs["peak"], theirs["peak_time"]) == (2, "08:30:00")
    assert "It shifts 1 trip, and the operator's is measured at" in theirs["explanation"]


def test_the_exports_and_the_stored_plan_have_the_new_times():
    source = feed_of(OUT, trip("back", "B 8:30, C 8:45, A 9:00"))
    plan = unpack(Plan, pack(plan_of(timetable_of(source), shift_minutes=2, fixed=["out"])))
    rows = list(csv.DictReader(StringIO(b"".join(fleet_csv(plan)).decode("utf-8-sig"))))
    assert column(rows, "trip", "depart") == ["out 08:00:00", "back 08:32:00"]
    book = CalamineWorkbook.from_filelike(BytesIO(b"".join(fleet_xlsx(plan))))
    back = next(row for row in book.get_sheet_by_name("Trips").to_python() if "back" in row)
    assert {"8:32:00", "9:02:00"} <= {str(cell).removeprefix("0") for cell in back}
    feed = write_feed(source, plan, Reading(SETTINGS))
    times = column(tables_of(feed)["stop_times"], "departure_time")
    assert sorted(times) == ["08:00:00", "08:32:00", "08:32:00", "08:47:00", "09:02:00"]
    assert not errors_of(feed)


def test_the_windows_of_a_stop_on_demand_move_with_their_trip_or_run():
    names = "start_pickup_drop_off_window", "end_pickup_drop_off_window"
    stops = f"B 8:30, C {names[0]}=8:35:00 {names[1]}=8:55:00, A 9:00"
    runs = FREQUENCIES + "f,12:00:00,12:01:00,600\n"
    source = feed_of(OUT, trip("back", stops), trip("f", stops), frequencies=runs)
    plan = plan_of(timetable_of(source), shift_minutes=2, fixed=["out"])
    rows = tables_of(write_feed(source, plan, Reading(SETTINGS)))["stop_times"]
    windows = column([row for row in rows if row["stop_id"] == "C"], *names)
    assert windows == ["08:37:00 08:57:00", "12:05:00 12:25:00"]


def test_a_stand_before_a_trip_that_moves_to_midnight_is_cut_short():
    source = feed_of(trip("t1", "A 0:00-0:01, B 0:31"), trip("t2", "B 0:30, A 1:00"))
    plan = plan_of(timetable_of(source), shift_minutes=1, fixed=["t2"])
    first = tables_of(write_feed(source, plan, Reading(SETTINGS)))["stop_times"][0]
    assert (first["arrival_time"], first["departure_time"]) == ("00:00:00", "00:00:00")


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        ([-1, 0, -1, 2], "a1 is shifted further"),
        ([0, 1, 0, 3], "b2 is shifted further"),
        ([0, 2, -1, 2], "a2 is idle"),
        ([0, 1, -2, 2], "b1 is idle"),
    ],
)
def test_the_checker_refuses_shifts_that_are_forbidden_or_idle(minutes, words):
    timetable, rules = timetable_of(TWO_SAVINGS), {"shift_minutes": 2, "fixed": ["a1"]}
    day, plan = select_day(timetable, Rules(**rules)), plan_of(timetable, **rules)
    spoilt = replace(plan, day=day.moved(60 * np.array(minutes)))
    with pytest.raises(UnprovenError, match=words):
        check_shifts(day, spoilt, np.array(minutes))
    with pytest.raises(UnprovenError, match="does not have the times"):
        check_shifts(day, spoilt, plan.shifts.minutes)


def test_the_checker_refuses_a_divide_that_holds_only_for_smaller_shifts():
    timetable = timetable_of(TWO_SAVINGS)
    plan = plan_of(timetable, shift_minutes=1)
    narrow, wide = (select_day(timetable, Rules(shift_minutes=minutes)) for minutes in (1, 2))
    assert fewest_with_shifts(narrow, plan.shifts.bound).tolist() == [3]
    with pytest.raises(UnprovenError, match="in time for trip b2"):
        fewest_with_shifts(wide, plan.shifts.bound)
    lists = materialize(fleet_document(plan))["shift_bound"]
    assert len({*lists["departs_before"]} & {*lists["free_after"]}) == 3


@pytest.mark.parametrize("count", [2, 3, 4, 9])
def test_the_checker_lets_a_short_trip_pass_itself_but_no_other(count):
    """Each trip could follow itself, at a place of its own. Then two share their place."""
    every, rules = Bound(np.ones(count, bool), np.zeros(count, bool)), Rules(shift_minutes=5)

    def day_at(places):
        rows = "".join(f"t{k},p{at},p{at},8:00,8:02,A\n" for k, at in enumerate(places))
        return select_day(timetable_of(HEADER + rows), rules)

    assert fewest_with_shifts(day_at(range(count)), every).tolist() == [count]
    for twin in range(count - 1):
        with pytest.raises(UnprovenError, match="in time for trip"):
            fewest_with_shifts(day_at([*range(count - 1), twin]), every)


def test_the_checker_refuses_a_divide_through_an_in_seat_transfer():
    source = feed_of(
        trip("t1", "A 8:00, B 8:30"), trip("t2", "B 8:30, C 9:00"), transfers=transfers("t1 t2")
    )
    day = select_day(timetable_of(source), Rules(shift_minutes=1))
    with pytest.raises(UnprovenError, match="crosses the divide"):
        fewest_with_shifts(day, Bound(np.ones(2, bool), np.zeros(2, bool)))
