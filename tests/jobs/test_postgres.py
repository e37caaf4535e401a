"""Several processes that share nothing but the database."""

import signal
from contextlib import ExitStack

import psycopg
import pytest

from tests.support.networks import PAPER, endless
from tests.support.server import Server, Worker, has_ended, problem, until


@pytest.fixture
def settings(cluster):
    return {"database_url": cluster.new_database(), "stalled_seconds": 3}


def started(worker, job_id):
    return any(e["message"] == "job started" and e["job_id"] == job_id for e in worker.events())


def test_starting_at_once_and_losing_a_frozen_worker(tmp_path, settings):
    with ExitStack() as stack:
        server = Server(tmp_path, workers=0, **settings)
        workers = [Worker(tmp_path, **settings) for _ in range(2)]
        for process in (server, *workers):
            stack.callback(process.spawn().stop)
        assert server.ready().solve(PAPER)["value"] == 14

        job_id = server.submit(**endless())
        [first] = until(lambda: [worker for worker in workers if started(worker, job_id)])
        [second], [stale] = set(workers) - {first}, first.solvers()
        first.process.send_signal(signal.SIGSTOP)
        stack.callback(first.process.send_signal, signal.SIGCONT)
        until(lambda: started(second, job_id))

        first.process.send_signal(signal.SIGCONT)
        until(lambda: has_ended(stale))
        assert server.job(job_id)["status"] == "running"

        # The woken worker has closed the delivery that the second holds. The job must not stick.
        first.log.write_text("")
        second.kill()
        until(lambda: started(first, job_id))


def test_health_fails_while_queued_jobs_have_no_worker(tmp_path, settings):
    with Server(tmp_path, workers=0, **settings) as server:
        assert server.http.get("/health").status_code == 200
        job_id = server.submit(PAPER)
        problem(server.http.get("/health"), 503, "unhealthy")
        with psycopg.connect(settings["database_url"]) as connection:
            assert connection.execute("DELETE FROM procrastinate_jobs").rowcount == 1
        with Worker(tmp_path, **settings):
            assert server.job(job_id, wait=120)["value"] == 14
            assert server.http.get("/health").status_code == 200


def test_a_restart_of_the_database(tmp_path, cluster, settings):
    with Server(tmp_path, workers=2, **settings) as server:
        running = server.submit(**endless())
        until(lambda: server.job(running)["progress"]["stage"] == "solve")
        cluster.crash()
        try:
            problem(server.http.get("/health"), 503, "storage_unavailable")
            problem(server.http.post("/solve", json={"network": PAPER}), 503, "storage_unavailable")
            until(lambda: sum(event["level"] != "info" for event in server.events()) > 5)
        finally:
            cluster.start()
        assert server.solve(PAPER)["value"] == 14  # in the other slot, while the first solves on
        assert server.job(running)["status"] == "running"
        assert server.http.post(f"/jobs/{running}/cancel").status_code == 200
