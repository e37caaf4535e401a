"""Shifts on real feeds: the vehicles that they save, how soon, and how much they move."""

import json
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from app.fleet.planner import plan_fleet
from app.fleet.rules import Rules
from app.fleet.watch import Standing, Watch
from app.flow.algorithms.catalog import ALGORITHMS
from app.formats.timetables.reader import read_timetable
from app.formats.upload import Reading, Upload
from app.settings import Settings
from benchmarks.measure import print_machine, print_table, timed

_RULES = {"layover_minutes": 5, "max_empty_minutes": 30, "shift_minutes": 2}


def measure(path: Path, rules: Rules) -> list[Any]:
    settings, told = Settings(), list[Standing]()
    timetable = read_timetable(Upload(path.name, path.read_bytes()), {}, None, Reading(settings))

    def plan(rules: Rules, watch: Watch) -> Any:
        return plan_fleet(
            timetable, rules, ALGORITHMS["auto"], settings.max_copies, watch=watch
        ).plan

    plan(Rules(objective="vehicles", shift_minutes=1, search_seconds=0), Watch())  # for the kernels
    seconds, found = timed(lambda: plan(rules, Watch(told.append)))
    best = next(standing for standing in told if standing.vehicles == found.vehicles)
    shifts = found.shifts
    counts = len(shifts.minutes), shifts.unshifted, found.vehicles, shifts.fewest
    moved = np.count_nonzero(shifts.minutes), np.abs(shifts.minutes).sum()
    times = f"{best.seconds:.2f}", f"{seconds:.1f}"
    return [path.name.split(".")[0], *(f"{each:,}" for each in (*counts, *moved)), *times]


def main(
    feeds: Annotated[list[Path], typer.Argument(help="GTFS zips.")],
    rules: Annotated[str, typer.Option(help=f"JSON, beside {json.dumps(_RULES)}.")] = "{}",
) -> None:
    """The seconds to the best are those of the search, and the others those of the whole plan."""
    print_machine()
    counts = "trips", "unshifted", "found", "bound", "trips moved", "minutes"
    print_table(
        ["Timetable", *counts, "seconds to best", "seconds"],
        (measure(path, Rules.of(_RULES | json.loads(rules))) for path in feeds),
    )


if __name__ == "__main__":
    typer.run(main)
