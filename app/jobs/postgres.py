"""The dispatcher for PostgreSQL: Procrastinate delivers jobs to any number of machines.

A delivery is only a hint, and may come twice or go astray: the jobs table stays the truth. Every
worker gives the deliveries of stalled workers back to the queue, and adds one for any unfinished
job that has none.
"""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import procrastinate
import psycopg
from sqlalchemy import text
from sqlmodel import Session

from app.errors import StorageError
from app.jobs.dispatcher import Dispatcher
from app.jobs.slot import Slot
from app.settings import Settings
from app.store import jobs
from app.store.database import Database

logger = logging.getLogger(__name__)

_TASK = "minflow.solve"
_TICK_SECONDS = 0.1
_PAUSE_SECONDS = 1.0
_STOP_PATIENCE_SECONDS = 5.0
_OUTAGE_SECONDS = 30.0  # that a running job keeps its worker through
_HEARTBEATS_PER_STALL = 5

_ONE_AT_A_TIME = text(f"SELECT pg_try_advisory_xact_lock({int.from_bytes(b'minflowq')})")
_UNDELIVERED = text("""
    SELECT id FROM job WHERE status IN ('queued', 'running')
    EXCEPT SELECT args ->> 'job_id' FROM procrastinate_jobs WHERE status IN ('todo', 'doing')
    ORDER BY 1
""")
_LIVE_WORKERS = text("""
    SELECT count(*) FROM procrastinate_workers
    WHERE last_heartbeat > now() - make_interval(secs => :seconds)
""")


class _Connector(procrastinate.PsycopgConnector):
    async def listen_notify(self, *arguments: Any, **options: Any) -> None:
        """Outlast an outage. If the listener ended, so would the heartbeat of a running job."""
        while True:
            with suppress(psycopg.Error, procrastinate.exceptions.ConnectorException):
                await super().listen_notify(*arguments, **options)
            await asyncio.sleep(_PAUSE_SECONDS)


class PostgresDispatcher(Dispatcher):
    def __init__(self, settings: Settings, database: Database) -> None:
        super().__init__(settings, database)
        self._deferrer = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())

    def enqueue(self, session: Session, job_id: str) -> None:
        connection = session.connection().connection.driver_connection
        try:
            self._deferrer.configure_task(_TASK, connection=connection).defer(job_id=job_id)
        except procrastinate.exceptions.ConnectorException as error:
            raise StorageError("The database cannot take the job. Try again shortly.") from error

    def wake(self) -> None:
        """PostgreSQL notifies the workers."""

    def _tasks(self) -> list[Callable[[], None]]:
        return [partial(self._work, slot) for slot in self.slots]

    def _has_workers(self, session: Session) -> bool:
        stall = {"seconds": self.settings.stalled_seconds}
        return bool(self.slots or session.connection().execute(_LIVE_WORKERS, stall).scalar())

    def _work(self, slot: Slot) -> None:
        """Each slot is a worker of its own, started again whenever a long outage ends it."""
        while slot.warm_up():
            try:
                asyncio.run(self._serve_queue(slot))  # It returns only once the slot is free.
            except Exception as error:
                logger.error("The queue cannot be reached (%s). Trying again.", error)
            self.stopping.wait(_PAUSE_SECONDS)

    async def _serve_queue(self, slot: Slot) -> None:
        stall = self.settings.stalled_seconds
        url = self.database.url.set(drivername="postgresql").render_as_string(hide_password=False)
        pool: dict[str, Any] = {"min_size": 1, "max_size": 2, "timeout": _OUTAGE_SECONDS}
        queue = procrastinate.App(connector=_Connector(conninfo=url, **pool))

        @queue.task(name=_TASK)
        async def solve(job_id: str) -> None:
            await asyncio.to_thread(self._run, slot, job_id)

        async def work() -> None:
            async with queue.open_async():
                await queue.run_worker_async(
                    delete_jobs="always",
                    install_signal_handlers=False,
                    fetch_job_polling_interval=_PAUSE_SECONDS,
                    update_heartbeat_interval=stall / _HEARTBEATS_PER_STALL,
                    stalled_worker_timeout=stall,
                )

        worker, recovery = asyncio.create_task(work()), asyncio.create_task(self._recover(queue))
        while not (self.stopping.is_set() or worker.done()):
            await asyncio.wait([worker], timeout=_TICK_SECONDS)
        recovery.cancel()
        if worker.done():
            worker.result()
        worker.cancel()
        await asyncio.wait([worker], timeout=_STOP_PATIENCE_SECONDS)

    def _run(self, slot: Slot, job_id: str) -> None:
        """If the job is still unfinished afterwards, recovery delivers it again."""
        try:
            if slot.warm_up():
                with self.database.writing() as session:
                    claim = jobs.claim(session, job_id, self.settings.max_attempts)
                if claim:
                    slot.run(claim)
                    self.endings.announce(job_id)
                    slot.warm_up()
        except StorageError as error:
            logger.error("%s", error, extra={"job_id": job_id})

    async def _recover(self, queue: procrastinate.App) -> None:
        """Others get time for a heartbeat first: after an outage they all look stalled."""
        stall, manager = self.settings.stalled_seconds, queue.job_manager
        pause = 2 * stall / _HEARTBEATS_PER_STALL
        while True:
            await asyncio.sleep(pause)
            try:
                for delivery in await manager.get_stalled_jobs(seconds_since_heartbeat=stall):
                    await manager.retry_job(delivery)
                await asyncio.to_thread(self._deliver_missing)
            except (procrastinate.exceptions.ProcrastinateException, StorageError) as error:
                logger.warning("Recovery is put off (%s).", error)
                await asyncio.sleep(stall)

    def _deliver_missing(self) -> None:
        with self.database.writing() as session:
            if session.connection().execute(_ONE_AT_A_TIME).scalar():
                for job_id in session.connection().execute(_UNDELIVERED).scalars().all():
                    self.enqueue(session, job_id)
