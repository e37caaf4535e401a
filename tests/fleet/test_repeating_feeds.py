"""A feed's day or week that repeats, and its exports."""

import csv
import random
from io import BytesIO, StringIO

import openpyxl
import pytest

from app.errors import NoServiceError
from app.fleet.timetable import clock
from app.formats.plans.feed import write_feed
from app.formats.plans.workbook import fleet_xlsx
from app.formats.plans.writer import fleet_csv
from app.formats.upload import Reading
from tests.support.effort import seeds
from tests.support.feeds import (
    FREQUENCIES,
    column,
    errors_of,
    feed_of,
    fleet_of,
    named_in,
    tables_of,
    transfers,
    trip,
)
from tests.support.files import SETTINGS, plan_of, timetable_of, trips_of
from tests.support.networks import outside_file
from tests.support.town import TOWN

OVERNIGHT = feed_of(trip("early", "A 5:00, B 6:00"), trip("late", "B 23:00, A 29:30"))
WEEK = feed_of(
    trip("out", "A 8:00, B 8:30"),
    trip("back", "B 25:00, A 25:30"),
    trip("extra", "A 8:00, A 8:10", service_id="W"),
    days={"S": (1, 28), "W": (6, 7)},
    frequencies=FREQUENCIES + "extra,8:00:00,8:11:00,600\n",
)


def exported(source, **rules):
    plan = plan_of(timetable_of(source), **rules)
    return plan, write_feed(source, plan, Reading(SETTINGS))


def test_service_that_runs_into_the_next_day_needs_more_when_it_repeats():
    alone, repeating = fleet_of(OVERNIGHT), fleet_of(OVERNIGHT, repeat="day")
    assert (alone["vehicles"], repeating["vehicles"]) == (1, 2)
    assert any("set `repeat`" in text for text in alone["warnings"])
    assert repeating["warnings"] == []


def test_a_week_is_seven_dates_and_names_its_trips_by_them():
    fleet = fleet_of(WEEK, repeat="week", date="2027-03-01")
    names = {name for rotation in fleet["rotations"] for name in rotation["trips"]}
    assert (fleet["vehicles"], len(names), fleet["period"]["seconds"]) == (2, 18, 7 * 86_400)
    assert {"out#2027-03-01", "back#2027-03-07", "extra@08:10:00#2027-03-06"} <= names
    assert len({row["time"] for row in fleet["overnight"]}) == 7
    assert "the week from Monday 2027-03-01" in fleet["assumptions"][0]


def test_a_week_that_passes_the_calendar_is_warned_of_and_one_beyond_it_refused():
    warnings = fleet_of(WEEK, repeat="week", date="2027-02-27")["warnings"]
    assert named_in(warnings, "outside the feed's calendar") == "2027-02-27, 2027-02-28"
    with pytest.raises(NoServiceError, match="in the week from 2027-02-22"):
        fleet_of(WEEK, repeat="week", date="2027-02-22")


def test_an_exported_week_has_each_trip_on_its_date_at_its_own_times():
    _, feed = exported(WEEK, repeat="week", date="2027-03-01")
    assert not errors_of(feed) - errors_of(WEEK)
    saturday = plan_of(timetable_of(feed), date="2027-03-06").day.trips
    assert dict(zip(saturday.ids, map(clock, saturday.depart), strict=True)) == {
        "out#2027-03-06": "08:00:00",
        "back#2027-03-06": "25:00:00",
        "extra@08:00:00#2027-03-06": "08:00:00",
        "extra@08:10:00#2027-03-06": "08:10:00",
    }


def test_an_exported_week_keeps_what_names_a_trip_on_each_of_its_dates():
    source = feed_of(
        trip("out", "A 8:00, B 8:30", trip_headsign="Birch"),
        trip("on", "B 8:35, A 9:00", service_id="W"),
        days={"S": (5, 7), "W": (6, 7)},
        transfers="from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\n"
        "B,B,out,on,1\nA,A,,,0\n",
        attributions="attribution_id,trip_id,organization_name,is_operator\nx,on,Ex,1\ny,,Ex,1\n",
        translations="table_name,field_name,language,translation,record_id\n"
        "trips,trip_headsign,de,Birke,out\nattributions,organization_name,de,Bsp,y\n",
    )
    _, feed = exported(source, repeat="week", date="2027-03-01")
    tables, sixth, seventh = tables_of(feed), "#2027-03-06", "#2027-03-07"
    assert not errors_of(feed) - errors_of(source)
    assert column(tables["transfers"], "from_trip_id", "to_trip_id") == [
        " ",
        f"out{sixth} on{sixth}",
        f"out{seventh} on{seventh}",
    ]
    assert column(tables["attributions"], "trip_id") == ["", f"on{sixth}", f"on{seventh}"]
    translated = column(tables["translations"], "record_id")
    assert translated == ["y", "out#2027-03-05", f"out{sixth}", f"out{seventh}"]


def test_a_week_ends_with_the_last_date_there_is():
    calendar = "service_id,date,exception_type\nS,99991231,1\n"
    source = feed_of(trip("a", "A 8:00, A 9:00"), calendar=None, calendar_dates=calendar)
    assert fleet_of(source, repeat="week")["rotations"][0]["trips"] == ["a#9999-12-31"]


@pytest.mark.parametrize("seed", seeds(4, 12))
def test_in_seat_transfers_are_kept_and_the_exported_blocks_can_be_run(seed):
    rng, trips, links = random.Random(seed), [], []
    for number in range(rng.randint(2, 6)):
        time, stop = 1800 * rng.randrange(60), rng.choice("ABCD")
        for part in range(rng.randint(1, 3)):
            until, goal = time + 1800 * rng.choice([1, 5, 30]), rng.choice("ABCD")
            trips.append(trip(f"{number}.{part}", f"{stop} {clock(time)}, {goal} {clock(until)}"))
            links += [f"{number}.{part - 1} {number}.{part}"] * bool(part)
            time, stop = until, goal
    source = feed_of(*trips, transfers=transfers(*links))
    rules = {"layover_minutes": 10, "objective": rng.choice(["cost", "empty_running"])}
    daily = fleet_of(source, repeat="day", **rules)
    weekly = fleet_of(source, repeat="week", **rules)
    assert (weekly["vehicles"], weekly["empty_seconds"]) == (
        daily["vehicles"],
        7 * daily["empty_seconds"],
    )
    rounds = " ".join(" ".join(2 * rotation["trips"]) for rotation in daily["rotations"])
    assert all(link in rounds for link in links)

    _, feed = exported(source, repeat="day", **rules)
    assert trips_of(timetable_of(feed)) == trips_of(timetable_of(source))
    assert fleet_of(feed, **rules)["feed_plan"]["forbidden_connections"] == 0
    assert len(column(tables_of(feed).get("transfers", []), "to_trip_id")) == len(links)


def test_the_tables_have_the_times_within_the_period_and_the_nights_runs():
    source = feed_of(trip("day", "A 8:00, B 9:00"), trip("dawn", "B 29:00, C 31:00"))
    plan = plan_of(timetable_of(source), repeat="day")
    rows = [*csv.DictReader(StringIO(b"".join(fleet_csv(plan)).decode("utf-8-sig")))]
    assert column(rows, "vehicle", "trip", "depart", "next_vehicle") == [
        "1 dawn 05:00:00 2",
        "1  07:00:00 2",
        "2 day 08:00:00 1",
    ]
    book = openpyxl.load_workbook(BytesIO(b"".join(fleet_xlsx(plan))))
    assert [row[2:] for row in book["Overnight"].values][1:] == [("Alder", 1), ("Birch", 1)]
    assert [row[:5] for row in book["Rotations"].values][1:] == [(1, "bus", 2, 1, 2)]


@pytest.mark.parametrize(
    ("name", "vehicles"), [("boston-washington.csv", 129), ("amsterdam-vlissingen.csv", 22)]
)
def test_published_railway_timetables(name, vehicles):
    plan = plan_of(timetable_of(outside_file(f"data/{name}").read_bytes()), repeat="day")
    assert (plan.vehicles, plan.is_proven) == (vehicles, True)


def test_through_a_server(server):
    timetable = server.http.post("/timetables", files={"file": OVERNIGHT}).json()["id"]
    job = server.job(server.submit(timetable_id=timetable, rules={"repeat": "day"}), wait=240)
    assert (job["outcome"], job["value"]) == ("optimal", 2)
    result, summary = (
        server.http.get(f"/jobs/{job['id']}/{part}").json() for part in ("result", "summary")
    )
    assert result["value"] == result["cut"]["capacity"] == 2
    assert summary["fleet"]["rotations"]["items"][0]["trip_count"] == 2

    housed = server.http.post("/timetables", json=TOWN).json()["id"]
    for timetable_id, rules in ((housed, {}), (timetable, {"date": "peak"})):
        request = {"timetable_id": timetable_id, "rules": rules | {"repeat": "day"}}
        refusal = server.http.post("/solve", json=request)
        assert (refusal.status_code, "cannot be planned with" in refusal.text) == (422, True)


def test_the_proof_that_a_timetable_cannot_repeat_can_be_verified(server):
    one_way = {"trips": [{"from": "A", "to": "B", "depart": "8:00", "arrive": "9:00"}]}
    timetable = server.http.post("/timetables", json=one_way).json()["id"]
    job = server.job(server.submit(timetable_id=timetable, rules={"repeat": "day"}), wait=240)
    parts = {p: server.http.get(f"/jobs/{job['id']}/{p}").json() for p in ("network", "result")}
    verdict = server.http.post("/verify", json=parts).json()
    assert (job["outcome"], verdict["infeasible"], verdict["proven"]) == ("infeasible", True, True)
