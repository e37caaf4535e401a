"""Several processes that share nothing but the database."""

import signal
from contextlib import ExitStack

import psycopg
import pytest
from procrastinate.schema import SchemaManager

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


def test_health_fails_while_unfinished_jobs_have_no_worker(tmp_path, settings):
    with Server(tmp_path, workers=0, **settings) as server:
        until(lambda: server.http.get("/health").status_code == 200)
        job_id = server.submit(PAPER)
        problem(server.http.get("/health"), 503, "unhealthy")
        with psycopg.connect(settings["database_url"]) as connection:
            assert connection.execute("DELETE FROM procrastinate_jobs").rowcount == 1
            connection.execute("UPDATE job SET status = 'running'")  # as a killed worker leaves it
        problem(server.http.get("/health"), 503, "unhealthy")
        with Worker(tmp_path, **settings):
            assert server.job(job_id, wait=120)["value"] == 14
            until(lambda: server.http.get("/health").status_code == 200)


@pytest.mark.thorough
def test_health_fails_while_deliveries_come_but_no_job_can_be_claimed(tmp_path, settings):
    with (
        Server(tmp_path, **settings) as server,
        psycopg.connect(settings["database_url"], autocommit=True) as connection,
    ):
        connection.execute("""
            CREATE FUNCTION refuse() RETURNS trigger AS 'BEGIN RAISE disk_full; END'
            LANGUAGE plpgsql;
            CREATE TRIGGER broken BEFORE UPDATE ON job FOR EACH ROW EXECUTE FUNCTION refuse()
        """)
        job_id = server.submit(PAPER)
        until(lambda: server.http.get("/health").status_code == 503)
        connection.execute("DROP TRIGGER broken ON job")
        assert server.job(job_id, wait=120)["value"] == 14
        until(lambda: server.http.get("/health").status_code == 200)


@pytest.mark.thorough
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


@pytest.mark.thorough
def test_another_application_s_jobs_and_workers_are_left_alone(tmp_path, settings):
    theirs = "SELECT * FROM procrastinate_jobs WHERE task_name = 'theirs' ORDER BY id"
    with psycopg.connect(settings["database_url"], autocommit=True) as connection:
        connection.execute(SchemaManager.get_schema())
        [[worker]] = connection.execute(
            "INSERT INTO procrastinate_workers (last_heartbeat) "
            "VALUES (now() - interval '1 minute') RETURNING id"
        )
        connection.execute(
            "INSERT INTO procrastinate_jobs (queue_name, task_name, status, worker_id) "
            f"VALUES ('default', 'theirs', 'todo', NULL), ('mail', 'theirs', 'doing', {worker})"
        )
        before = connection.execute(theirs).fetchall()
        with Server(tmp_path, workers=0, **settings) as server:
            job_id = server.submit(PAPER)
            connection.execute("INSERT INTO procrastinate_workers DEFAULT VALUES")
            problem(server.http.get("/health"), 503, "unhealthy")  # Their worker is none of ours.
            # With its delivery gone, the job runs only once recovery has been round.
            connection.execute("DELETE FROM procrastinate_jobs WHERE queue_name = 'minflow'")
            with Worker(tmp_path, **settings):
                assert server.job(job_id, wait=120)["value"] == 14
        assert connection.execute(theirs).fetchall() == before


def test_a_url_with_escapes_in_its_password_and_options(tmp_path, settings):
    with psycopg.connect(settings["database_url"], autocommit=True) as connection:
        connection.execute("CREATE SCHEMA ours")
        url = settings["database_url"].replace("minflow@", "minflow:a%20b%2B%40@")
        url += "?options=-c%20search_path%3Dours"
        with Server(tmp_path, **settings | {"database_url": url}) as server:
            assert server.solve(PAPER)["value"] == 14
        assert connection.execute("SELECT status FROM ours.job").fetchall() == [("succeeded",)]
