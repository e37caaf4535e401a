"""Timetables the size of a city, through HTTP: their time and memory, and how the time grows."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from benchmarks import timetables
from benchmarks.fleet import peak_megabytes, plan, read, stored
from benchmarks.measure import print_machine, print_table, running, timed
from benchmarks.timetables import Files

_COUNT = {"objective": "vehicles"}


def measure(files: Files, rules: dict[str, Any], repeats: int = 1) -> tuple[int, int, float, int]:
    """Trips, vehicles, the least seconds of the job, and megabytes; on a server of its own."""
    with running(workers=1) as server:
        plan(server, stored(server, timetables.one_way_feed(3600, 1))["id"], {})
        timetable = stored(server, files)
        seconds, job = min(
            (timed(plan, server, timetable["id"], rules) for _ in range(repeats)),
            key=lambda timing: timing.seconds,
        )
        return timetable["trip_count"], job["value"], seconds, peak_megabytes(server)


def large_days(data: Path | None, seed: int, only: str, plans: bool) -> Iterator[list[str]]:
    days = [
        (
            "Rides with places of their own, 10 minutes",
            timetables.scattered_rides(100_000, seed),
            10,
        ),
        ("One-way routes every 3 s", timetables.one_way_feed(3, seed), None),
    ]
    if data:
        parts = {"file": "manhattan_taxis_2013.csv.gz", "places": "manhattan_places.csv"}
        taxis = {part: (name, (data / name).read_bytes()) for part, name in parts.items()}
        days.insert(0, ("Manhattan's taxis", taxis, None))
    for name, files, minutes in (day for day in days if only in day[0]):
        row = []
        for rules in (_COUNT, {}) if plans else (_COUNT,):
            trips, vehicles, seconds, megabytes = measure(
                files, rules | {"max_empty_minutes": minutes}
            )
            row += [f"{seconds:.1f}", f"{megabytes:,}"]
        yield [name, f"{trips:,}", f"{vehicles:,}", *row]


def growth(data: Path | None, seed: int, only: str) -> Iterator[list[str]]:
    series = {"One-way routes": [timetables.one_way_feed(every, seed) for every in (600, 60, 6)]}
    if data:
        for name, days in (("cairns_2014", (4, 36, 360)), ("hart_tampa_2018", (3, 30))):
            feed = read((data / f"{name}.zip").read_bytes())
            series[f"{name}, day after day"] = [timetables.day_after_day(feed, k) for k in days]
    for name, sizes in (each for each in series.items() if only in each[0]):
        before = None
        for files in sizes:
            trips, _, seconds, _ = measure(files, {}, 1 if before else 3)
            yield [
                name,
                f"{trips:,}",
                f"{seconds:.2f}",
                f"{seconds / before:.1f}" if before else "",
            ]
            before = seconds


def main(
    large: bool = True,
    growing: bool = True,
    plans: Annotated[bool, typer.Option(help="Of the large days, beside the count.")] = True,
    only: Annotated[str, typer.Option(help="Rows whose name holds this.")] = "",
    seed: int = 1,
) -> None:
    """Seconds from `POST /solve` to the job's end. Linux only.

    The real timetables are taken from `data` under MINFLOW_TEST_DATA.
    """
    print_machine()
    data = Path(folder) / "data" if (folder := os.environ.get("MINFLOW_TEST_DATA")) else None
    if large:
        header = ["Day", "trips", "vehicles", "count, s", "MB", "default plan, s", "MB"]
        print_table(header if plans else header[:-2], large_days(data, seed, only, plans))
    if growing:
        print_table(
            ["Default plan", "trips", "seconds", "times the last"], growth(data, seed, only)
        )


if __name__ == "__main__":
    typer.run(main)
