"""The dispatcher inside the server: a thread for each slot, claiming the oldest queued job."""

import logging
import threading

from app.errors import StorageError
from app.jobs.endings import Endings
from app.jobs.slot import Slot
from app.settings import Settings
from app.store import jobs
from app.store.database import Database

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.5  # for jobs that another process queued


class EmbeddedDispatcher:
    def __init__(self, settings: Settings, database: Database, endings: Endings) -> None:
        self._database, self._endings = database, endings
        self._stopping, self._queued = threading.Event(), threading.Event()
        self._threads = [
            threading.Thread(
                target=self._work, args=(Slot(settings, database, self._stopping),), daemon=True
            )
            for _ in range(settings.workers)
        ]

    def start(self) -> None:
        if self._threads:
            with self._database.writing() as session:
                jobs.recover(session)
        for thread in self._threads:
            thread.start()

    def wake(self) -> None:
        """Say that a job has been queued."""
        self._queued.set()

    def stop(self) -> None:
        """Hand the running jobs back to the queue, and end the solver processes."""
        self._stopping.set()
        self._queued.set()
        for thread in self._threads:
            thread.join()

    def _work(self, slot: Slot) -> None:
        claim = None
        while slot.warm_up():
            try:
                claim = claim or self._next_claim()
                if claim:
                    slot.run(claim)
                    self._endings.announce(claim.job_id)
                claim = None
            except StorageError as error:
                logger.error("%s Trying again.", error)
                self._stopping.wait(_POLL_SECONDS)
        slot.close()

    def _next_claim(self) -> jobs.Claim | None:
        self._queued.clear()
        with self._database.reading() as session:
            any_queued = jobs.has_queued(session)
        if not any_queued:
            self._queued.wait(_POLL_SECONDS)
            return None
        with self._database.writing() as session:
            return jobs.claim_next(session)
