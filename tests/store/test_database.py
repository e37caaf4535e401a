"""Migrations, and a database that is locked or full."""

import sqlite3
import sys
from contextlib import closing

import psutil
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.errors import StorageError, StorageFullError
from app.settings import Settings
from app.store import jobs, queries
from app.store.database import Database
from app.store.migrate import migrate
from app.store.tables import JobRow, Table
from tests.support.networks import PAPER, line
from tests.support.server import Server, problem


@pytest.fixture
def database(tmp_path, new_database):
    opened = Database(Settings(**{"database_url": f"sqlite:///{tmp_path}/a.db"} | new_database()))
    migrate(opened)
    yield opened
    opened.close()


def test_the_migrations_make_the_tables_that_the_code_declares(database):
    migrate(database)
    with database.reading() as session:
        ours = {"include_name": lambda name, *_: not str(name).startswith("procrastinate")}
        context = MigrationContext.configure(session.connection(), opts=ours)
        assert compare_metadata(context, Table.metadata) == []


def test_a_later_release_s_database_is_left_alone(database):
    with database.writing() as session:
        session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StorageError, match="later Minflow"):
        migrate(database)


def test_an_old_sqlite_is_refused_with_the_cause(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(StorageError, match=r"needs 3\.35 or later"):
        Database(Settings(database_url="sqlite:///unused.db"))


def test_a_job_that_is_handed_back_is_first_again(database):
    with database.writing() as session:
        new = queries.Prepared({"algorithm": "auto"}, {})
        first = queries.add(session, JobRow, new, turn=900).id
        claim = jobs.claim_first(session, "us")
        queries.add(session, JobRow, new, turn=jobs.next_turn(session, ""))
        jobs.hand_back(session, claim)
        assert jobs.claim_first(session, "us").job_id == first


def test_a_stale_claim_changes_nothing(database):
    with database.writing() as session:
        job_id = queries.add(session, JobRow, queries.Prepared({"algorithm": "auto"}, {})).id
        stale, current = jobs.claim(session, job_id, 9), jobs.claim(session, job_id, 9)
        jobs.fail(session, stale, "time_limit", "late")
        jobs.hand_back(session, stale)
        assert (jobs.is_held(session, stale), jobs.is_held(session, current)) == (False, True)
        result = jobs.Answer("optimal", 1)
        assert [jobs.succeed(session, claim, result, {}) for claim in (stale, current)] == [
            False,
            True,
        ]
        assert jobs.is_held(session, current)  # so that its solver process is not killed


def test_sqlite_s_own_report_of_a_full_disk(tmp_path):
    database = Database(Settings(database_url=f"sqlite:///{tmp_path}/a.db"))
    migrate(database)
    large = queries.Prepared({"algorithm": "auto"}, {"result": bytes(10**6)})
    with database.writing() as session:
        session.connection().exec_driver_sql("PRAGMA max_page_count = 50")
    with pytest.raises(StorageFullError), database.writing() as session:
        queries.add(session, JobRow, large)
    with database.reading() as session:
        assert jobs.count_by_status(session) == {}


def test_a_locked_database_gives_503_and_then_recovers(tmp_path):
    with Server(tmp_path, lock_wait_seconds=0.3) as server:
        with closing(sqlite3.connect(tmp_path / "minflow.db")) as other:
            other.execute("BEGIN IMMEDIATE")
            refusal = server.http.post("/solve", json={"network": PAPER})
            problem(refusal, 503, "storage_unavailable")
            assert "retry-after" in refusal.headers
            assert server.http.get("/networks").json()["items"] == []
        assert server.solve(PAPER)["value"] == 14


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
@pytest.mark.thorough
def test_files_that_cannot_grow_give_507_and_damage_nothing(tmp_path):
    with Server(tmp_path, max_attempts=2) as server:
        earlier = server.job(server.submit(PAPER), wait=120)
        processes = [psutil.Process(server.process.pid), *server.solvers()]
        hard = processes[0].rlimit(psutil.RLIMIT_FSIZE)[1]
        for process in processes:
            process.rlimit(psutil.RLIMIT_FSIZE, (2**20, hard))
        large = line({"lower": list(range(300_001))}, horizon=300_000)
        problem(server.http.post("/networks", json=large), 507, "storage_full")
        job = server.job(server.submit(line({"lower": 1}, horizon=300_000)), wait=120)
        assert job["error"]["code"] == "storage_full"

        processes[0].rlimit(psutil.RLIMIT_FSIZE, (hard, hard))
        assert server.http.get(f"/jobs/{earlier['id']}/result").json()["value"] == 14
        assert len(server.http.get("/networks").json()["items"]) == 2
    with closing(sqlite3.connect(tmp_path / "minflow.db")) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
