"""What a command is doing, on standard error: a spinner on a terminal, or else a rare line."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from app.fleet.timetable import clock
from app.fleet.watch import Standing
from app.fleet.words import count
from app.flow.compiler import activity
from app.flow.progress import Bounds, Gauge

_TICK_SECONDS = 0.1
_SECONDS_BETWEEN_LINES = 15
_COMPILING = "Compiling the solver, which is done once after an install"
_STAGES = {
    "read": "Reading",
    "prepare": "Loading the solver",
    "expand": "Expanding over time",
    "solve": "Solving",
    "search": "Searching for a better plan",
    "verify": "Checking the proof",
    "write": "Writing",
}


class Status:
    """The work tells it how things stand, and another thread puts that in words."""

    def __init__(self) -> None:
        self.gauge, self.is_compiling = Gauge(), False
        self._stage = "read"
        self._standing: Standing | None = None

    def enter(self, stage: str) -> None:
        self._stage = stage

    def note(self, standing: Standing) -> None:
        self._standing = standing

    @contextmanager
    def compiling(self) -> Iterator[None]:
        self.is_compiling = True
        try:
            yield
        finally:
            self.is_compiling = False

    def in_words(self) -> str:
        if self.is_compiling:
            return _COMPILING
        if self._standing and self._stage in ("solve", "search"):
            verb = "Searching" if self._stage == "search" else "Solving"
            return f"{verb}: {_standing_in_words(self._standing)}"
        if self._stage == "solve" and (bounds := self.gauge.read()):
            return f"Solving: {_bounds_in_words(bounds)}"
        return _STAGES[self._stage]


@contextmanager
def status_shown() -> Iterator[Status]:
    status, console, done = Status(), Console(stderr=True), threading.Event()
    show = _spin if console.is_terminal else _write_lines
    shower = threading.Thread(target=show, args=(status, console, done), daemon=True)
    # Python would hold Ctrl-C until a kernel returns; the default action ends the process at once.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    shower.start()
    try:
        with activity.observed("compiling", status.compiling):
            yield status
    finally:
        done.set()
        shower.join()
        signal.signal(signal.SIGINT, handler)


def _spin(status: Status, console: Console, done: threading.Event) -> None:
    columns = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, auto_refresh=False) as bar:
        console.show_cursor()
        task = bar.add_task(status.in_words())
        while not done.wait(_TICK_SECONDS):
            bar.update(task, description=status.in_words(), refresh=True)


def _write_lines(status: Status, console: Console, done: threading.Event) -> None:
    began = last_line = monotonic()
    has_compiled = False
    while not done.wait(_TICK_SECONDS):
        is_news = status.is_compiling and not has_compiled
        has_compiled |= is_news
        if is_news or monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = monotonic()
            print(f"after {last_line - began:.0f} s: {status.in_words()}", file=console.file)


def _bounds_in_words(bounds: Bounds) -> str:
    if bounds.upper is None:
        least = f"at least {bounds.lower:,}, and " * bool(bounds.lower)
        return f"{least}no flow yet, with {count(bounds.unmet, 'unit')} still to route"
    if bounds.lower == bounds.upper:
        return f"the minimum is {bounds.upper:,}"
    return f"the minimum is between {bounds.lower:,} and {bounds.upper:,}"


def _standing_in_words(standing: Standing) -> str:
    if standing.vehicles is None:
        return f"no plan yet, and at least {count(standing.least_vehicles, 'vehicle')}"
    text = f"{count(standing.vehicles, 'vehicle')} (bound {standing.least_vehicles:,})"
    if standing.cost is not None:
        text += f", cost {standing.cost:,.0f}"
        if standing.least_cost is not None:
            text += f" (bound {standing.least_cost:,.0f})"
    elif standing.empty_seconds is not None:
        empty, least = (
            clock(s or 0) for s in (standing.empty_seconds, standing.least_empty_seconds)
        )
        text += f", {empty} empty (bound {least})"
    elif standing.least_cost is not None:
        text += f", cost at least {standing.least_cost:,.0f}"
    return text
