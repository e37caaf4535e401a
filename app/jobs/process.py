"""The solver process, and its parent's handle on it.

A kernel cannot be interrupted, so a solve runs in a child that can be killed. Starting one and
loading its kernels takes a second or so; it is kept warm from job to job.
"""

import logging
import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

from app.errors import MinflowError
from app.flow import solver
from app.flow.algorithms import catalog
from app.jobs.run import run_job
from app.settings import Settings
from app.store.database import Database
from app.store.jobs import Claim

logger = logging.getLogger(__name__)


class Idle(NamedTuple):
    """The child has finished what it was doing, and can take a job."""


class Entered(NamedTuple):
    stage: solver.Stage


class Failed(NamedTuple):
    code: str
    detail: str


Report = Idle | Entered | Failed


class SolverProcess:
    def __init__(self, settings: Settings) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(settings, theirs), name="minflow-solver", daemon=True
        )
        self._process.start()
        theirs.close()

    def is_alive(self) -> bool:
        return self._process.is_alive()

    def begin(self, claim: Claim) -> None:
        with suppress(OSError):  # If the child is dead, the next report says so.
            self._pipe.send(claim)

    def report(self, timeout: float) -> Report | None:
        """What the child says next, or None if it stays silent."""
        try:
            return self._pipe.recv() if self._pipe.poll(timeout) else None
        except (EOFError, OSError):
            self._process.join()
            detail = (
                f"The solver process ended with exit code {self._process.exitcode}, perhaps for "
                "lack of memory. Give the server more, or solve a smaller network."
            )
            return Failed("solver_died", detail)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _serve(settings: Settings, pipe: Connection) -> None:
    signal.signal(
        signal.SIGINT, signal.SIG_IGN
    )  # Ctrl-C reaches the whole group; the parent decides.
    threading.Thread(target=_die_with_parent, daemon=True).start()
    solver.prepare(catalog.find("auto"), False)
    database = Database(settings.database_url)
    with suppress(EOFError, ConnectionError):
        pipe.send(Idle())
        while True:
            pipe.send(_attempt(database, pipe.recv(), pipe))


def _attempt(database: Database, claim: Claim, pipe: Connection) -> Report:
    try:
        run_job(database, claim, lambda stage: pipe.send(Entered(stage)))
    except MinflowError as error:
        return Failed(error.code, str(error))
    except MemoryError:
        return Failed("out_of_memory", "The solve ran out of memory. Solve a smaller network.")
    except Exception as error:
        logger.exception("Job %s failed", claim.job_id)
        detail = f"The solver raised {type(error).__name__}. The server's log has the details."
        return Failed("internal_error", detail)
    return Idle()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
