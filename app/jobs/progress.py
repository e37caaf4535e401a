"""Keeps a running job's row up to date with its stage and its figures."""

import math
import threading
from contextlib import suppress
from time import monotonic
from typing import Any

from app.errors import StorageError
from app.fleet.watch import Standing
from app.jobs.board import Status
from app.store import jobs
from app.store.database import Database

_SECONDS_BETWEEN_FIGURES = 0.5


class ProgressRecorder:
    """Writes in a thread of its own: a wait for the database's lock must not hold up the watch.

    One write is under way at a time, so that an older one never lands on a newer.
    """

    def __init__(self, database: Database, claim: jobs.Claim) -> None:
        self._database, self._claim = database, claim
        self._recorded, self._recorded_at = Status(), -math.inf
        self._writer: threading.Thread | None = None

    def note(self, status: Status) -> None:
        """What is passed over now is written when it is noted again."""
        is_due = monotonic() - self._recorded_at >= _SECONDS_BETWEEN_FIGURES
        is_news = status.stage != self._recorded.stage or (is_due and status != self._recorded)
        if is_news and not (self._writer and self._writer.is_alive()):
            self._recorded, self._recorded_at = status, monotonic()
            self._writer = threading.Thread(target=self._write, args=[status], daemon=True)
            self._writer.start()

    def _write(self, status: Status) -> None:
        search = status.standing and _search(status.standing)
        figures = jobs.Figures(
            status.is_compiling, status.bounds and status.bounds._asdict(), search
        )
        with suppress(StorageError), self._database.writing() as session:
            jobs.record_progress(session, self._claim, status.stage, figures)


def _search(standing: Standing) -> dict[str, Any]:
    return {
        "seconds": round(float(standing.seconds), 1),
        "vehicles": None if standing.vehicles is None else int(standing.vehicles),
        "cost": _finite(standing.cost),
        "empty_seconds": standing.empty_seconds,
        "bounds": {
            "vehicles": int(standing.least_vehicles),
            "cost": _finite(standing.least_cost),
            "empty_seconds": standing.least_empty_seconds,
        },
    }


def _finite(cost: float | None) -> float | None:
    """JSON has no infinity."""
    return float(cost) if cost is not None and math.isfinite(cost) else None
