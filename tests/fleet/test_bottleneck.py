"""The words on why no fewer will do, whose every figure is a claim."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.fleet.bottleneck import argument, explain
from app.fleet.rules import Costs, Rules
from app.fleet.timetable import clock
from app.fleet.words import moment
from tests.support import feeds
from tests.support.files import plan_of, timetable_of
from tests.support.town import TOWN, both_ways, plan_for, trip

BUSY = {
    "trips": [
        trip("a", "6", "Quay", "Mill", "7:00", "7:30", pool="bus"),
        trip("b", "6", "Quay", "Mill", "7:10", "7:30", pool="bus"),
        trip("c", "Airport Express", "Mill", "Quay", "7:15", "7:50", pool="bus"),
        trip("d", "6", "Mill", "Quay", "7:32", "8:00", pool="bus"),
        trip("e", "6", "Quay", "Mill", "7:40", "8:10", pool="bus"),
        trip("f", "F", "Pier", "Isle", "12:00", "13:00", pool="ferry"),
    ],
    "empty_runs": both_ways(Quay_Mill=20),
}


def test_the_peak_comes_first_and_then_what_each_rule_adds():
    assert explain(plan_for(BUSY, layover_minutes=5)) == (
        "No fewer than 6 vehicles will do. The peak is at 07:15, when 3 are on trips at once: 2 on "
        "route 6 and 1 on Airport Express. Of these, 2 set out from Quay and 1 from Mill. Layovers "
        "add 1: at 07:32, 4 are on a trip or not yet free after one. Keeping the pools apart adds "
        "1, as each has its peak at its own time. Getting from one trip to the next adds 1: "
        "vehicles that are free are elsewhere, and cannot reach the next departures in time. That "
        "is tightest around 07:32."
    )


def test_the_argument_tells_the_largest_pool_s_bottleneck():
    assert argument(plan_for(BUSY, layover_minutes=5)) == (
        "In the pool bus, 5 trips departing between 07:00 and 07:40 need 5 vehicles (3 from Quay "
        "and 2 from Mill). No vehicle can run one of them and be in time for another. The same "
        "argument gives 1 for 1 other pool, which makes 6."
    )


def test_a_trip_that_brings_a_vehicle_back_is_taken_off():
    trips = [
        trip("out", None, "Quay", "Mill", "7:00", "7:30", units=2, max_units=2),
        trip("back", None, "Mill", "Quay", "8:00", "8:30"),
        trip("again", None, "Quay", "Mill", "9:00", "9:30", units=2, max_units=2),
    ]
    plan = plan_for({"trips": trips})
    assert argument(plan).endswith("1 other trip, with room for 1. Taking that off leaves 3.")
    assert "when 2 are on trips at once. Of these, 2 set out from Quay." in explain(plan)


def test_only_the_busiest_routes_and_places_are_named():
    trips = [trip(n, min(n, 5), f"p{min(n, 5)}", "end", "7:00", "8:00") for n in range(8)]
    assert explain(plan_for({"trips": trips})).endswith(
        "3 on route 5, 1 on route 0, 1 on route 1, 1 on route 2 and 2 on 2 other routes. Of these, "
        "3 set out from p5, 1 from p0, 1 from p1 and 3 from 3 other places. That alone sets the "
        "number."
    )


def test_a_day_that_needs_no_vehicle():
    plan = plan_for({"trips": [trip("a", "1", "Quay", "Mill", "7:00", "8:00", units=0)]})
    assert explain(plan) == argument(plan) == "No trip needs a vehicle."


def test_a_vehicle_that_waits_for_an_in_seat_transfer_is_not_free():
    source = feeds.feed_of(
        feeds.trip("first", "A 8:00, B 8:30"),
        feeds.trip("between", "B 8:35, B 8:45"),
        feeds.trip("second", "B 8:50, C 9:20"),
        transfers=feeds.transfers("first second"),
    )
    assert "in-seat transfers add 1: at 08:35, 2 are" in explain(plan_of(timetable_of(source)))


def test_a_plan_with_more_vehicles_than_the_bound_claims_only_the_bound():
    without_depots = TOWN | {"depots": []}
    plan = plan_for(without_depots, objective="cost", costs=Costs(vehicle=100))
    assert (plan.vehicles, plan.fewest) == (3, 2)
    assert explain(plan).startswith("No fewer than 2 vehicles will do.")
    assert explain(plan).endswith("1 more, as at 100 a vehicle no plan with fewer is cheaper.")
    assert argument(plan).endswith("which makes 2.")

    unproven = replace(plan, proof=plan.proof._replace(is_best=False))
    assert explain(unproven).endswith("it is the cheapest that was found.")
    count_first = replace(plan.day, rules=replace(plan.day.rules, costs=Costs()))
    assert explain(replace(unproven, day=count_first)).endswith("found no plan with fewer.")


@st.composite
def days(draw):
    trips = []
    for name in range(draw(st.integers(1, 9))):
        depart, units = 300 * draw(st.integers(0, 12)), draw(st.integers(1, 2))
        times = clock(depart), clock(depart + 300 * draw(st.integers(0, 4)))
        ends = draw(st.tuples(*[st.sampled_from("abc")] * 2))
        more = {"pool": draw(st.sampled_from("xy")), "units": units, "max_units": 2}
        trips.append(trip(name, "1", *ends, *times, **more))
    return trips


@pytest.mark.slow
@settings(max_examples=60)
@given(days(), st.sampled_from([0, 6]))
def test_each_figure_is_the_fleet_without_the_rules_that_follow_it(trips, layover):
    text = explain(plan_for({"trips": trips}, layover_minutes=layover))
    steps = (r"when (\d+)", r"Layovers add (\d+)", r"apart adds (\d+)", r"next adds (\d+)")
    figures = [int(found[1]) if (found := re.search(step, text)) else 0 for step in steps]
    one_place = {"trips": [each | {"from": "a", "to": "a"} for each in trips]}
    assert [sum(figures[: step + 1]) for step in range(4)] == [
        plan_for(one_place, pool_by="none").vehicles,
        plan_for(one_place, pool_by="none", layover_minutes=layover).vehicles,
        plan_for(one_place, layover_minutes=layover).vehicles,
        plan_for({"trips": trips}, layover_minutes=layover).vehicles,
    ]


@pytest.mark.parametrize(
    ("rules", "hours", "text"),
    [
        (Rules(), 25, "25:00"),
        (Rules(repeat="day", date="2027-03-05"), 23, "23:00"),
        (Rules(repeat="day", date="2027-03-05"), 31, "07:00 on day 2"),
        (Rules(repeat="week"), 8, "08:00 on day 1"),
        (Rules(repeat="week", date="2027-03-05"), 8, "08:00 on Friday"),
        (Rules(repeat="week", date="2027-03-05"), 161, "17:00 on Thursday"),
        (Rules(repeat="week", date="2027-03-05"), 169, "01:00 on Friday of week 2"),
    ],
)
def test_a_time_has_its_day_where_the_timetable_repeats(rules, hours, text):
    assert moment(rules, hours * 3600) == text


def test_a_plan_above_the_bound_is_not_said_to_be_as_few_as_shifts_allow():
    trips = [trip("a", "1", "A", "A", "7:00", "7:30"), trip("b", "1", "A", "A", "19:00", "19:30")]
    plan = plan_for({"trips": trips}, shift_minutes=1, objective="cost", costs=Costs(vehicle=1))
    assert plan.vehicles == 2
    assert explain(plan).endswith("No allowed shifts can do with fewer than 1.")
