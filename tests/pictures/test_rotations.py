"""The cyclic chart of a plan that repeats, with its map and its sheets."""

import random
from collections import Counter
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

from app.fleet.repeating.nights import overnight
from app.pictures.plans import gantt
from app.pictures.plans.board import running_board
from app.pictures.plans.fleet import fleet_picture
from app.pictures.plans.legs import PERIOD, Legs
from app.pictures.plans.map import map_picture
from app.pictures.plans.period import period_of
from app.pictures.window import Window
from tests.support.drawn import parts, tips
from tests.support.feeds import feed_of, transfers, trip
from tests.support.files import plan_of, refusal, timetable_of

PLACES = "name,lat,lon\nA,50,10\nB,50.2,10\nC,50.4,10.3\n"
HOUR = 3600


def repeating(*rows, **rules):
    text = "\n".join(("trip,from,to,depart,arrive,units", *rows))
    return plan_of(timetable_of(text, places=PLACES), **{"repeat": "day"} | rules)


def drawn(plan, **window):
    return fromstring(fleet_picture(plan, Window(**window)))


def rows_of(picture):
    return {int(g.get("data-vehicle")): g for g in picture.iter() if g.get("data-vehicle")}


def cells(plan, vehicle):
    body = fromstring(running_board(plan, vehicle)).find(".//tbody")
    return [[text for cell in row if (text := "".join(cell.itertext()).strip())] for row in body]


@pytest.fixture(scope="module")
def long_train():
    return repeating("far,A,A,20:00,70:00,1")


def test_a_trip_of_fifty_hours_goes_through_three_rows(long_train):
    picture = drawn(long_train)
    left, right = (float(picture.get(f"data-{edge}")) for edge in ("left", "right"))
    bars = [bar for row in rows_of(picture).values() for bar in parts(row, "trip")]
    hours = [
        [
            round(3 + 24 * (x - left) / (right - left))
            for x in (start, start + float(bar.get("width")))
        ]
        for bar in bars
        for start in [float(bar.get("x"))]
    ]
    assert hours == [[20, 27], [3, 27], [3, 22]]
    assert all("20:00 A\n70:00 A" in tip for tip in tips(picture, "trip"))
    assert tips(picture, "hand-over") == [
        "Vehicle 1 runs the row of vehicle 2 the next day\nOvernight: under way",
        "Vehicle 2 runs the row of vehicle 3 the next day\nOvernight: under way",
        "Vehicle 3 runs the row of vehicle 1 the next day\nOvernight: A",
    ]
    assert [tip.split("\n")[1][:7] for tip in tips(picture, "number")] == [
        "1 trip,",
        *["0 trips"] * 2,
    ]


def test_a_sheet_begins_with_the_trip_that_is_still_under_way(long_train):
    assert cells(long_train, 3) == [
        ["Under way at 03:00"],
        ["far", "20:00, 2 days before", "A", "22:00", "A"],
        ["At A at 27:00"],
    ]


def test_a_vehicle_that_rests_all_day_has_its_row_and_its_sheet():
    plan = repeating("out,A,B,8:00,9:00,1", layover_minutes=50 * 60)
    picture = drawn(plan)
    kinds = [[len(parts(row, k)) for k in ("trip", "empty")] for row in rows_of(picture).values()]
    assert kinds == [[1, 0], [0, 0], [0, 1]]
    assert cells(plan, 2) == [["At B at 03:00"], ["At B at 27:00"]]
    assert b"1 empty run," in map_picture(plan, Window())
    assert b"No vehicle runs" in map_picture(plan, Window(vehicles=(2, 2)))


def test_a_week_has_the_names_of_its_days():
    feed = feed_of(trip("out", "A 8:00, B 9:00"), trip("back", "B 10:00, A 11:00"))
    plan = plan_of(timetable_of(feed), repeat="week", date="2027-03-03")
    words = [text.text for text in drawn(plan).iter() if text.tag.endswith("text")]
    assert [word for word in words if word in ("Mon", "Tue", "Wed")][:3] == ["Wed", "Mon", "Tue"]
    thursday = drawn(plan, start=31 * HOUR, end=33 * HOUR + 60)
    assert "Thu 08:00 Alder" in tips(thursday, "trip")[0]
    assert "Day 3 08:00" in cells(repeating("t,A,A,56:00,57:00,1", repeat="week"), 1)[1]


def test_an_in_seat_transfer_may_lead_over_the_night():
    ways = ("A 3:30, B 26:00", "B 26:00, C 27:10", "C 27:10, A 27:20")
    feed = feed_of(
        *(trip(f"t{k}", w) for k, w in enumerate(ways)), transfers=transfers("t0 t1", "t1 t2")
    )
    rides = Legs.of(plan_of(timetable_of(feed), repeat="day")).begun.rides
    assert sorted((rides.end - rides.start) // 60) == [10, 70, 1350]


@pytest.mark.parametrize("draw", [fleet_picture, map_picture])
def test_a_window_ends_with_the_period(long_train, draw):
    assert draw(long_train, Window(start=0, end=99 * HOUR)) == draw(long_train, Window())
    assert "from 10800 to 97200" in refusal(draw, long_train, Window(start=27 * HOUR))


def test_a_window_that_ends_before_the_night_hands_nothing_over(long_train):
    assert not parts(drawn(long_train, end=22 * HOUR), "hand-over")
    assert len(parts(drawn(long_train, start=22 * HOUR), "hand-over")) == 3


def test_many_rotations_come_as_a_summary_and_a_window_has_their_headings(monkeypatch):
    plan = repeating("far,A,A,20:00,50:00,1", "near,C,C,4:00,26:00,3", max_empty_minutes=0)
    monkeypatch.setattr(gantt, "MAX_VEHICLES", 4)
    assert not rows_of(drawn(plan))
    headings = [
        "".join(each.itertext()) for each in parts(drawn(plan, vehicles=(2, 4)), "rotation")
    ]
    assert headings == [
        "Rotations 2 to 31 vehicle each, the same every day",
        "Rotation 42 vehicles, 2 days to go round",
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_rows_hold_every_leg_and_agree_with_the_nights(seed):
    pick, rows = random.Random(seed), []
    for k in range(pick.randint(1, 7)):
        start, (here, there) = pick.randrange(60), pick.choices("ABC", k=2)
        end = start + pick.choice([0, 1, 5, 30, 200])
        rows.append(f"t{k},{here},{there},{start}:07,{end}:07,{pick.randint(1, 2)}")
    rules = {"repeat": pick.choice(["day", "week"]), "layover_minutes": pick.choice([0, 90, 2000])}
    plan = repeating(*rows, **rules)
    legs, (start, end), trips = Legs.of(plan), period_of(plan), plan.day.trips
    moving = legs.take(legs.kind != PERIOD)
    shown = moving._replace(start=moving.start.clip(start, end), end=moving.end.clip(start, end))
    assert shown.runs.seconds == plan.empty_seconds
    assert shown.rides.seconds == (np.maximum(trips.arrive - trips.depart, 1) * trips.units).sum()
    assert ((shown.end[:-1] <= shown.start[1:]) | (np.diff(shown.vehicle) > 0)).all()
    assert (legs.begun.rides.vehicle == plan.blocks.block + 1).all()
    time, _, place, vehicles = overnight(plan)
    first_night = dict(zip(place[time == start], vehicles[time == start], strict=True))
    assert Counter(legs.periods.origin.tolist()) == first_night
    assert list(rows_of(drawn(plan, width=320))) == list(range(1, plan.vehicles + 1))
    assert all(cells(plan, vehicle) for vehicle in (1, plan.vehicles))
