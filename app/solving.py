"""Solves and plans for someone who is waiting: a small input does not wait for the compiler."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar

from app.errors import InvalidInputError
from app.fleet import planner
from app.fleet.planned import Planned
from app.fleet.rules import Rules
from app.fleet.shifting import planner as shifting
from app.fleet.timetable import Timetable
from app.fleet.watch import Watch
from app.flow import paths, solver
from app.flow.algorithms.catalog import ALGORITHMS, Algorithm
from app.flow.choices import Objective
from app.flow.compiler.partner import PARTNER, Task
from app.flow.compiler.preparation import if_compiled, interpreted
from app.flow.kernel import NotCompiledError
from app.flow.network import Network
from app.flow.progress import Gauge
from app.flow.result import Result

Answer = TypeVar("Answer")

# As plain Python, these mostly take less than the interpreter is allowed.
_FEW_COPIES = 5_000
_FEW_TRIPS = 200

_SEARCHES = planner.prepare_search, shifting.prepare


def solve(
    network: Network,
    algorithm: Algorithm,
    progress: solver.Progress,
    objective: Objective,
    gauge: Gauge | None = None,
) -> Result:
    def work(progress: solver.Progress) -> Result:
        return solver.solve(network, algorithm, progress, objective, gauge)

    return _promptly(work, progress) if network.copy_count <= _FEW_COPIES else work(progress)


def plan_fleet(
    timetable: Timetable,
    rules: Rules,
    algorithm: Algorithm,
    most_copies: int,
    progress: solver.Progress,
    watch: Watch,
) -> Planned:
    def work(progress: solver.Progress) -> Planned:
        return planner.plan_fleet(timetable, rules, algorithm, most_copies, progress, watch)

    # A search goes by the clock, and would find less if it ran slowly.
    searches = len(timetable.depots.names) > 1 or rules.shift_minutes
    is_small = len(timetable.trips.ids) <= _FEW_TRIPS and not searches
    return _promptly(work, progress) if is_small else work(progress)


def get_ready() -> None:
    """Load the kernels that most jobs need; or have them compiled, without waiting for that."""
    default = partial(solver.prepare, ALGORITHMS["auto"], False)
    try:
        if_compiled(default)
    except NotCompiledError:
        for task in (default, planner.prepare, *_SEARCHES, paths.prepare):
            PARTNER.ask(task)


def compile_all() -> Iterator[str]:
    """Compile every kernel, and name each algorithm as it is done."""
    others: list[Task] = [
        solver.prepare_objectives,
        planner.prepare,
        *_SEARCHES,
        paths.prepare,
    ]
    for task in others:  # The partner begins at the other end.
        PARTNER.ask(task)
    for algorithm in ALGORITHMS.values():
        for wide in (False, True):
            solver.prepare(algorithm, wide)
        yield algorithm.name
    for task in others:
        task()


def _promptly(work: Callable[[solver.Progress], Answer], progress: solver.Progress) -> Answer:
    """With machine code if there is any; else as plain Python; and if that fails, by compiling."""
    with suppress(NotCompiledError):
        return if_compiled(partial(work, progress))

    def after_preparing(stage: solver.Stage) -> None:
        if stage != "prepare":
            progress(stage)

    # The stages are told afterwards, so that a time limit does not count this slow try.
    stages: list[solver.Stage] = []
    try:
        answer = interpreted(partial(work, stages.append))
    except InvalidInputError:
        raise
    except Exception:
        return work(after_preparing)
    for stage in stages:
        after_preparing(stage)
    return answer
