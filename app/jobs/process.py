"""The solver process, and its parent's handle on it.

A kernel cannot be interrupted, so a solve runs in a child that can be killed. Starting one and
loading its kernels takes a second or so; it is kept warm from job to job.
"""

import gc
import logging
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Connection
from typing import NamedTuple

from app import solving
from app.errors import MinflowError, NotFoundError, StorageError
from app.fleet.watch import Standing
from app.flow import solver
from app.flow.compiler import activity
from app.jobs import messages
from app.jobs.board import Board
from app.jobs.child import Child, ChildDiedError
from app.jobs.memory import memory_limit
from app.jobs.run import run_job
from app.settings import Settings
from app.store.database import Database
from app.store.jobs import Claim

logger = logging.getLogger(__name__)


class Idle(NamedTuple):
    """The child has finished what it was doing, and can take a job."""

    outcome: str | None = None  # of the result that it has stored


class Failed(NamedTuple):
    code: str
    detail: str
    may_pass: bool = False  # so that the job is worth another attempt


Report = Idle | Failed


class SolverProcess(Child):
    """Send it a `Claim`, and it reports once that job is done."""

    standing: Standing | None = None
    """The last that the job's planner has told, as far as `report` has read."""

    def __init__(self, settings: Settings) -> None:
        self.board = Board()
        super().__init__("minflow-solver", _serve, settings, self.board)

    def begin(self, claim: Claim) -> None:
        self.board.wipe()
        self.standing = None
        self.send(claim)

    def report(self, timeout: float) -> Report | None:
        try:
            report: Report | Standing | None = self.receive(timeout)
            while isinstance(report, Standing):
                self.standing, report = report, self.receive(0)
        except ChildDiedError as death:
            detail = (
                f"The solver process ended with exit code {death}, perhaps for lack of memory. "
                "Give the server more, or solve a smaller network."
            )
            return Failed("solver_died", detail)
        return report


def _serve(settings: Settings, pipe: Connection, board: Board) -> None:
    solving.get_ready()
    database = Database(settings)
    gc.freeze()
    pipe.send(Idle())
    with activity.observed("compiling", board.compiling):
        while True:
            pipe.send(_attempt(settings, database, messages.receive(pipe), board, pipe.send))


def _attempt(
    settings: Settings,
    database: Database,
    claim: Claim,
    board: Board,
    report: Callable[[Standing], None],
) -> Report:
    try:
        with ExitStack() as limits:

            def progress(stage: solver.Stage) -> None:
                if stage == "expand":  # The input is loaded by now.
                    limits.enter_context(memory_limit(settings.max_solve_memory_bytes))
                board.enter(stage)

            progress("prepare")
            return Idle(run_job(settings, database, claim, progress, report, board.gauge))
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
