"""What any release stored opens whole."""

import json
import sqlite3
from contextlib import closing

import pytest
from alembic.script import ScriptDirectory

from app.formats.plans.schema import Fleet
from app.store.migrate import migrations_folder
from app.store.packing import FORMAT_VERSION
from tests.store.snapshot import KEY, SNAPSHOTS, assert_holds
from tests.support.server import Server


def restore(snapshot, folder):
    """Put its database in the folder, and return its answers by URL."""
    with closing(sqlite3.connect(folder / "minflow.db")) as connection:
        connection.executescript((snapshot / "database.sql").read_text("utf-8"))
    return json.loads((snapshot / "answers.json").read_text())


def test_the_current_tables_and_format_have_a_snapshot():
    head = ScriptDirectory(str(migrations_folder())).get_current_head()
    assert (SNAPSHOTS / f"tables-{head}-format-{FORMAT_VERSION}").is_dir()


@pytest.mark.parametrize("snapshot", sorted(SNAPSHOTS.iterdir()), ids=lambda path: path.name)
def test_everything_is_read_back_and_can_be_solved_again(tmp_path, snapshot):
    answers = restore(snapshot, tmp_path)
    with Server(tmp_path, api_keys=KEY) as server:
        server.http.headers["Authorization"] = f"Bearer {KEY}"
        for url, then in answers.items():
            assert_holds(server.http.get(url).json(), then, url)
        for job in answers["/jobs"]["items"]:
            again = server.solve(
                **{key: job[key] for key in ("network_id", "timetable_id", "rules")}
            )
            assert again["value"] == job["value"]
            if job["rules"] and job["rules"]["date"]:
                assert server.http.get(f"/jobs/{job['id']}/fleet?format=gtfs").content[:2] == b"PK"


def test_a_plan_that_was_stored_without_routes_has_nulls_and_every_download(tmp_path):
    answers = restore(SNAPSHOTS / "tables-0003-format-1", tmp_path)
    fleets = [url for url in answers if url.endswith("/fleet")]
    assert fleets
    with Server(tmp_path, api_keys=KEY) as server:
        server.http.headers["Authorization"] = f"Bearer {KEY}"
        for url in fleets:
            fleet = Fleet.model_validate(server.http.get(url).json(), extra="forbid")
            assert {fleet.route_changes, fleet.cost, fleet.proven, fleet.feed_plan} == {None}
            assert {block.routes for block in fleet.blocks} == {None}
            for other in (f"{url}?format=csv", f"{url}?format=xlsx", url[:-5] + "summary"):
                assert server.http.get(other).status_code == 200
