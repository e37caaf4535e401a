"""The solver process, and its parent's handle on it.

A kernel cannot be interrupted, so a solve runs in a child that can be killed. Starting one and
loading its kernels takes a second or so; it is kept warm from job to job.
"""

import logging
from contextlib import ExitStack
from multiprocessing.connection import Connection
from typing import NamedTuple

from app.errors import MinflowError, NotFoundError, StorageError
from app.flow import solver
from app.flow.algorithms import catalog
from app.jobs.child import Child, ChildDiedError, memory_limit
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


class SolverProcess(Child):
    """Send it a `Claim`, and it reports on that job."""

    def __init__(self, settings: Settings) -> None:
        super().__init__("minflow-solver", _serve, settings)

    def report(self, timeout: float) -> Report | None:
        try:
            report: Report | None = self.receive(timeout)
        except ChildDiedError as death:
            detail = (
                f"The solver process ended with exit code {death}, perhaps for lack of memory. "
                "Give the server more, or solve a smaller network."
            )
            return Failed("solver_died", detail)
        return report


def _serve(settings: Settings, pipe: Connection) -> None:
    solver.prepare(catalog.find("auto"), False)
    database = Database(settings)
    pipe.send(Idle())
    while True:
        pipe.send(_attempt(settings, database, pipe.recv(), pipe))


def _attempt(settings: Settings, database: Database, claim: Claim, pipe: Connection) -> Report:
    try:
        with ExitStack() as limits:

            def progress(stage: solver.Stage) -> None:
                if stage == "expand":  # The compiler has had its memory by now.
                    limits.enter_context(memory_limit(settings.max_solve_memory_bytes))
                if stage != "prepare":
                    pipe.send(Entered(stage))

            pipe.send(Entered("prepare"))  # at once: it tells the parent that the job has begun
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
