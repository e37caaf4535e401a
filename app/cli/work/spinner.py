"""Progress on the command line."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from app.fleet.watch import Standing
from app.fleet.words import count

_ACTIVITY = {
    "prepare": "Loading the solver (the first run compiles it)",
    "expand": "Expanding over time",
    "solve": "Solving",
    "search": "Searching for a better plan",
    "verify": "Checking the proof",
}


class Spinner:
    """Call it with each stage as that begins."""

    def __init__(self, bar: Progress) -> None:
        self._bar, self._task = bar, bar.add_task("Reading")

    def __call__(self, stage: str) -> None:
        self._bar.update(self._task, description=_ACTIVITY[stage], refresh=True)

    def show_search(self, standing: Standing) -> None:
        self._bar.update(self._task, description=search_in_words(standing))


def search_in_words(standing: Standing) -> str:
    if standing.vehicles is None:
        return f"Searching for a plan, of at least {count(standing.least_vehicles, 'vehicle')}"
    text = f"Searching: {count(standing.vehicles, 'vehicle')} (bound {standing.least_vehicles:,})"
    if standing.cost is not None:
        text += f", cost {standing.cost:,.0f}"
        if standing.least_cost is not None:
            text += f" (bound {standing.least_cost:,.0f})"
    return text


@contextmanager
def stages_shown() -> Iterator[Spinner]:
    """A spinner that names the stage, if standard error is a terminal."""
    console = Console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    # Python would hold Ctrl-C until a kernel returns; the default action ends the process at once.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        with Progress(
            *columns, console=console, transient=True, disable=not console.is_terminal
        ) as bar:
            console.show_cursor()
            yield Spinner(bar)
    finally:
        signal.signal(signal.SIGINT, handler)
