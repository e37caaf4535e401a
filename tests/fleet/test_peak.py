"""`date: peak`: a feed's distinct days, and the plan of the one that needs the most vehicles."""

import datetime
import random

import pytest

from app.errors import UnprovenError
from app.fleet.peak import count, planner
from app.fleet.planner import plan_fleet
from app.fleet.rules import Costs, Rules
from app.fleet.watch import Watch
from app.flow.algorithms import catalog
from app.formats.paths import read_path
from app.formats.plans.calendar import calendar_document
from app.store.packing import pack, unpack
from tests.support.feeds import feed_of, fleet_of, named_in, transfers, trip
from tests.support.files import SETTINGS, plan_of, refusal, timetable_of
from tests.support.networks import ROOT

WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
EXCEPTIONS = "service_id,date,exception_type\n"
YARD = "name,lat,lon,capacity\nYard,50.045,10,{}\n"


def abreast(service, number, stops="A 8:{:02}, B 9:00"):
    """Trips that each need a vehicle."""
    return [trip(f"{service}{k}", stops.format(k), service_id=service) for k in range(number)]


def rising(*numbers):
    """A date for each number, from the 1st of March, that needs so many vehicles."""
    trips = [each for k, number in enumerate(numbers) for each in abreast(f"s{k}-", number)]
    return feed_of(*trips, days={f"s{k}-": (k + 1, k + 1) for k in range(len(numbers))})


def planned(timetable, watch=Watch(), **rules):  # noqa: B008
    rules = Rules(date="peak", **rules)
    return plan_fleet(timetable, rules, catalog.find("auto"), SETTINGS.max_copies, watch=watch)


def days_of(calendar):
    return [([int(d[-2:]) for d in day["dates"]], day["vehicles"]) for day in calendar]


def test_the_example_needs_the_most_on_a_holiday_with_fewer_trips():
    fleet = fleet_of(read_path(ROOT / "examples/seaside").data, date="peak")
    assert (fleet["rules"]["date"], fleet["vehicles"], fleet["proven"]) == ("2027-08-30", 7, True)
    assert [
        (d["dates"][0], d["trips"], d["vehicles"], d["planned"]) for d in fleet["calendar"]
    ] == [
        ("2027-06-01", 112, 3, False),
        ("2027-06-05", 48, 2, False),
        ("2027-07-03", 80, 4, False),
        ("2027-08-30", 72, 7, True),
    ]
    assert "Tuesday 2027-06-01 has 112 trips and needs 3 vehicles" in " ".join(fleet["warnings"])


@pytest.mark.parametrize("seed", range(6))
def test_each_date_has_the_trips_and_vehicles_of_its_own_plan(seed):
    pick, trips, weeks, exceptions = random.Random(seed), [], WEEK, EXCEPTIONS
    for service in "stuv":
        for k in range(pick.randint(1, 4)):
            (here, there), hour = pick.sample("ABC", 2), pick.randint(7, 9)
            stops = f"{here} {hour}:00, {there} {hour}:40"
            trips.append(
                trip(f"{service}{k}", stops, service_id=service, route_id=pick.choice("RQ"))
            )
        first, last = sorted(pick.sample(range(10, 26), 2))
        weeks += f"{service},{','.join(pick.choices('011', k=7))},202703{first},202703{last}\n"
        for day in pick.sample(range(10, 29), 2):
            exceptions += f"{service},202703{day},{pick.choice('12')}\n"
    timetable = timetable_of(feed_of(*trips, calendar=weeks, calendar_dates=exceptions))
    rules = {"pool_by": pick.choice(["mode", "route"]), "objective": "vehicles"}
    dates = [
        datetime.date.fromordinal(d).isoformat() for d in timetable.feed.calendar.busy_days()[0]
    ]
    plans = {date: plan_of(timetable, date=date, **rules) for date in dates}

    peak = plan_of(timetable, date="peak", **rules)
    calendar = calendar_document(peak)
    listed = [(date, day["trips"], day["vehicles"]) for day in calendar for date in day["dates"]]
    assert sorted(listed) == [(d, len(p.day.trips.ids), p.vehicles) for d, p in plans.items()]
    assert peak.day.rules.date == max(dates, key=lambda date: plans[date].vehicles)
    assert calendar == sorted(calendar, key=lambda day: day["dates"])
    assert calendar_document(unpack(type(peak), pack(peak))) == calendar


def test_the_same_trips_under_other_ids_are_one_day():
    fleet = fleet_of(rising(1, 2, 1, 2), date="peak")
    assert days_of(fleet["calendar"]) == [([1, 3], 1), ([2, 4], 2)]
    assert (fleet["rules"]["date"], fleet["warnings"]) == ("2027-03-02", [])


def test_the_same_trips_are_another_day_with_an_in_seat_transfer_or_in_other_pools():
    ways = "A 8:00, B 8:30", "B 8:30, A 9:00"
    trips = [
        trip(f"{service}{k}", stops, service_id=service, route_id=routes[k])
        for service, routes in {"s": "RR", "t": "RR", "u": "RQ"}.items()
        for k, stops in enumerate(ways)
    ]
    days = {"s": (1, 1), "t": (2, 2), "u": (3, 3)}
    feed = feed_of(*trips, days=days, transfers=transfers("s0 s1"))
    rested = fleet_of(feed, date="peak", layover_minutes=5)
    assert days_of(rested["calendar"]) == [([1], 1), ([2, 3], 2)]
    by_route = fleet_of(feed, date="peak", pool_by="route")
    assert days_of(by_route["calendar"]) == [([1], 1), ([2], 1), ([3], 2)]


@pytest.mark.parametrize(("needs", "counted"), [((2,), 0), ((1, 3, 2), 2)])
def test_a_day_that_is_surely_the_peak_is_counted_by_its_plan_alone(monkeypatch, needs, counted):
    calls = []
    monkeypatch.setattr(
        planner, "count_vehicles", lambda *given: calls.append(1) or count.count_vehicles(*given)
    )
    calendar = fleet_of(rising(*needs), date="peak")["calendar"]
    assert (tuple(day["vehicles"] for day in calendar), len(calls)) == (needs, counted)


def test_a_count_that_its_divide_does_not_prove_is_refused(monkeypatch):
    solve = count.fewest_vehicles

    def with_no_cut(*given):
        fewest = solve(*given)
        return fewest._replace(cut=fewest.cut._replace(departures=fewest.cut.departures & False))

    monkeypatch.setattr(count, "fewest_vehicles", with_no_cut)
    with pytest.raises(UnprovenError):
        fleet_of(rising(1, 2), date="peak")


def test_a_calendar_to_the_year_9999_is_compared_in_full_and_listed_in_part():
    weeks = WEEK + "s,1,1,1,1,1,1,1,20270301,99991231\n"
    late = EXCEPTIONS + "t,90000101,1\n"
    extra = abreast("t", 1, "C 8:00, B 9:00")
    fleet = fleet_of(
        feed_of(*abreast("s", 1), *extra, calendar=weeks, calendar_dates=late), date="peak"
    )
    usual, rare = fleet["calendar"]
    assert (fleet["rules"]["date"], rare["dates"]) == ("9000-01-01", ["9000-01-01"])
    assert (len(usual["dates"]), usual["last_date"]) == (planner.MOST_DATES, "9999-12-31")
    assert usual["date_count"] == (datetime.date.max - datetime.date(2027, 3, 1)).days
    assert "The calendar lists 10,001" in fleet["warnings"][-1]


def test_depots_that_are_too_small_name_the_date_that_is_shortest_of_room():
    answer = planned(timetable_of(rising(1, 3, 4, 2), depots=YARD.format(2)))
    words = answer.result.witness.explanation
    assert answer.outcome == "infeasible"
    assert words.startswith("There is no plan for Wednesday 2027-03-03. The depot Yard holds 2")
    assert "Raise `capacity` by 2" in words
    assert words.endswith("(1): 2027-03-02.")
    assert planned(timetable_of(rising(1, 3, 4, 2), depots=YARD.format(4))).outcome == "optimal"


def test_a_quiet_date_that_the_depot_cannot_reach_is_not_passed_over():
    trips = [*abreast("s", 3), trip("far", "C 8:00, D 9:00", service_id="t")]
    runs = "from,to,minutes\nYard,A,5\nB,Yard,5\n"
    feed = feed_of(*trips, days={"s": (1, 5), "t": (6, 6)})
    answer = planned(timetable_of(feed, depots="name\nYard\n", empty_runs=runs))
    assert answer.result.witness.explanation.startswith("There is no plan for Saturday 2027-03-06")


def test_a_refusal_that_holds_for_one_date_names_it():
    trips = [*abreast("s", 1), trip("q", "A 9:00, B 9:30", service_id="t", route_id="Q")]
    feed = feed_of(*trips, days={"s": (1, 5), "t": (5, 5)})
    timetable = timetable_of(feed, depots="name,lat,lon,pool\nYard,50.045,10,R\n")
    assert refusal(planned, timetable).startswith("pool_by: On Friday 2027-03-05: The depot Yard")


def test_with_several_depots_the_counts_are_called_bounds():
    plan = planned(timetable_of(rising(1, 2), depots=YARD.format("") + "Shed,50.05,10,\n")).plan
    assert [day["exact"] for day in calendar_document(plan)] == [False, False]
    assert "the calendar gives lower bounds" in plan.warnings[-1]


def test_the_calendar_has_the_fewest_vehicles_where_more_are_cheaper():
    apart = trip("early", "A 6:00, B 7:00"), trip("late", "B 20:00, A 21:00")
    feed = feed_of(*apart, *abreast("t", 1), days={"S": (1, 1), "t": (2, 2)})
    fleet = fleet_of(feed, date="peak", objective="cost", costs=Costs(vehicle=1))
    assert (fleet["vehicles"], days_of(fleet["calendar"])) == (2, [([1], 1), ([2], 1)])
    assert "a vehicle has a price" in fleet["warnings"][-1]


def tight(service):
    """Two trips that one vehicle can run if either moves by a minute."""
    ways = "A 7:00, B 8:01", "B 8:00, A 9:00"
    return [trip(f"{service}{k}", stops, service_id=service) for k, stops in enumerate(ways)]


def test_shifting_the_peak_warns_of_the_dates_that_then_need_more():
    days = {"s": (1, 1), "t": (2, 3), "u": (4, 4)}
    feed = feed_of(*tight("s"), *abreast("t", 2), *abreast("u", 1), days=days)
    fleet = fleet_of(feed, date="peak", shift_minutes=1)
    assert days_of(fleet["calendar"]) == [([1], 2), ([2, 3], 2), ([4], 1)]
    assert (fleet["rules"]["date"], fleet["vehicles"]) == ("2027-03-01", 1)
    assert named_in(fleet["warnings"], "need more than this plan") == "2027-03-02 (2)"


def test_the_same_trips_are_another_day_where_they_are_fixed():
    feed = feed_of(*tight("s"), *tight("t"), days={"s": (1, 1), "t": (2, 2)})
    fleet = fleet_of(feed, date="peak", shift_minutes=1, fixed=["t0", "t1"])
    assert days_of(fleet["calendar"]) == [([1], 2), ([2], 2)]
    assert named_in(fleet["warnings"], "need more than this plan") == "2027-03-02 (2)"


def test_shifts_that_fit_one_date_into_the_depot_do_not_hide_the_others():
    feed = feed_of(*tight("s"), *abreast("t", 2), days={"s": (1, 1), "t": (2, 2)})
    plan = planned(timetable_of(feed, depots=YARD.format(1)), shift_minutes=1).plan
    assert [day["fits_depots"] for day in calendar_document(plan)] == [False, False]
    assert named_in(plan.warnings, "the depots cannot serve") == "2027-03-02 (2)"


def test_a_peak_that_comes_of_overlapping_services_is_pointed_out():
    feed = feed_of(*abreast("old", 2), *abreast("new", 2), days={"old": (1, 5), "new": (5, 9)})
    fleet = fleet_of(feed, date="peak")
    assert (fleet["rules"]["date"], fleet["vehicles"]) == ("2027-03-05", 4)
    assert "2 duplicate trips" in fleet["warnings"][-1]
    assert fleet["warnings"][-1].endswith("2027-03-01 needs the most: 2 vehicles.")


def test_the_counting_shows_its_progress_and_comes_out_of_the_time_limit(monkeypatch):
    ticks, standings, limits = iter(range(100)), [], []
    monkeypatch.setattr(planner, "monotonic", lambda: next(ticks))

    def plan_date(timetable, rules, means):
        limits.append(means.watch.time_limit_seconds)
        return plan_fleet(timetable, rules, means.algorithm, means.most_copies)

    monkeypatch.setattr(
        "app.fleet.planner.plan_peak", lambda *given: planner.plan_peak(*given[:3], plan_date)
    )
    planned(timetable_of(rising(1, 2, 3)), Watch(standings.append, 60))
    assert [standing.least_vehicles for standing in standings] == [1, 2]
    assert limits[0] < 60
