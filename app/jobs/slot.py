"""One place for a job to run: a warm solver process, and the watch over it."""

import logging
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from sqlmodel import Session

from app.errors import StorageError
from app.jobs import metrics
from app.jobs.process import Entered, Failed, Idle, SolverProcess
from app.settings import Settings
from app.store import jobs
from app.store.database import Database

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.1
_PAUSE_SECONDS = 1.0
_WITHDRAWN = Idle()


class Slot:
    def __init__(self, settings: Settings, database: Database, stopping: threading.Event) -> None:
        self._settings, self._database, self._stopping = settings, database, stopping
        self._process: SolverProcess | None = None
        self.is_broken = False  # Its last solver process did not start.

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

    def _watch(self, process: SolverProcess, claim: jobs.Claim) -> Idle | Failed | None:
        """How the attempt ends; None if the slot is to stop."""
        process.send(claim)
        stage = recorded = "prepare"
        has_begun = False
        since, deadline = monotonic(), math.inf
        next_look = since + _TICK_SECONDS
        while True:
            report = process.report(max(0, min(next_look, deadline) - monotonic()))
            if isinstance(report, Failed) and not has_begun:  # It died before it saw the job.
                return report._replace(may_pass=True)
            has_begun |= report is not None
            if report is not None and report != Entered("prepare"):
                metrics.STAGE_SECONDS.labels(stage).observe(monotonic() - since)
                if not isinstance(report, Entered):
                    return report
                stage, since = report.stage, monotonic()
                # The clock starts once the kernels are compiled.
                deadline = min(deadline, since + (claim.time_limit_seconds or math.inf))
            if monotonic() >= deadline:
                detail = (
                    f"The solve took more than its {claim.time_limit_seconds:g} s. "
                    "Raise `time_limit_seconds` or leave it out."
                )
                return Failed("time_limit", detail)
            if self._stopping.is_set():
                return None
            # A short job never gets here, and so costs no writes for its progress.
            if monotonic() >= next_look:
                with suppress(StorageError):  # The solve can go on without the database.
                    with self._database.reading() as session:
                        is_held = jobs.is_held(session, claim)
                    if not is_held:
                        return self._last_word(process)
                    if stage != recorded:
                        recorded = stage
                        self._record_stage(claim, stage)
                next_look = monotonic() + _TICK_SECONDS

    def _record_stage(self, claim: jobs.Claim, stage: str) -> None:
        """In a thread of its own: a wait for the database's lock must not hold up the watch."""

        def write() -> None:
            with suppress(StorageError), self._database.writing() as session:
                jobs.record_stage(session, claim, stage)

        threading.Thread(target=write, daemon=True).start()

    def _last_word(self, process: SolverProcess) -> Idle:
        """Keep a child that has just stored its result and is about to say so; kill any other."""
        limit = monotonic() + _TICK_SECONDS
        while isinstance(report := process.report(max(0, limit - monotonic())), Entered):
            pass
        if isinstance(report, Idle):
            return report
        self.close()
        return _WITHDRAWN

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
