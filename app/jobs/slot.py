"""One place for a job to run: a warm solver process, and the watch over it."""

import logging
import math
import threading
from time import monotonic

from app.jobs.process import Entered, Failed, Idle, SolverProcess
from app.settings import Settings
from app.store import jobs
from app.store.database import Database

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.1
_RESTART_PAUSE_SECONDS = 1.0


class Slot:
    def __init__(self, settings: Settings, database: Database, stopping: threading.Event) -> None:
        self._settings, self._database, self._stopping = settings, database, stopping
        self._process: SolverProcess | None = None

    def warm_up(self) -> bool:
        """Wait until a solver process is ready. False if the slot is to stop first."""
        if self._process and self._process.is_alive():
            return not self._stopping.is_set()
        self.close()
        while not self._stopping.is_set():
            self._process = self._process or SolverProcess(self._settings)
            report = self._process.report(_TICK_SECONDS)
            if isinstance(report, Idle):
                return True
            if isinstance(report, Failed):
                logger.error("A solver process did not start. %s", report.detail)
                self.close()
                self._stopping.wait(_RESTART_PAUSE_SECONDS)
        return False

    def run(self, claim: jobs.Claim) -> None:
        """Run a job until it has ended, or is no longer this slot's to run. Warm up first."""
        assert self._process is not None
        finished = False
        try:
            finished = self._watch(self._process, claim)
        finally:
            if not finished:
                self.close()

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None

    def _watch(self, process: SolverProcess, claim: jobs.Claim) -> bool:
        """True if the child came to the job's end by itself, and so can take another."""
        process.begin(claim)
        stage = recorded = "prepare"
        deadline, next_look = math.inf, monotonic() + _TICK_SECONDS
        while True:
            report = process.report(max(0, min(next_look, deadline) - monotonic()))
            if isinstance(report, Idle):
                return True
            if isinstance(report, Entered):
                stage = report.stage
                # The clock starts once the kernels are compiled.
                if claim.time_limit_seconds and stage != "prepare":
                    deadline = min(deadline, monotonic() + claim.time_limit_seconds)
            elif isinstance(report, Failed):
                self._end(claim, report)
                return False
            if monotonic() >= deadline:
                detail = (
                    f"The solve took more than its {claim.time_limit_seconds:g} s. "
                    "Raise `time_limit_seconds` or leave it out."
                )
                self._end(claim, Failed("time_limit", detail))
                return False
            if self._stopping.is_set():
                self._end(claim, None)
                return False
            if monotonic() >= next_look:
                # A short job never gets here, and so costs no writes for its progress.
                with self._database.reading() as session:
                    held = jobs.is_held(session, claim)
                if not held:
                    return _settles(process)
                if stage != recorded:
                    with self._database.writing() as session:
                        jobs.record_stage(session, claim, stage)
                    recorded = stage
                next_look = monotonic() + _TICK_SECONDS

    def _end(self, claim: jobs.Claim, failure: Failed | None) -> None:
        """Kill the child, which may hold the database's lock; then fail or hand back the job."""
        self.close()
        with self._database.writing() as session:
            if failure and not self._stopping.is_set():
                jobs.fail(session, claim, *failure)
            else:
                jobs.hand_back(session, claim)


def _settles(process: SolverProcess) -> bool:
    """Whether the child is about to say that it is done, as it is just after storing a result."""
    limit = monotonic() + _TICK_SECONDS
    while isinstance(report := process.report(max(0, limit - monotonic())), Entered):
        pass
    return isinstance(report, Idle)
