"""One place for a job to run: a warm solver process, and the watch over it."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from time import monotonic

from sqlmodel import Session

from app.errors import StorageError
from app.jobs import metrics
from app.jobs.process import Failed, Idle, Report, SolverProcess
from app.jobs.progress import ProgressRecorder
from app.jobs.run import time_limit
from app.settings import Settings
from app.store import jobs
from app.store.database import Database

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.1
_SHORTEST_TICK_SECONDS = 0.001
_PAUSE_SECONDS = 1.0


class Slot:
    def __init__(self, settings: Settings, database: Database, stopping: threading.Event) -> None:
        self._settings, self._database, self._stopping = settings, database, stopping
        self._process: SolverProcess | None = None
        self.is_broken = False  # Its last solver process did not start.
        self.last_beat = monotonic()

    def beat(self) -> None:
        """Note that the slot has just run a job, looked for one, or is about to be able to."""
        self.last_beat = monotonic()

    def warm_up(self) -> bool:
        """Wait until a solver process is ready. False if the slot is to stop first."""
        if self._process and self._process.is_alive():
            return not self._stopping.is_set()
        self.close()
        while not self._stopping.is_set():
            try:
                self._process = self._process or SolverProcess(self._settings)
                report = self._process.report(_TICK_SECONDS)
            except OSError as error:
                report = Failed("solver_died", str(error))
            if not self.is_broken:
                self.beat()
            if isinstance(report, Idle):
                self.is_broken = False
                return True
            if isinstance(report, Failed):
                logger.error("A solver process did not start. %s", report.detail)
                self.is_broken = True
                self.close()
                self._stopping.wait(_PAUSE_SECONDS)
        return False

    def run(self, claim: jobs.Claim) -> None:
        """Run a job until it has ended, or is no longer this slot's to run. Warm up first."""
        assert self._process is not None
        began, ids = monotonic(), {"job_id": claim.job_id, "attempt": claim.attempt}
        logger.info("job started", extra=ids)
        ending = self._watch(self._process, claim)
        if isinstance(ending, Idle):
            outcome = ending.outcome or "withdrawn"
        else:
            self.close()  # First, as the child may hold the database's lock.
            outcome = ending.code if ending else "handed_back"
            self._persist(lambda session: self._record(session, claim, ending))
        metrics.OUTCOMES.labels(outcome).inc()
        summary = {"outcome": outcome, "seconds": round(monotonic() - began, 3)}
        logger.info("job ended", extra=ids | summary)

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None

    def _watch(self, process: SolverProcess, claim: jobs.Claim) -> Report | None:
        """How the attempt ends; None if the slot is to stop."""
        process.begin(claim)
        recorder, limit = ProgressRecorder(self._database, claim), time_limit(self._settings, claim)
        while True:
            # A short job ends within the first tick, and so costs no query for its progress.
            report = process.report(min(_TICK_SECONDS, max(limit, _SHORTEST_TICK_SECONDS)))
            stages, now = process.board.stages(), monotonic()
            self.beat()
            if report is not None:
                for stage, (start, end) in zip(
                    stages, pairwise([*stages.values(), now]), strict=True
                ):
                    metrics.STAGE_SECONDS.labels(stage).observe(end - start)
                if isinstance(report, Failed) and not stages:  # It died before it saw the job.
                    return report._replace(may_pass=True)
                return report
            if now - stages.get("expand", now) >= limit:  # The loading of kernels does not count.
                is_ceiling = limit == self._settings.max_solve_seconds
                name = "MINFLOW_MAX_SOLVE_SECONDS" if is_ceiling else "`time_limit_seconds`"
                return Failed(
                    "time_limit", f"The solve took more than its {limit:g} s. Raise {name}."
                )
            if self._stopping.is_set():
                return None
            with suppress(StorageError):  # The solve can go on without the database.
                with self._database.reading() as session:
                    is_held = jobs.is_held(session, claim)
                if not is_held:
                    self.close()
                    return Idle()
            recorder.note(process.board.status(process.standing))

    def _record(self, session: Session, claim: jobs.Claim, failure: Failed | None) -> None:
        if failure is None:
            jobs.hand_back(session, claim)
        elif failure.may_pass:
            jobs.lose(session, claim, self._settings.max_attempts, failure.code, failure.detail)
        else:
            jobs.fail(session, claim, failure.code, failure.detail)

    def _persist(self, write: Callable[[Session], None]) -> None:
        """Try until the database takes it. If the slot stops first, recovery finds the job."""
        while True:
            try:
                with self._database.writing() as session:
                    return write(session)
            except StorageError as error:
                logger.error("%s", error)
                if self._stopping.wait(_PAUSE_SECONDS):
                    return None
