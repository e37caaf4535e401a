"""Health tells whether jobs can run, and servers on one database leave each other's jobs alone."""

import sys

import pytest

from app.settings import Settings
from app.store.database import Database
from tests.support.networks import PAPER, endless
from tests.support.server import Server, problem, until

# For SQLite, a claim that overflows; for PostgreSQL, no function to fetch a delivery with.
BREAK = (
    "CREATE TRIGGER broken BEFORE UPDATE OF attempt ON job BEGIN SELECT abs(1 << 63); END",
    "ALTER FUNCTION procrastinate_fetch_job_v2 RENAME TO hidden",
)
MEND = ("DROP TRIGGER broken", "ALTER FUNCTION hidden RENAME TO procrastinate_fetch_job_v2")


@pytest.mark.thorough
def test_a_dispatcher_that_can_take_no_job_is_unhealthy_here_and_elsewhere(tmp_path, new_database):
    settings = new_database() | {"stalled_seconds": 3}
    with Server(tmp_path, **settings) as server, Server(tmp_path, workers=0, **settings) as front:
        database = Database(Settings(**server.settings))

        def execute(statement):
            with database.writing() as session:
                session.connection().exec_driver_sql(statement)

        execute(BREAK[database.is_postgres])
        job_id = front.submit(PAPER)
        until(lambda: server.http.get("/health").status_code == 503)
        assert "cannot take jobs" in problem(server.http.get("/health"), 503, "unhealthy")["detail"]
        until(lambda: front.http.get("/health").status_code == 503)

        execute(MEND[database.is_postgres])
        assert front.job(job_id, wait=120)["value"] == 14
        until(lambda: server.http.get("/health").status_code == 200)
        database.close()


@pytest.mark.skipif(sys.platform != "linux", reason="finds solvers by their name")
def test_a_second_server_on_one_file_takes_over_only_from_a_dead_one(tmp_path):
    def attempts(server):
        return [e["attempt"] for e in server.events() if e["message"] == "job started"]

    with Server(tmp_path, stalled_seconds=1) as first:
        job_id = first.submit(**endless())
        until(lambda: first.job(job_id)["progress"]["stage"] == "solve")
        with Server(tmp_path, stalled_seconds=1) as second:
            assert second.solve(PAPER)["value"] == 14
            assert (attempts(first), attempts(second)) == ([1], [1])
            first.kill()
            until(lambda: attempts(second) == [1, 2])
    assert not list(tmp_path.glob("*.lock"))
