"""Repeating days and weeks through HTTP, beside the plan of the single day."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.formats.upload import Upload
from benchmarks.depots import plan
from benchmarks.measure import print_machine, print_table, running
from tests.support.server import Server


def measure(server: Server, path: Path) -> list[Any]:
    files, row = {"file": Upload(path.name, path.read_bytes())}, [path.stem]
    plan(server, {"objective": "vehicles"}, files=files)
    for repeat in ("none", "day", "week"):
        seconds, fleet = plan(server, {"repeat": repeat, "layover_minutes": 5}, files=files)
        row += [f"{fleet['vehicles']:,}", f"{seconds:.2f}"] if fleet else ["none", ""]
    return [*row, f"{fleet['trip_count']:,}" if fleet else ""]


def main(feeds: Annotated[list[Path], typer.Argument(help="GTFS zips.")]) -> None:
    """Vehicles, and seconds from `POST /solve` to the job's end, with layovers of 5 minutes."""
    print_machine()
    columns = ["one day", "s", "daily", "s", "weekly", "s", "trips a week"]
    with running() as server:
        print_table(["Feed", *columns], (measure(server, path) for path in feeds))


if __name__ == "__main__":
    typer.run(main)
