"""One solve of a very large network in this process: its stages, and its memory at their peak."""

import os
from typing import Any

import typer

from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS
from benchmarks.measure import memory, print_machine, print_table, reset_peak, workload

_SAMPLE_SCALE = 0.2
_STAGES = ("expand", "solve", "verify")


def main(family: str = "patrol", millions: float = 100, seed: int = 1) -> None:
    """Scales a workload to about so many `millions` of copies. Linux only."""
    print_machine()
    auto, pid = ALGORITHMS["auto"], os.getpid()
    sample = solver.solve(workload(family, _SAMPLE_SCALE, seed), auto).stats.arcs
    network = workload(family, _SAMPLE_SCALE * millions * 10**6 / sample, seed)
    idle = reset_peak(pid)
    result = solver.solve(network, auto)
    peak, copies, seconds = memory(pid), result.stats.arcs, result.stats.seconds
    times = [seconds[stage] for stage in _STAGES]
    row: list[Any] = [family, f"{copies:,}", result.value]
    row += [*(f"{time:.1f}" for time in (*times, sum(times))), f"{peak / 10**9:.2f}"]
    header = ["Family", "copies", "value", *(f"{stage}, s" for stage in (*_STAGES, "all"))]
    print_table([*header, "peak, GB", "bytes a copy"], [[*row, round((peak - idle) / copies)]])


if __name__ == "__main__":
    typer.run(main)
