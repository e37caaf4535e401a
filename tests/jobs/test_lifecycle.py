"""Stopping jobs and losing processes, with real ones, on each database."""

import asyncio
import sys

import httpx
import pytest

from tests.support.networks import PAPER, endless, line
from tests.support.server import Server, has_ended, problem, until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds solvers by their name")


@pytest.fixture(scope="module")
def server(tmp_path_factory, new_database):
    folder = tmp_path_factory.mktemp("jobs")
    with Server(folder, max_solve_memory_bytes=300 * 2**20, **new_database()) as running:
        yield running


def busy(server, **fields):
    """A job that is in its kernel, and the process that runs it."""
    job_id = server.submit(**endless(), **fields)
    until(lambda: server.job(job_id)["progress"]["stage"] == "solve")
    [solver] = server.solvers()
    return job_id, solver


def test_cancel_in_each_state(server):
    running, solver = busy(server)
    queued = server.submit(PAPER)
    assert server.job(queued, wait=0.05)["progress"] == {"stage": "queued", "step": 0, "steps": 5}
    problem(server.http.get(f"/jobs/{running}/result"), 409, "no_result")
    for job_id in (queued, running, running):
        assert server.http.post(f"/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    until(lambda: has_ended(solver))
    assert server.solve(PAPER)["value"] == 14
    assert (server.job(queued)["status"], server.job(queued)["started_at"]) == ("cancelled", None)
    problem(server.http.get(f"/jobs/{running}/result"), 409, "no_result")


def test_deleting_a_network_stops_its_solve(server):
    job_id, solver = busy(server)
    assert server.http.delete(f"/networks/{server.job(job_id)['network_id']}").status_code == 204
    until(lambda: has_ended(solver))
    problem(server.http.get(f"/jobs/{job_id}"), 404, "not_found")
    assert server.solve(PAPER)["value"] == 14


def test_time_limit(server):
    job = server.job(server.submit(**endless(), time_limit_seconds=0.3), wait=120)
    assert (job["status"], job["error"]["code"]) == ("failed", "time_limit")
    assert server.solve(PAPER, time_limit_seconds=60)["value"] == 14


def test_a_solver_that_dies_fails_its_job_alone(server):
    job_id, solver = busy(server)
    solver.kill()
    assert server.job(job_id, wait=120)["error"]["code"] == "solver_died"
    assert server.solve(PAPER)["value"] == 14


def test_a_solver_that_dies_idle_fails_no_job(server):
    server.solve(PAPER)
    [solver] = server.solvers()
    solver.kill()
    until(lambda: has_ended(solver))
    assert server.solve(PAPER)["value"] == 14


def test_the_memory_limit_on_both_sides(server):
    job = server.job(server.submit(line({"lower": 1}, horizon=10**7)), wait=120)
    assert job["error"]["code"] == "out_of_memory"
    assert server.job(server.submit(line({"lower": 1}, horizon=10**5)), 120)["value"] == 10**5 + 1


def test_waiting_requests_hold_up_no_others(server):
    job_id, _ = busy(server)

    async def crowd():
        limits = httpx.Limits(max_connections=None)
        async with httpx.AsyncClient(
            base_url=server.url, timeout=120, limits=limits, trust_env=False
        ) as http:
            waiters = [asyncio.create_task(http.get(f"/jobs/{job_id}?wait=600")) for _ in range(60)]
            await asyncio.sleep(0.5)
            await http.post(f"/jobs/{job_id}/cancel")
            return {response.json()["status"] for response in await asyncio.gather(*waiters)}

    assert asyncio.run(crowd()) == {"cancelled"}


def test_sigterm_hands_back_and_a_kill_counts_against_the_job(tmp_path, new_database):
    with Server(tmp_path, max_attempts=1, **new_database()) as server:
        job_id, _ = busy(server)
        children = server.children()
        server.stop()
        until(lambda: all(map(has_ended, children)))
        with Server(tmp_path, **server.settings | {"workers": 0}) as reader:
            assert reader.job(job_id)["status"] == "queued"

        server.start()
        until(lambda: server.job(job_id)["progress"]["stage"] == "solve")
        children = server.children()
        server.kill()
        until(lambda: all(map(has_ended, children)))
        assert server.start().job(job_id, wait=120)["error"]["code"] == "too_many_attempts"
