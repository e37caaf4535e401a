"""How long a user waits: for help, for a first answer after an install, and from then on."""

import os
import random
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import typer

from benchmarks.measure import print_machine, print_table, running, timed
from benchmarks.workloads import bipartite
from tests.support.networks import PAPER, ROOT
from tests.support.server import Server

BUSES = ROOT / "examples/buses"
TABLES = {"places": BUSES / "places.csv", "depots": BUSES / "depots.csv"}
TWO_DEPOTS = TABLES | {"depots": BUSES / "two-depots.csv"}
LARGE = bipartite(random.Random(1), 0.1)


def minflow(*arguments: object) -> float:
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True)).seconds


def fleet(tables: dict[str, Path]) -> float:
    options = (f"--{name}={path}" for name, path in tables.items())
    return minflow("fleet", BUSES / "trips.csv", *options)


def solve_paper(server: Server) -> None:
    assert server.solve(PAPER)["value"] == 14


def solve_large(server: Server) -> None:
    assert server.job(server.submit(LARGE), wait=240)["outcome"] == "optimal"


def plan_buses(server: Server) -> None:
    paths = TABLES | {"file": BUSES / "trips.csv"}
    files = {name: path.read_bytes() for name, path in paths.items()}
    timetable = server.http.post("/timetables", files=files).raise_for_status().json()
    assert server.job(server.submit(timetable_id=timetable["id"]), wait=240)["value"] == 10


def from_start(ask: Callable[[Server], None]) -> float:
    began = perf_counter()
    with running() as server:
        ask(server)
        return perf_counter() - began


WAITS: dict[str, Callable[[], float]] = {
    "`minflow solve`, the paper's example": lambda: minflow("solve", ROOT / "examples/paper.json"),
    "`minflow fleet`, 114 trips": lambda: fleet(TABLES),
    "The same with two depots": lambda: fleet(TWO_DEPOTS),
    "A server's start and the paper's example": lambda: from_start(solve_paper),
    "A server's start and 114 trips": lambda: from_start(plan_buses),
    "A server's start and a network that needs machine code": lambda: from_start(solve_large),
}


def main(repeats: int = 300) -> None:
    print_machine()
    with TemporaryDirectory() as caches:

        def use_cache(name: str) -> None:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(caches, name))

        first = {}
        for number, (name, wait) in enumerate(WAITS.items()):
            use_cache(str(number))
            first[name] = wait()
        use_cache("full")
        compiling = minflow("compile")
        rows = [(name, f"{first[name]:.1f} s", f"{wait():.1f} s") for name, wait in WAITS.items()]
        print_table(["To the first answer", "after an install", "once compiled"], rows)
        with running() as server:
            both_halves = [timed(solve_paper, server).seconds for _ in range(2 * repeats)]
    warm = [1000 * each for each in both_halves[repeats:]]

    def command(*arguments: str) -> tuple[str, str]:
        median = statistics.median(minflow(*arguments) for _ in range(5))
        return f"`minflow {' '.join(arguments)}`", f"{median:.2f} s"

    rows = [
        *(command(*each.split()) for each in ("--version", "--help", "fleet --help")),
        ("`minflow compile`, for every algorithm", f"{compiling:.0f} s"),
        ("`POST /solve` to the result, warm, median", f"{statistics.median(warm):.1f} ms"),
        ("The same, 99th percentile", f"{statistics.quantiles(warm, n=100)[-1]:.1f} ms"),
    ]
    print_table(["Other waits", "time"], rows)


if __name__ == "__main__":
    typer.run(main)
