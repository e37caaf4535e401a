"""`date: peak` beside planning each of a feed's distinct days, in processor time."""

from functools import partial
from pathlib import Path
from time import process_time
from typing import Annotated, Any

import typer

from app.fleet.calendar import iso
from app.fleet.plan import Plan
from app.fleet.planner import plan_fleet, prepare
from app.fleet.rules import PEAK
from app.fleet.timetable import Timetable
from app.flow.algorithms import catalog
from app.formats.paths import read_path
from app.formats.plans.schema import read_rules
from app.formats.timetables.reader import read_timetable
from app.formats.upload import Reading
from app.settings import Settings
from benchmarks.measure import print_machine, print_table


def timed_plan(timetable: Timetable, objective: str, repeats: int, date: str) -> tuple[float, Plan]:
    """The least of the times."""
    rules, times = read_rules({"objective": objective, "date": date}), []
    for _ in range(repeats):
        start = process_time()
        plan = plan_fleet(timetable, rules, catalog.find("auto"), Settings().max_copies).plan
        times.append(process_time() - start)
    assert plan is not None
    return min(times), plan


def measure(path: Path, objective: str, repeats: int) -> list[Any]:
    timetable = read_timetable(read_path(path), {}, None, Reading(Settings()))
    plan_of = partial(timed_plan, timetable, objective, repeats)
    seconds, peak = plan_of(PEAK)
    assert peak.survey is not None
    apart, plans = zip(*(plan_of(iso(date)) for date in peak.survey.first_date), strict=True)
    assert [plan.vehicles for plan in plans] == peak.survey.vehicles.tolist()
    sizes = f"{peak.survey.date_count.sum():,}", len(plans), f"{peak.vehicles:,}"
    return [path.stem, *sizes, f"{seconds:.3f}", f"{sum(apart):.3f}", f"{seconds / sum(apart):.2f}"]


def main(
    feeds: Annotated[list[Path], typer.Argument(help="GTFS feeds.")],
    objective: str = "empty_running",
    repeats: int = 3,
) -> None:
    """Each day's count is held to that of its own plan."""
    print_machine()
    prepare()
    print_table(
        ["Feed", "dates", "distinct days", "vehicles", "peak, s", "one by one, s", "ratio"],
        (measure(path, objective, repeats) for path in feeds),
    )


if __name__ == "__main__":
    typer.run(main)
