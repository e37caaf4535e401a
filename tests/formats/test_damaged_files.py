"""Whatever is done to a file, it is read or refused: no other error comes out."""

import json
import os
import random
import zipfile
from collections import Counter
from datetime import datetime, time
from functools import partial

import pytest

from app.api.bodies import Body
from app.api.intake import take_timetable
from app.errors import InvalidInputError
from app.formats.plans.feed import write_feed
from app.formats.upload import Reading
from app.settings import Settings
from tests.support.files import (
    FEED,
    csv_file,
    network_of,
    plan_of,
    timetable_of,
    trips_of,
    unzipped,
    workbook,
    zipped,
)
from tests.support.networks import PAPER

EFFORT = int(os.environ.get("MINFLOW_FUZZ_EFFORT", "1"))
SMALL = Settings(max_trips=2000, max_unpacked_bytes=2**24)
TOKENS = [
    *(bytes([byte]) for byte in b"\0\r\n\t \"',;:-.09<>[{\xff"),
    *(b"9" * 30, b"1e999", b"nan", b"\xef\xbb\xbf", b"\xff\xfe", "\u0663\u00b2".encode()),
]

TRIPS = [
    ["trip", "from", "to", "depart", "arrive", "units", "date"],
    ["a", "X", "Y, é", "7:05 AM", "25:10", 2, "2027-03-01"],
    ["b", "Y, é", "X", "13/03/2027 23:30", "0:35", None, None],
]
CELLS = ["c", "X", "X", datetime(2027, 3, 1, 7, 5), time(8), 1]
RUNS = [["from", "to", "minutes"], ["X", "Y, é", 1.5]]
BOOK = workbook(lambda b: b.active.merge_cells("F2:F3"), A=[*TRIPS, CELLS], empty_runs=RUNS)
TRIP = {"from": "X", "to": 7, "depart": "7:05", "arrive": "8:00", "units": 1}
PLACES = [{"name": "X", "lat": 1.5, "lon": 2}]
EXPORT = """year,month,day,pickup_time,duration,start_lat,start_lng,end_lat,end_lng,dep_tz
2027,3,1,0705,30,50,8,50.1,8,Europe/Paris
2027,3,2,2350,1h 5m,50.1,8,50,8,+01:00
"""
FLIGHTS = "flight,origin,dest,std,sta,elapsed\n1,E,W,10:05,9:55,50\n2,W,E,23:00,1:00,60\n"
GRID = ",1,3\nQuay,7:00,23:50\nMill,7:20,|\nFarm,7:45,0:30\n,2,4\nFarm,8:00,9:00\nQuay,8:30,9:30\n"
SQUARE = ",E,W\nE,0,5\nW,7.5,0\n"
FORM = b"".join(
    b'--b\r\nContent-Disposition: form-data; name="%b"%b\r\n\r\n%b\r\n' % part
    for part in [(b"name", b"", b"Town"), (b"file", b'; filename="a.csv"', csv_file(TRIPS))]
)


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        before, after, size = data[:at], data[at:], rng.choice([1, 2, 8, 40])
        flipped = bytes(byte ^ 1 << rng.randrange(8) for byte in after[:1])
        choices = [
            before,
            before + flipped + after[1:],
            before + after[size:],
            before + data[other : other + size] + after,
            before + rng.choice(TOKENS) + after[rng.randrange(2) :],
        ]
        data = rng.choices(choices, [1, 4, 2, 2, 4])[0]
    return data


def mutated_member(data, rng):
    """Damage that no checksum shows."""
    members = unzipped(data)
    name = rng.choice([name for name in members if not name.startswith(("docProps", "xl/theme"))])
    return zipped(members | {name: mutated(members[name], rng)})


def read_trips(data, **hints):
    timetable = timetable_of(data, SMALL, **hints)
    assert timetable.trips.ids
    assert (timetable.trips.depart >= 0).all()
    assert (timetable.trips.arrive >= timetable.trips.depart).all()
    return timetable


def read_and_export(data):
    timetable = read_trips(data)
    plan, trips = plan_of(timetable), trips_of(timetable)
    again = timetable_of(write_feed(data, plan, Reading(SMALL)))
    assert trips_of(again) == {trip: trips[trip] for trip in plan.day.trips.ids}


def read_form(data):
    take_timetable(Body(data=data, content_type="multipart/form-data; boundary=b"), SMALL)


read_arcs = partial(network_of, source="s", sink="t", horizon=5)
CASES = {
    "trips": (read_trips, csv_file(TRIPS), mutated, 400),
    "trips in utf-16": (read_trips, csv_file(TRIPS, "\t", "utf-16"), mutated, 100),
    "trips in json": (read_trips, json.dumps({"trips": [TRIP], "places": PLACES}), mutated, 300),
    "empty runs": (
        lambda data: timetable_of(csv_file(TRIPS), empty_runs=data),
        csv_file(RUNS),
        mutated,
        100,
    ),
    "an export": (read_trips, EXPORT, mutated, 600),
    "skipping rows": (partial(read_trips, skip_bad_rows=True), EXPORT, mutated, 600),
    "local times": (read_trips, FLIGHTS, mutated, 600),
    "grid": (read_trips, GRID, mutated, 600),
    "square": (lambda data: timetable_of(FLIGHTS, empty_runs=data), SQUARE, mutated, 200),
    "workbook": (read_trips, BOOK, mutated, 100),
    "workbook's parts": (read_trips, BOOK, mutated_member, 300),
    "feed": (read_trips, zipped(FEED, zipfile.ZIP_STORED), mutated, 100),
    "feed's files": (read_and_export, zipped(FEED), mutated_member, 40),
    "arcs": (
        read_arcs,
        "from,to,time,transit,lower,upper\ns,t,1,2,3,4\ns,t,,,,inf\n",
        mutated,
        300,
    ),
    "dimacs": (network_of, "c x\np min 2 1\nn 1 5\nn 2 -5\na 1 2 1 4 2\n", mutated, 300),
    "network in json": (network_of, json.dumps(PAPER), mutated, 300),
    "form": (read_form, FORM + b"--b--\r\n", mutated, 300),
}


@pytest.mark.slow
@pytest.mark.parametrize(("read", "sample", "damage", "rounds"), CASES.values(), ids=CASES)
def test_a_damaged_file_is_read_or_refused(read, sample, damage, rounds, request):
    rounds //= 1 if request.config.getoption("thorough") else 3
    sample = sample.encode() if isinstance(sample, str) else sample
    read(sample)
    faults = Counter()
    for seed in range(rounds * EFFORT):
        try:
            read(damage(sample, random.Random(seed)))
        except InvalidInputError as error:
            faults.update(fault.message for fault in error.faults)
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
    assert len(faults) > 1
    assert all(message.endswith((".", "?")) for message in faults)
