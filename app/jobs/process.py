"""The solver process, and its parent's handle on it.

A kernel cannot be interrupted, so a solve runs in a child that can be killed. Starting one and
loading its kernels takes a second or so; it is kept warm from job to job.
"""

import logging
import multiprocessing
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

from app.errors import MinflowError, NotFoundError, StorageError
from app.flow import solver
from app.flow.algorithms import catalog
from app.jobs.child import become_child, memory_limit
from app.jobs.run import run_job
from app.settings import Settings
from app.store.database import Database
from app.store.jobs import Claim

logger = logging.getLogger(__name__)


class Idle(NamedTuple):
    """The child has finished what it was doing, and can take a job."""

    outcome: str | None = None  # of the result that it has stored


class Entered(NamedTuple):
    stage: solver.Stage


class Failed(NamedTuple):
    code: str
    detail: str
    may_pass: bool = False  # so that the job is worth another attempt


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
    become_child(settings, "minflow-solver")
    solver.prepare(catalog.find("auto"), False)
    database = Database(settings)
    with suppress(EOFError, ConnectionError):
        pipe.send(Idle())
        while True:
            pipe.send(_attempt(settings, database, pipe.recv(), pipe))


def _attempt(settings: Settings, database: Database, claim: Claim, pipe: Connection) -> Report:
    try:
        with ExitStack() as limits:

            def progress(stage: solver.Stage) -> None:
                if stage == "expand":  # The compiler has had its memory by now.
                    limits.enter_context(memory_limit(settings.max_solve_memory_bytes))
                pipe.send(Entered(stage))

            return Idle(run_job(settings, database, claim, progress))
    except NotFoundError:
        return Idle()  # The job has been deleted.
    except MinflowError as error:
        return Failed(error.code, str(error), may_pass=isinstance(error, StorageError))
    except MemoryError:
        detail = (
            f"The solve ran out of memory; its limit is {settings.max_solve_memory_bytes:,} bytes. "
            "Solve a smaller network, or raise MINFLOW_MAX_SOLVE_MEMORY_BYTES."
        )
        return Failed("out_of_memory", detail)
    except Exception as error:
        logger.exception("solver raised", extra={"job_id": claim.job_id})
        detail = f"The solver raised {type(error).__name__}. The server's log has the details."
        return Failed("internal_error", detail)
