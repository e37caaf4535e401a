"""Generated timetables, as the files that a user would send."""

import random
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from io import BytesIO

import numpy as np

from app.fleet.day import select_day
from app.fleet.rules import Rules
from app.fleet.timetable import DAY_SECONDS, Timetable, clock

Files = dict[str, tuple[str, bytes]]

_STOPS_A_TRIP = 50
_METRES_A_DEGREE = 111_195


def long_feed(stop_times: int, seed: int) -> Files:
    """200 routes of 50 stops, run both ways at random times."""
    rng, trips = random.Random(seed), range(stop_times // _STOPS_A_TRIP)
    routes = [rng.sample(range(5000), _STOPS_A_TRIP) for _ in range(200)]
    clocks = [clock(60 * minute) for minute in range(1600)]

    def stop_rows() -> Iterator[str]:
        for trip in trips:
            start = rng.randrange(300, 1400)
            for order, stop in enumerate(routes[trip % 200][:: 1 if trip % 400 < 200 else -1]):
                time = clocks[start + order]
                yield f"trip-{trip},{time},{time},stop-{stop},{order}"

    stops = (f"stop-{stop},{50 + rng.random() / 5},{8 + rng.random() / 5}" for stop in range(5000))
    trip_rows = (f"{trip % 200},day,trip-{trip}" for trip in trips)
    return _zipped(
        {
            "stops.txt": _csv("stop_id,stop_lat,stop_lon", stops),
            "routes.txt": _csv("route_id,route_type", (f"{route},3" for route in range(200))),
            "trips.txt": _csv("route_id,service_id,trip_id", trip_rows),
            "calendar_dates.txt": _csv("service_id,date,exception_type", ["day,20270301,1"]),
            "stop_times.txt": _csv(
                "trip_id,arrival_time,departure_time,stop_id,stop_sequence", stop_rows()
            ),
        }
    )


def one_way_feed(headway: int, seed: int) -> Files:
    """80 routes that run one way only, from 5:00 to 23:00, so vehicles must run empty all day."""
    rng, names = random.Random(seed), range(80)
    stops = [f"{stop},{14 + 0.3 * rng.random()},{121 + 0.2 * rng.random()}" for stop in names]
    calls = [
        f"{trip},{time},{time},{stop},{order}"
        for trip in names
        for order, (stop, time) in enumerate(
            zip(rng.sample(names, 2), (clock(0), clock(60 * rng.randint(20, 95))), strict=True)
        )
    ]
    runs = (f"{trip},05:00:00,23:00:00,{headway}" for trip in names)
    return _zipped(
        {
            "stops.txt": _csv("stop_id,stop_lat,stop_lon", stops),
            "routes.txt": _csv("route_id,route_type", ["all,3"]),
            "trips.txt": _csv("route_id,service_id,trip_id", (f"all,day,{t}" for t in names)),
            "calendar_dates.txt": _csv("service_id,date,exception_type", ["day,20270301,1"]),
            "stop_times.txt": _csv(
                "trip_id,arrival_time,departure_time,stop_id,stop_sequence", calls
            ),
            "frequencies.txt": _csv("trip_id,start_time,end_time,headway_secs", runs),
        }
    )


def scattered_rides(count: int, seed: int) -> Files:
    """All day in a square of 20 km, each with two places of its own."""
    rng = np.random.default_rng(seed)
    east, north = rng.uniform(0, 20_000, (2, 2 * count))
    depart = rng.integers(DAY_SECONDS, size=count)
    metres = np.hypot(east[:count] - east[count:], north[:count] - north[count:])
    times = zip(depart.tolist(), (depart + 60 + metres // 8).astype(int).tolist(), strict=True)
    rides = (f"{k},{count + k},{clock(start)},{clock(end)}" for k, (start, end) in enumerate(times))
    points = zip(north / _METRES_A_DEGREE, east / _METRES_A_DEGREE, strict=True)
    places = (f"{k},{lat:.6f},{10 + lon:.6f}" for k, (lat, lon) in enumerate(points))
    return {
        "file": ("rides.csv", _csv("from,to,depart,arrive", rides)),
        "places": ("places.csv", _csv("name,lat,lon", places)),
    }


def day_after_day(feed: Timetable, days: int) -> Files:
    """The feed's busiest day, so many times in a row."""
    day = select_day(feed, Rules())
    trips, places = day.trips, day.places
    columns = trips.origin, trips.destination, day.first_route, day.pool.of
    labels = ["p{},p{},r{},k{}".format(*row) for row in zip(*columns, strict=True)]
    times = list(zip(trips.depart.tolist(), trips.arrive.tolist(), strict=True))

    def rows() -> Iterator[str]:
        for midnight in (datetime(2027, 1, 1) + timedelta(days=k) for k in range(days)):
            for label, ends in zip(labels, times, strict=True):
                yield ",".join((label, *(str(midnight + timedelta(seconds=end)) for end in ends)))

    points = enumerate(zip(places.lat, places.lon, strict=True))
    return {
        "file": ("trips.csv", _csv("from,to,route,pool,depart,arrive", rows())),
        "places": ("places.csv", _csv("name,lat,lon", (f"p{k},{y},{x}" for k, (y, x) in points))),
    }


def _csv(header: str, rows: Iterable[str]) -> bytes:
    return "\n".join((header, *rows)).encode()


def _zipped(files: dict[str, bytes]) -> Files:
    feed = BytesIO()
    with zipfile.ZipFile(feed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return {"file": ("feed.zip", feed.getvalue())}
