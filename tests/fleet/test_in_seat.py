"""Trips that an in-seat transfer joins stay on one vehicle."""

import csv
import random
import re
from dataclasses import replace
from io import StringIO
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from app.errors import UnprovenError
from app.fleet.bottleneck import peak
from app.fleet.checker import check_plan
from app.fleet.plan import Plan
from app.fleet.timetable import InSeat, Timetable, clock
from app.formats.plans.writer import fleet_csv
from app.pictures.plans.fleet import fleet_picture
from app.pictures.window import Window
from app.store.packing import pack, unpack
from tests.support.effort import seeds
from tests.support.feeds import FREQUENCIES, blocks_of, feed_of, fleet_of, named_in, transfers, trip
from tests.support.files import plan_of, timetable_of

T1, T2 = trip("t1", "A 8:00, B 8:30"), trip("t2", "B 8:30, C 9:00")
# Left alone, u1's vehicle would take t2, and t1's u2.
CROSSING = feed_of(
    T1,
    trip("t2", "B 8:35, C 9:00"),
    trip("u1", "D 8:00, B 8:25"),
    trip("u2", "B 8:45, D 9:10"),
    transfers=transfers("t1 t2"),
)
VEHICLE, FORBIDDEN = 10**6, 10**10


def test_there_is_no_layover_within_a_chain_but_there_is_after_it():
    trips = T1, T2, trip("t3", "C 9:04, B 9:30")
    assert fleet_of(feed_of(*trips), layover_minutes=5)["vehicles"] == 3
    fleet = fleet_of(feed_of(*trips, transfers=transfers("t1 t2")), layover_minutes=5)
    assert blocks_of(fleet) == ["t1 t2", "t3"]
    assert fleet["in_seat_transfers"] == [{"from_trip": "t1", "to_trip": "t2"}]
    assert (fleet["trip_count"], fleet["warnings"]) == (3, [])
    assert "in-seat transfers join count as one" in fleet["bottleneck"]["argument"]


def test_no_other_vehicle_takes_over():
    assert blocks_of(fleet_of(CROSSING)) == ["t1 t2", "u1 u2"]


def test_the_vehicle_does_nothing_else_while_it_waits():
    trips = T1, trip("between", "B 8:40, B 8:50"), trip("t2", "B 9:00, C 9:30")
    assert blocks_of(fleet_of(feed_of(*trips, transfers=transfers("t1 t2")))) == [
        "between",
        "t1 t2",
    ]


def test_there_is_no_empty_run_within_a_chain():
    trips = trip("t0", "C 6:00, B 6:30"), T1, trip("t2", "D 8:31, C 9:00")
    plan = plan_of(timetable_of(feed_of(*trips, transfers=transfers("t1 t2"))))
    rows = csv.DictReader(StringIO(b"".join(fleet_csv(plan)).decode()))
    assert [(row["trip"], row["from"], row["to"], row["arrive"]) for row in rows] == [
        ("t0", "C", "B", "06:30:00"),
        ("", "B", "A", "07:00:02"),
        ("t1", "A", "B", "08:30:00"),
        ("t2", "D", "C", "09:00:00"),
    ]
    assert named_in(plan.warnings, "more than 1,000 m apart") == "t1 to t2"


@pytest.mark.parametrize(
    ("date", "blocks"),
    [("2027-03-01", ["t1 t2"]), ("2027-03-02", ["t1 other"]), ("2027-03-03", ["t1"])],
)
def test_a_transfer_holds_only_on_dates_when_both_trips_run(date, blocks):
    source = feed_of(
        trip("t2", "B 8:30, C 9:00", service_id="first"),
        trip("other", "B 8:30, D 9:00", service_id="second"),
        T1,
        days={"S": (1, 3), "first": (1, 1), "second": (2, 2)},
        transfers=transfers("t1 t2", "t1 other"),
    )
    fleet = fleet_of(source, date=date, layover_minutes=5)
    assert (blocks_of(fleet), fleet["warnings"]) == (blocks, [])


def test_a_trip_of_the_next_service_day_is_not_joined():
    trips = trip("late", "A 23:30, B 24:10"), trip("early", "B 0:15, C 0:45")
    fleet = fleet_of(feed_of(*trips, transfers=transfers("late early")))
    assert (blocks_of(fleet), fleet["in_seat_transfers"]) == (["early late"], [])
    assert named_in(fleet["warnings"], "departs before the first arrives") == "late to early"


def test_a_circle_is_not_kept():
    trips = [trip(name, f"{name.upper()} 8:00, D 8:00") for name in "abc"]
    fleet = fleet_of(feed_of(*trips, transfers=transfers("a b", "b a", "c c")))
    assert fleet["vehicles"] == 3
    assert named_in(fleet["warnings"], "circle") == "a to b, b to a, c to c"


@pytest.mark.parametrize(
    ("other", "rows", "names"),
    [
        ("B 8:32, D 9:00", ["t1 x", "t1 t2"], "t1 to x (not kept), t1 to t2 (kept)"),
        ("D 8:00, B 8:28", ["x t2", "t1 t2"], "x to t2 (not kept), t1 to t2 (kept)"),
    ],
    ids=["split", "join"],
)
def test_of_a_split_or_a_join_the_shortest_wait_is_kept(other, rows, names):
    source = feed_of(T1, T2, trip("x", other), transfers=transfers(*rows))
    fleet = fleet_of(source, layover_minutes=5)
    assert blocks_of(fleet) == ["t1 t2", "x"]
    assert named_in(fleet["warnings"], "split or join") == names


def test_routes_that_a_transfer_joins_share_their_vehicles():
    source = feed_of(
        T1,
        trip("t2", "B 8:30, C 9:00", route_id="Q"),
        trip("t3", "C 9:10, B 9:40", route_id="Q"),
        trip("apart", "B 12:00, A 12:30", route_id="Z"),
        transfers=transfers("t1 t2"),
    )
    fleet = fleet_of(source, pool_by="route")
    pools = [(block["pool"], block["trips"]) for block in fleet["blocks"]]
    assert pools == [("Q + R", ["t1", "t2", "t3"]), ("Z", ["apart"])]
    assert named_in(fleet["warnings"], "share their vehicles") == "Q + R"


@pytest.mark.parametrize(("pool_by", "vehicles"), [("mode", 2), ("route", 2), ("none", 1)])
def test_a_transfer_between_modes_does_not_join_their_pools(pool_by, vehicles):
    train = trip("t2", "B 8:30, C 9:00", route_id="Q")
    source = feed_of(T1, train, types={"Q": 2}, transfers=transfers("t1 t2"))
    fleet = fleet_of(source, pool_by=pool_by, layover_minutes=5)
    assert fleet["vehicles"] == vehicles
    assert named_in(fleet["warnings"], "two modes") == ("t1 to t2" if vehicles == 2 else None)


def test_a_run_goes_on_as_the_next_departure_unless_a_later_run_makes_that():
    rows = "t1,8:00:00,8:30:00,600\nt2,8:40:00,8:41:00,600\nt2,9:21:00,9:22:00,600\n"
    source = feed_of(T1, T2, frequencies=FREQUENCIES + rows, transfers=transfers("t1 t2"))
    fleet = fleet_of(source, layover_minutes=5)
    assert fleet["in_seat_transfers"] == [{"from_trip": "t1@08:10:00", "to_trip": "t2@08:40:00"}]
    assert named_in(fleet["warnings"], "within 30 minutes") == "t1 to t2"


def test_a_loop_may_go_on_as_its_own_next_run():
    source = feed_of(
        trip("loop", "A 8:00, B 8:10, A 8:20"),
        frequencies=FREQUENCIES + "loop,8:00:00,20:00:00,600\n",
        transfers=transfers("loop loop"),
    )
    fleet = fleet_of(source, layover_minutes=5)
    assert [len(block["trips"]) for block in fleet["blocks"]] == [36, 36]


@pytest.mark.parametrize(
    ("rows", "words", "names"),
    [
        (transfers("t1 t2", kind=5), "type 5", "t1 to t2"),
        (transfers("t1 gone"), "unknown or left out", "t1 to gone"),
        ("from_stop_id,to_stop_id,transfer_type\nB,B,4\n", "needs from_trip_id", "2"),
        (transfers("t1 t2", kind=1), "ransfer", None),
    ],
)
def test_other_rows_bind_nothing(rows, words, names):
    fleet = fleet_of(feed_of(T1, T2, transfers=rows), layover_minutes=5)
    assert (fleet["vehicles"], named_in(fleet["warnings"], words)) == (2, names)


def test_a_row_given_twice_is_no_split():
    fleet = fleet_of(feed_of(T1, T2, transfers=transfers("t1 t2", "t1 t2")), layover_minutes=5)
    assert (fleet["vehicles"], fleet["warnings"]) == (1, [])


def test_the_bottleneck_has_the_trip_of_a_chain_that_runs_at_the_peak():
    trips = T1, T2, trip("t3", "C 9:00, B 9:30"), trip("x", "D 8:40, A 8:50")
    plan = plan_of(timetable_of(feed_of(*trips, transfers=transfers("t1 t2", "t2 t3"))))
    drawn = re.findall(r"Trip (\w+), vehicle (\d)", fleet_picture(plan, Window()).decode())
    assert drawn == [("t1", "1"), ("t2", "1"), ("t3", "1"), ("x", "2")]
    assert plan.divide.forward.tolist() == [False, True, False, True]


def test_transfers_are_stored():
    timetable = unpack(Timetable, pack(timetable_of(CROSSING)))
    plan = unpack(Plan, pack(plan_of(timetable)))
    assert plan.day.in_seat.names(plan.day.trips) == ["t1 to t2"]
    check_plan(plan)


def test_the_checker_rejects_a_plan_that_does_not_keep_to_the_transfers():
    plan = plan_of(timetable_of(CROSSING))

    def with_transfers(earlier, later):
        in_seat = InSeat(np.array(earlier, np.int64), np.array(later, np.int64))
        return replace(plan, day=replace(plan.day, in_seat=in_seat))

    swapped = plan.blocks._replace(trip=np.array([0, 3, 2, 1]))
    crossing = plan.divide._replace(free_before=np.array([True, False, False, False]))
    for complaint, spoilt in (
        ("transfer to trip t2 is broken", replace(plan, blocks=swapped)),
        ("transfer to trip u2 is broken", with_transfers([0, 0], [3, 1])),
        ("No vehicle can make the in-seat transfer to trip t1", with_transfers([1], [0])),
        ("transfer to trip t2 crosses the divide", replace(plan, divide=crossing)),
    ):
        with pytest.raises(UnprovenError, match=complaint):
            check_plan(spoilt)


def random_day(rng):
    """Trips as (from, to, depart, arrive), some of no duration, and transfers that can be kept."""
    departures = sorted(300 * rng.randrange(30) for _ in range(rng.randint(2, 25)))
    trips = [(*rng.choices("ABD", k=2), t, t + rng.choice([0, 0, 300, 1500])) for t in departures]
    following = {}
    for earlier in range(len(trips)):
        later = range(earlier + 1, len(trips))
        free = [
            j for j in later if trips[j][2] >= trips[earlier][3] and j not in following.values()
        ]
        if free and rng.random() < 0.5:
            following[earlier] = rng.choice(free[:3])
    return trips, following


@pytest.mark.parametrize("seed", seeds(40, 100))
def test_agrees_with_matching_over_the_real_trips(seed):
    rng = random.Random(seed)
    (trips, following), layover = random_day(rng), rng.choice([0, 0, 5])
    minutes = {(a, b): 0 if a == b else rng.choice([0, 5, 40]) for a in "ABD" for b in "ABD"}

    def cost(i, j):
        if i in following:
            return 0 if following[i] == j else FORBIDDEN
        if j in following.values():
            return FORBIDDEN
        empty = 60 * minutes[trips[i][1], trips[j][0]]
        free = max(trips[i][3] + 60 * layover, trips[i][2] + 1)
        return empty if free + empty <= trips[j][2] else VEHICLE

    costs = np.array([[cost(i, j) for j in range(len(trips))] for i in range(len(trips))])
    best = divmod(costs[linear_sum_assignment(costs)].sum(), VEHICLE)

    listed = [trip(i, f"{a} {clock(t)}, {b} {clock(u)}") for i, (a, b, t, u) in enumerate(trips)]
    rng.shuffle(listed)
    source = feed_of(*listed, transfers=transfers(*(f"{i} {j}" for i, j in following.items())))
    runs = "from,to,minutes\n" + "".join(f"{a},{b},{m}\n" for (a, b), m in minutes.items())
    timetable = timetable_of(source, empty_runs=runs)
    plan = plan_of(timetable, layover_minutes=layover)
    assert (plan.vehicles, plan.empty_seconds) == best
    assert plan_of(timetable, layover_minutes=layover, objective="vehicles").vehicles == best[0]

    ridden = np.array(plan.day.trips.ids, int)[plan.blocks.trip]
    pairs = [p for block in np.split(ridden, plan.blocks.first[1:-1]) for p in pairwise(block)]
    assert sorted(ridden) == list(range(len(trips)))
    assert set(following.items()) <= set(pairs)
    assert sum(cost(*pair) for pair in pairs) == best[1]
    assert peak(plan.day)[0] <= plan.vehicles


@pytest.mark.parametrize(("depart", "names"), [("3:10:00", None), ("3:10:01", "a to b")])
def test_a_long_wait_is_kept_and_named(depart, names):
    trips = trip("a", "A 0:05, B 0:10"), trip("b", f"B {depart}, A 4:00")
    fleet = fleet_of(feed_of(*trips, trip("x", "B 1:00, B 2:00"), transfers=transfers("a b")))
    assert (fleet["vehicles"], named_in(fleet["warnings"], "with a wait of")) == (2, names)
