"""Plans through HTTP beside LEMON's network simplex, and the import of a large feed."""

import statistics
from pathlib import Path
from typing import Annotated, Any

import typer

from app.fleet.day import select_day
from app.fleet.rules import Rules
from app.fleet.timetable import Timetable
from app.formats.timetables.reader import read_timetable
from app.formats.upload import Reading, Upload
from app.settings import Settings
from benchmarks import cost_peers, timetables
from benchmarks.fleet_peer import time_space_network
from benchmarks.measure import memory, print_machine, print_table, running, timed
from benchmarks.timetables import Files
from tests.support.server import Server


def read(feed: bytes) -> Timetable:
    return read_timetable(Upload("feed.zip", feed), {}, None, Reading(Settings()))


def stored(server: Server, files: Files) -> dict[str, Any]:
    return dict(server.http.post("/timetables", files=files).raise_for_status().json())


def plan(server: Server, timetable_id: str, rules: dict[str, Any]) -> dict[str, Any]:
    """The job, once it has ended with a proven plan."""
    job = server.job(server.submit(timetable_id=timetable_id, rules=rules), 60)
    while job["status"] in ("queued", "running"):
        job = server.job(job["id"], 60)
    assert job["outcome"] == "optimal", job
    return dict(job)


def peak_megabytes(server: Server) -> int:
    """The peaks of the server and of each of its children, added up."""
    return sum(memory(process.pid) for process in (server.process, *server.children())) // 10**6


def compare(server: Server, name: str, files: Files, repeats: int, or_tools: bool) -> list[Any]:
    timetable_id = stored(server, files)["id"]
    fleet = server.http.get(f"/jobs/{plan(server, timetable_id, {})['id']}/fleet").json()
    problem, vehicle = time_space_network(select_day(read(files["file"][1]), Rules()))
    turns = [
        (
            cost_peers.lemon("network_simplex", problem),
            timed(plan, server, timetable_id, {"objective": "vehicles"}),
            timed(plan, server, timetable_id, {}),
        )
        for _ in range(repeats)
    ]
    assert divmod(turns[0][0].value, vehicle) == (fleet["vehicles"], fleet["empty_seconds"])
    lemon, count, ours = (
        statistics.median(t.seconds for t in each) for each in zip(*turns, strict=True)
    )
    times = [count, ours, lemon, *([cost_peers.or_tools(problem).seconds] if or_tools else [])]
    sizes = f"{fleet['trip_count']:,}", f"{fleet['vehicles']:,}"
    return [name, *sizes, *(f"{seconds:.2f}" for seconds in times), f"{lemon / ours:.1f}"]


def main(
    feeds: Annotated[list[Path] | None, typer.Argument(help="GTFS zips.")] = None,
    stop_times: Annotated[int, typer.Option(help="Of the generated feed; 0 skips it.")] = 5_000_000,
    repeats: int = 3,
    seed: int = 1,
    or_tools: Annotated[bool, typer.Option(help="Also run it once, which takes minutes.")] = False,
) -> None:
    """Seconds from `POST /solve` to the job's end, with default rules. Linux only."""
    print_machine()
    days = {feed.stem: {"file": (feed.name, feed.read_bytes())} for feed in feeds or ()}
    days["One-way routes"] = timetables.one_way_feed(600, seed)
    days["Routes at random times"] = timetables.long_feed(250_000, seed)
    with running() as server:
        header = ["Feed", "trips", "vehicles", "count", "default plan", "LEMON"]
        print_table(
            [*header, *["OR-Tools"] * or_tools, "LEMON / default plan"],
            (compare(server, name, files, repeats, or_tools) for name, files in days.items()),
        )
    if stop_times:
        files = timetables.long_feed(stop_times, seed)
        with running() as server:
            seconds, created = timed(stored, server, files)
            trips = created["trip_count"]
            print(
                f"\n{stop_times:,} stop times ({trips:,} trips) import in {seconds:.1f} s", end=""
            )
            largest = max(memory(child.pid) for child in server.children()) // 10**6
            print(f", with {largest} MB in the helper and {peak_megabytes(server)} MB in all.")


if __name__ == "__main__":
    typer.run(main)
