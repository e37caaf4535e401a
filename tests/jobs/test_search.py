"""A search over several depots, through a real server."""

import random

import pytest

from app import plan_fleet
from app.fleet.timetable import clock
from tests.support.server import problem, until
from tests.support.town import TOWN, trip

LONG = {"objective": "cost", "search_seconds": 10**6}


def hard_day():
    """Too large for a search to finish: scattered trips, and four depots with little to spare."""
    chance = random.Random(1)

    def somewhere(name):
        return {"name": name, "lat": 50 + chance.random() / 8, "lon": 8 + chance.random() / 5}

    places, trips = [somewhere(f"p{n}") for n in range(60)], []
    for name in range(2000):
        ends = (place["name"] for place in chance.sample(places, 2))
        depart = 60 * chance.randrange(300, 1300)
        times = clock(depart), clock(depart + 60 * chance.randrange(10, 60))
        trips.append(trip(name, chance.randrange(9), *ends, *times))
    depots = [somewhere(f"d{n}") | {"capacity": 35} for n in range(4)]
    return {"trips": trips, "places": places, "depots": depots}


@pytest.fixture(scope="module")
def hard(server):
    return server.http.post("/timetables", json=hard_day()).raise_for_status().json()["id"]


def test_a_search_shows_its_best_plan_and_can_be_cancelled(server, hard):
    job_id = server.submit(timetable_id=hard, rules=LONG)
    until(lambda: (server.job(job_id)["search"] or {}).get("cost"), 240)
    job = server.http.post(f"/jobs/{job_id}/cancel").json()
    assert (job["status"], job["progress"]["stage"]) == ("cancelled", "search")
    assert job["search"]["bounds"]["vehicles"] <= job["search"]["vehicles"] <= 4 * 35


def test_a_search_that_is_cut_short_gives_a_feasible_plan(server, hard):
    job = server.job(server.submit(timetable_id=hard, rules=LONG | {"search_seconds": 0}), wait=240)
    assert (job["status"], job["outcome"], job["search"]) == ("succeeded", "feasible", None)
    url = f"/jobs/{job['id']}/fleet"
    fleet = server.http.get(url).json()
    assert (fleet["proven"], fleet["vehicles"]) == (False, job["value"])
    assert fleet["search_exhausted"] is False
    assert sum(depot["vehicles"] for depot in fleet["depots"]) == job["value"]
    assert server.http.get(f"{url}?format=xlsx").content[:2] == b"PK"


def test_depots_that_cannot_hold_the_fleet(server):
    town = TOWN | {"depots": [{"name": "Yard", "capacity": 1, "pool": "bus"}]}
    timetable = server.http.post("/timetables", json=town).json()["id"]
    job = server.job(server.submit(timetable_id=timetable, rules={"layover_minutes": 9}), wait=240)
    answer = plan_fleet(town, layover_minutes=9)
    assert (job["outcome"], job["value"]) == (answer["outcome"], None) == ("infeasible", None)
    refusal = problem(server.http.get(f"/jobs/{job['id']}/fleet"), 409, "no_result")
    summary = server.http.get(f"/jobs/{job['id']}/summary").json()
    assert answer["explanation"] in refusal["detail"]
    assert summary["explanation"] == answer["explanation"]
    assert summary["ruled_out_by_search"] is False
    assert summary["assumptions"] == answer["assumptions"]
    assert "ends the day at its own depot" in " ".join(answer["assumptions"])
    assert {"1", "2"} <= set(answer["explanation"].replace(".", " ").replace(",", " ").split())


def test_a_price_is_any_whole_number_and_a_slip_in_its_name_is_mended(server):
    timetable = server.http.post("/timetables", json=TOWN).json()["id"]

    def solve(**costs):
        return server.http.post(
            "/solve", json={"timetable_id": timetable, "rules": {"costs": costs}}
        )

    assert repr(solve(vehicle=500.0).json()["rules"]["costs"]["vehicle"]) == "500"
    for costs, words in [
        ({"vehicle": 0.5}, "rules.costs.vehicle: Expected a whole number from 0 to 10^9"),
        ({"vehicle": True}, "rules.costs.vehicle: Expected a whole number"),
        ({"empty_hour": None}, "rules.costs.empty_hour: Expected a whole number"),
        ({"vehical": 1}, "Did you mean 'vehicle'?"),
    ]:
        assert words in problem(solve(**costs), 422, "invalid_input")["detail"]
