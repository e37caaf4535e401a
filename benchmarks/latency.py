"""How long the paper's example takes: from a first start, a later one, and on a warm server."""

import os
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import typer

from benchmarks.measure import print_machine, print_table, timed
from tests.support.networks import PAPER
from tests.support.server import Server


def main(repeats: int = 200) -> None:
    print_machine()
    rows = []
    with TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "kernels"))
        for start in ("First start, compiling", "Later start"):
            began = perf_counter()
            with Server(Path(folder)) as server:
                assert server.solve(PAPER)["value"] == 14
                rows.append((f"{start}, to the first answer", f"{perf_counter() - began:.1f} s"))
                warm = [timed(server.solve, PAPER).seconds * 1000 for _ in range(repeats)]
    rows.append(("`POST /solve` to the result, median", f"{statistics.median(warm):.1f} ms"))
    rows.append(("The same, 99th percentile", f"{statistics.quantiles(warm, n=100)[-1]:.1f} ms"))
    print_table(["The paper's example", "time"], rows)


if __name__ == "__main__":
    typer.run(main)
