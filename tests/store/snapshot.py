"""Writes what this version stores, for every later version to open.

    python -m tests.store.snapshot NAME

Run it once whenever a migration or a stored format is added. Never change an earlier snapshot.
"""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.files import zipped
from tests.support.networks import FULL_YARD, PAPER, line
from tests.support.server import Server
from tests.support.town import TOWN

SNAPSHOTS = Path(__file__).parent / "snapshots"
KEY = "snapshot"

FEED = {
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\na,Alpha,50,8\nb,Beta,50.01,8",
    "routes.txt": "route_id,agency_id,route_type\nr,x,3",
    "trips.txt": "route_id,service_id,trip_id,block_id\nr,s,t,1",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "t,7:00:00,7:00:00,a,1\nt,7:20:00,7:20:00,b,2",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nt,7:00:00,8:00:00,900",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\ns,1,1,0,0,0,0,0,20270301,20270309",
    "calendar_dates.txt": "service_id,date,exception_type\ns,20270302,2",
}
TABLE = {
    "trips": [
        {"from": "a", "to": "b", "depart": "7:00", "arrive": "7:30", "units": 2, "max_units": 3},
        {"from": "a", "to": "b", "depart": "8:00", "arrive": "8:30"},
    ],
    "empty_runs": [{"from": "b", "to": "a", "minutes": 20}],
}
# Long enough for its arrays to be narrowed, with every kind of profile.
LONG = line(
    {"name": "Iași", "lower": list(range(70)), "upper": {"steps": [[0, None], [9, 10**12]]}},
    *[{}] * 63,
    {"upper": [10**9] * 70},
    {"departures": [69], "lower": 1000},
    horizon=69,
    waiting=[{"node": 1, "upper": {"steps": [[0, 5000], [3, None]]}}],
)


def fill(server):
    """Store one of everything, and return the URLs that read it back."""
    uploads = {"files": {"file": zipped(FEED)}}, {"json": TABLE}
    timetables = [server.http.post("/timetables", **upload).json()["id"] for upload in uploads]
    solves = [{"network": network} for network in (PAPER, FULL_YARD, LONG)]
    urls = ["/jobs", "/networks", "/timetables"]
    for solve in solves + [{"timetable_id": timetable} for timetable in timetables]:
        job = server.job(server.submit(**solve), wait=240)
        parts = ["result", "network", *["fleet"] * ("timetable_id" in solve)]
        urls += [f"/jobs/{job['id']}/{part}" for part in parts]
    return urls


def add_plans(server):
    """Apart from `fill`, which earlier releases run too."""
    town = server.http.post("/timetables", json=TOWN).json()["id"]
    feed = server.http.post("/timetables", files={"file": zipped(FEED)}).json()["id"]
    urls = []
    for timetable, rules in (
        (town, {"objective": "cost"}),
        (feed, {"layover_minutes": 8, "shift_minutes": 5, "fixed": ["t@07:15:00"]}),
        (feed, {"repeat": "week", "date": "2027-03-01"}),
        (feed, {"date": "peak"}),
    ):
        job = server.job(server.submit(timetable_id=timetable, rules=rules), wait=240)
        urls.append(f"/jobs/{job['id']}/fleet")
    return urls


def assert_holds(now, then, where):
    """A later version may add fields, and word its explanations differently."""
    if isinstance(then, dict):
        for key in then.keys() - {"explanation", "argument", "assumptions"}:
            assert_holds(now[key], then[key], f"{where}.{key}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert now == then, where


def main(name):
    with TemporaryDirectory() as folder:
        with Server(Path(folder), api_keys=KEY) as server:
            server.http.headers["Authorization"] = f"Bearer {KEY}"
            urls = fill(server) + add_plans(server)
            answers = {url: server.http.get(url).raise_for_status().json() for url in urls}
        with closing(sqlite3.connect(Path(folder, "minflow.db"))) as connection:
            dump = "\n".join(connection.iterdump())
    (SNAPSHOTS / name).mkdir(parents=True)
    (SNAPSHOTS / name / "database.sql").write_text(dump + "\n", "utf-8")
    (SNAPSHOTS / name / "answers.json").write_text(json.dumps(answers) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
