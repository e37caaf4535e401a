"""A search for shifts, through a real server."""

import pytest

from tests.jobs.test_search import hard_day
from tests.support.server import problem, until
from tests.support.town import trip

LONG = {"shift_minutes": 5, "search_seconds": 10**6, "objective": "vehicles", "fixed": ["x", "z"]}


@pytest.fixture(scope="module")
def hard(server):
    """Its bound is out of reach: y can suit x or z, but not both."""
    day = {table: hard_day()[table] for table in ("trips", "places")}
    day["trips"] += [
        trip("x", 9, "a", "b", "8:00", "8:35"),
        trip("y", 9, "b", "c", "8:30", "9:00"),
        trip("z", 9, "c", "d", "8:55", "9:30"),
    ]
    return server.http.post("/timetables", json=day).raise_for_status().json()["id"]


def test_a_search_for_shifts_shows_its_savings_and_can_be_cancelled(server, hard):
    unshifted = server.job(server.submit(timetable_id=hard, rules={"objective": "vehicles"}), 240)
    job_id = server.submit(timetable_id=hard, rules=LONG)

    def has_saved():
        search = server.job(job_id)["search"]
        return search and search["vehicles"] < unshifted["value"]

    until(has_saved, 240)
    job = server.http.post(f"/jobs/{job_id}/cancel").json()
    assert (job["status"], job["progress"]["stage"]) == ("cancelled", "search")
    assert job["search"]["bounds"]["vehicles"] < job["search"]["vehicles"]


@pytest.mark.thorough
def test_a_search_for_shifts_ends_within_the_time_limit(server, hard):
    job = server.job(server.submit(timetable_id=hard, rules=LONG, time_limit_seconds=10), 240)
    assert (job["status"], job["outcome"]) == ("succeeded", "feasible")
    fleet = server.http.get(f"/jobs/{job['id']}/fleet").json()
    assert fleet["savings"][-1]["vehicles"] == job["value"] < fleet["vehicles_unshifted"]


def test_an_unknown_id_in_fixed_is_refused_at_once(server, hard):
    response = server.http.post(
        "/solve", json={"timetable_id": hard, "rules": LONG | {"fixed": ["nope"]}}
    )
    assert (
        "no trips or routes of the timetable (1): nope"
        in problem(response, 422, "invalid_input")["detail"]
    )
