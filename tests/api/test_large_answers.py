"""What is read in blocks is what a whole result would give, and costs only those blocks."""

import random
import sys
import tempfile
import zipfile
from io import BytesIO
from pathlib import Path

import polars as pl
import psutil
import pytest

from app.fleet.planner import plan_fleet
from app.fleet.rules import Rules
from app.flow.algorithms import catalog
from app.formats.results import views
from app.formats.timetables.reader import read_timetable
from app.formats.upload import Reading
from app.store import blocks, queries, timetables
from app.store.tables import TimetableRow
from tests.store.snapshot import FEED, TABLE
from tests.support.inline import inline_caller
from tests.support.networks import CASES, PAPER, line
from tests.support.server import Server, problem

WHOLE = ("result", "network", "summary", "picture", "value", "value?format=csv", "fleet")
WINDOWS = ("start=1&end=3", "end=2", "start=900", "node=1", "node=2&node=1&start=2", "node=x")


@pytest.fixture
def caller(tmp_path, new_database, monkeypatch):
    with inline_caller(tmp_path, new_database(), monkeypatch) as opened:
        yield opened


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where temporary files go."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def make_all_large(monkeypatch, block_rows):
    monkeypatch.setattr(queries, "SMALL_BYTES", 0)
    monkeypatch.setattr(blocks, "BLOCK_ROWS", block_rows)
    monkeypatch.setattr(views, "_MIN_ROWS_OF_A_PERIOD", block_rows)


def assert_same_when_large(caller, monkeypatch, urls):
    def answers():
        return [(each.status_code, each.content) for each in map(caller.get, urls)]

    small = answers()
    make_all_large(monkeypatch, 16)
    caller.forget()
    for url, ours, wanted in zip(urls, answers(), small, strict=True):
        assert ours == wanted, url
    stored = {part for part in caller.pieces if not part.startswith("derived/")}
    assert stored <= {"beside"}  # a timetable's depots and pools, of which only so many are kept


def tangle(horizon):
    """Short arcs and long ones, loops, names and waiting."""
    rng = random.Random(1)
    network = line(*[{"transit": 1}] * 5, horizon=horizon, waiting=True)
    for arc in range(14):
        lower = rng.choices([0, 0, 1, 3], k=horizon + 1)
        ends = {"from": str(rng.randrange(6)), "to": str(rng.randrange(6))}
        name = {"name": f'=é\n"{arc}'} if arc % 3 else {}
        network["arcs"].append(ends | name | {"transit": rng.choice([0, 2, 11]), "lower": lower})
    return network


@pytest.mark.parametrize(
    "network",
    [tangle(25), *(CASES[name]["network"] for name in ("full-yard", "parallel-and-opposite"))],
    ids=["tangle", "infeasible", "static"],
)
def test_a_network_s_answers_are_the_same_when_large(caller, monkeypatch, network):
    network_id, job_id = caller.solved(network)
    filters = ["", "node=2", "node=none", "node=3&time=14", *(f"time={t}" for t in (0, 9, 20, 99))]
    arcs = ["arc=7", "arc=8&time=12", "arc=99", *(f"arc=1&node={node}" for node in "123")]
    tails = [
        f"{subject}?{query}&{page}"
        for subject, choices in (("flows", filters + arcs), ("waits", filters))
        for query in choices
        for page in ("limit=1000", "limit=19&cursor=14", "format=csv")
    ]
    tails += [f"{t}format=parquet" for t in ("flows?", "flows?node=3&time=14&", "waits?", "value?")]
    tails += [f"paths?limit=20&cursor={cursor}" for cursor in (0, 15, 99999)]
    tails += [*WHOLE, "value?cursor=3", *(f"picture?{window}" for window in WINDOWS)]
    urls = [f"/networks/{network_id}/{part}" for part in ("definition", "expansion")]
    assert_same_when_large(caller, monkeypatch, urls + [f"/jobs/{job_id}/{t}" for t in tails])


@pytest.mark.parametrize(
    "table", ["flows?", "flows?node=2&", "flows?arc=99&", "waits?", "value?", "prices?"]
)
def test_parquet_has_the_rows_of_the_pages(caller, monkeypatch, scratch, table):
    network = tangle(9)
    network["arcs"][0]["cost"] = 3
    url = f"/jobs/{caller.solved(network)[1]}/{table}"
    make_all_large(monkeypatch, 16)
    frame = pl.read_parquet(caller.get(f"{url}format=parquet").content)
    assert frame.to_dicts() == caller.get(f"{url}limit=1000").json()["items"]
    assert frame.height or ("arc=99" in table and "flow" in frame.columns)
    assert not any(scratch.iterdir())


def test_a_parquet_download_that_breaks_off_leaves_no_file(caller, monkeypatch, scratch):
    url = f"/jobs/{caller.solved(tangle(9))[1]}/flows?format=parquet"
    make_all_large(monkeypatch, 16)
    opened, open_path = [], Path.open

    def noting(path, *arguments, **options):
        opened.append(open_path(path, *arguments, **options))
        return opened[-1]

    monkeypatch.setattr(Path, "open", noting)

    async def hanging_up(scope, receive, send):
        async def send_headers(message):
            if message.get("body"):
                raise ConnectionResetError
            await send(message)

        await caller.api(scope, receive, send_headers)

    with pytest.raises(ConnectionResetError):
        caller.get(url, hanging_up)
    assert not any(scratch.iterdir())
    assert {file.closed for file in opened} == {True}


def test_parquet_without_a_temporary_folder_is_refused_in_words(caller, monkeypatch, scratch):
    url = f"/jobs/{caller.solved(tangle(9))[1]}/flows?format=parquet"
    make_all_large(monkeypatch, 16)
    scratch.rmdir()
    assert "TMPDIR" in problem(caller.get(url), 503, "storage_unavailable")["detail"]


@pytest.mark.parametrize("units", [2, 4], ids=["fleet", "infeasible"])
def test_a_timetable_s_answers_are_the_same_when_large(caller, monkeypatch, units):
    table = TABLE | {"trips": [TABLE["trips"][0] | {"units": units}, TABLE["trips"][1]]}
    timetable = read_timetable(table, {}, None, Reading(caller.settings))
    found = plan_fleet(timetable, Rules(), catalog.find("auto"), 10**6, lambda _: None)
    with caller.writing() as session:
        row = queries.add(session, TimetableRow, timetables.prepare(timetable, b"", None))
    records = dict(zip(("network", "result", "plan"), found[:3], strict=True))
    job_id = caller.succeeded(records, timetable_id=row.id)
    tails = (*WHOLE, "fleet?format=csv", "fleet?format=gtfs", "picture?start=25200&end=27000")
    assert_same_when_large(caller, monkeypatch, [f"/jobs/{job_id}/{tail}" for tail in tails])


def test_a_small_job_needs_no_helper_and_stores_nothing_more(caller):
    network_id, job_id = caller.solved(PAPER)
    for tail in (*WHOLE, "paths", "flows?node=1", "waits?time=2"):
        caller.get(f"/jobs/{job_id}/{tail}")
    caller.get(f"/networks/{network_id}/expansion").raise_for_status()
    assert not caller.helped
    assert not caller.pieces


def test_a_page_reads_a_few_blocks_and_whole_work_is_done_once(caller, monkeypatch):
    make_all_large(monkeypatch, 64)
    network = line({"lower": 1, "transit": 1}, {"transit": 1}, horizon=3000)
    network["arcs"].append({"from": "0", "to": "2", "lower": 1, "transit": 2000})
    _, job_id = caller.solved(network)
    for query in (
        *("flows?", "flows?node=1", "flows?arc=1", "flows?time=2500", "flows?node=1&time=1500"),
        *("value?", "paths?"),
    ):
        caller.get(f"/jobs/{job_id}/{query}").raise_for_status()
        for cursor in (0, 2900):
            caller.forget()
            caller.get(f"/jobs/{job_id}/{query}&limit=2&cursor={cursor}").raise_for_status()
            assert not caller.helped, query
            assert caller.pieces.total() <= 6, query


@pytest.mark.parametrize("window", ["start=1500&end=1510", "start=1500&end=1510&node=1"])
def test_a_narrow_window_reads_a_few_blocks(caller, monkeypatch, window):
    make_all_large(monkeypatch, 64)
    _, job_id = caller.solved(line({"lower": 1, "transit": 1}, {"transit": 1}, horizon=3000))
    first = caller.get(f"/jobs/{job_id}/picture?{window}").raise_for_status()
    caller.forget()
    monkeypatch.setattr(caller, "compute", lambda function, *arguments: function(*arguments))
    assert caller.get(f"/jobs/{job_id}/picture?{window}").content == first.content
    assert all(part.startswith("derived/") for part in caller.pieces)
    assert caller.pieces.total() <= 12


def test_a_large_result_through_real_helpers(server):
    job = server.job(server.submit(line({"lower": 2}, {}, horizon=49_999)), wait=240)
    url = f"/jobs/{job['id']}"
    page = server.http.get(f"{url}/flows?node=2&cursor=49999").json()
    assert (page["total"], page["next"], page["items"][0]["depart"]) == (50_000, None, 49_999)
    assert len(server.http.get(f"{url}/result").json()["flows"]) == 100_000
    assert server.http.get(f"{url}/paths?cursor=49999").json()["items"][0]["amount"] == 2
    assert "From time 7 to 7" in server.http.get(f"{url}/picture?start=5&end=9").text
    expansion = server.http.get(f"/networks/{job['network_id']}/expansion").json()
    assert expansion["reduced"]["arcs"] == 100_000


def test_a_kept_feed_comes_back_with_its_name(server):
    feed = BytesIO()
    with zipfile.ZipFile(feed, "w") as archive:
        for name, text in FEED.items():
            archive.writestr(name, text)
    stored = server.http.post("/timetables", files={"file": feed.getvalue()}).json()
    job = server.job(server.submit(timetable_id=stored["id"]), wait=240)
    first, again = (server.http.get(f"/jobs/{job['id']}/fleet?format=gtfs") for _ in range(2))
    assert first.content == again.content
    assert zipfile.ZipFile(BytesIO(again.content)).testzip() is None
    assert "gtfs-2027-03-01.zip" in again.headers["content-disposition"]


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_large_result_can_be_fetched_when_no_file_can_grow(tmp_path):
    with Server(tmp_path) as server:
        job = server.job(server.submit(line({"lower": 2}, {}, horizon=49_999)), wait=240)
        server.http.get(f"/jobs/{job['id']}/summary").raise_for_status()
        size = server.log.stat().st_size + 20_000  # The log must go on.
        for process in (psutil.Process(server.process.pid), *server.children()):
            process.rlimit(psutil.RLIMIT_FSIZE, (size, size))
        assert len(server.http.get(f"/jobs/{job['id']}/result").json()["flows"]) == 100_000
        assert server.http.get(f"/jobs/{job['id']}/flows?time=7").json()["total"] == 2
        assert any("not kept" in event["message"] for event in server.events())
