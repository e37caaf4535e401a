"""What hands queued jobs to slots. The database decides which kind there is."""

import logging
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import timedelta

from sqlmodel import Session

from app.errors import StorageError, UnhealthyError
from app.jobs.endings import Endings
from app.jobs.slot import Slot
from app.settings import Settings
from app.store import jobs
from app.store.database import Database
from app.store.tables import now

logger = logging.getLogger(__name__)

_SWEEP_SECONDS = 60


class Dispatcher(ABC):
    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings, self.database, self.endings = settings, database, Endings()
        self.stopping = threading.Event()
        self.slots = [Slot(settings, database, self.stopping) for _ in range(settings.workers)]
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        tasks = self._tasks() if self.slots else []
        if self.settings.retention_seconds:
            tasks.append(self._sweep)
        self._threads = [threading.Thread(target=task, daemon=True) for task in tasks]
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Hand the running jobs back to the queue, and end the solver processes."""
        self.stopping.set()
        self.wake()
        for thread in self._threads:
            thread.join()
        for slot in self.slots:
            slot.close()
        self.endings.close()

    def check_health(self, session: Session) -> None:
        """Raise `UnhealthyError` if jobs cannot run."""
        if self.stopping.is_set() or not all(thread.is_alive() for thread in self._threads):
            raise UnhealthyError("The dispatcher has stopped. Restart the server.")
        if self.slots and all(slot.is_broken for slot in self.slots):
            raise UnhealthyError("The solver process does not start. See the server's log.")
        if jobs.count_queued(session) and not self._has_workers(session):
            raise UnhealthyError("Jobs are queued and no worker is alive. Start `minflow worker`.")

    def poll_interval(self, waited: float) -> float:
        """How soon to look at a job again, as its end in another process is not announced."""
        if self.slots and not self.database.is_postgres:
            return 1
        return min(0.01 + waited / 8, 0.5)

    @abstractmethod
    def enqueue(self, session: Session, job_id: str) -> None:
        """Called in the transaction that adds the job."""

    @abstractmethod
    def wake(self) -> None:
        """Called once that transaction is committed."""

    @abstractmethod
    def _tasks(self) -> list[Callable[[], None]]:
        """What runs the jobs, each in a thread, until `stopping` is set."""

    @abstractmethod
    def _has_workers(self, session: Session) -> bool: ...

    def _sweep(self) -> None:
        age, removed = self.settings.retention_seconds or 0, 1
        while not self.stopping.wait(0.05 if removed else min(_SWEEP_SECONDS, age / 2)):
            try:
                with self.database.writing() as session:
                    removed = jobs.remove_old(session, now() - timedelta(seconds=age))
            except StorageError as error:
                removed = 0
                logger.error("%s", error)
