"""The jobs table, which is the truth about every job.

Whoever runs a job holds a `Claim`, and every write under it checks that the job is still running
that attempt. A job that was cancelled, deleted or handed to another is never written to.
"""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, update
from sqlmodel import Session, col, select

from app.errors import JobEndedError, NoResultError
from app.flow.result import Result
from app.store import queries
from app.store.tables import UNFINISHED, JobRow, ResultPiece, now

MAX_ATTEMPTS = 5


class Claim(NamedTuple):
    job_id: str
    attempt: int
    time_limit_seconds: float | None


def has_queued(session: Session) -> bool:
    return (
        session.exec(select(JobRow.id).where(JobRow.status == "queued").limit(1)).first()
        is not None
    )


def claim_next(session: Session) -> Claim | None:
    oldest = select(JobRow.id).where(JobRow.status == "queued").order_by(JobRow.id).limit(1)
    claimed = (
        session.connection()
        .execute(
            update(JobRow)
            .where(col(JobRow.id) == oldest.scalar_subquery())
            .values(status="running", attempt=JobRow.attempt + 1, stage="prepare", started_at=now())
            .returning(col(JobRow.id), col(JobRow.attempt), col(JobRow.time_limit_seconds))
        )
        .first()
    )
    return Claim(*claimed) if claimed else None


def is_held(session: Session, claim: Claim) -> bool:
    return session.exec(select(JobRow.id).where(_held(claim))).first() is not None


def record_stage(session: Session, claim: Claim, stage: str) -> None:
    _update(session, _held(claim), stage=stage)


def succeed(session: Session, claim: Claim, result: Result, packed: bytes) -> None:
    ending = {
        "status": "succeeded",
        "stage": None,
        "outcome": result.outcome,
        "value": result.value,
    }
    if _update(session, _held(claim), finished_at=now(), **ending):
        queries.write_pieces(session, ResultPiece, claim.job_id, packed)


def fail(session: Session, claim: Claim, code: str, detail: str) -> None:
    _fail(session, _held(claim), code, detail)


def hand_back(session: Session, claim: Claim) -> None:
    _requeue(session, _held(claim))


def recover(session: Session) -> None:
    """Queue again the jobs that a dead server left running, but none for ever."""
    running = col(JobRow.status) == "running"
    detail = f"The server stopped during each of {MAX_ATTEMPTS} attempts. Post the solve again."
    _fail(session, running & (col(JobRow.attempt) >= MAX_ATTEMPTS), "too_many_attempts", detail)
    _requeue(session, running)


def cancel(session: Session, job_id: str) -> JobRow:
    job = queries.get(session, JobRow, job_id)
    if job.status in UNFINISHED:
        job.status, job.finished_at = "cancelled", now()
    elif job.status != "cancelled":
        raise JobEndedError(f"The job has {job.status} already. DELETE /jobs/{job_id} removes it.")
    return job


def load_result(session: Session, job_id: str) -> Result:
    job = queries.get(session, JobRow, job_id)
    if job.status in UNFINISHED:
        raise NoResultError(f"The job is {job.status}. Wait for it: GET /jobs/{job_id}?wait=60.")
    if job.status != "succeeded":
        cause = f"failed: {job.error_detail}" if job.status == "failed" else "was cancelled."
        raise NoResultError(f"There is no result, because the job {cause}")
    return queries.read_pieces(session, ResultPiece, job_id, Result)


def _held(claim: Claim) -> ColumnElement[bool]:
    return and_(
        col(JobRow.id) == claim.job_id,
        col(JobRow.attempt) == claim.attempt,
        col(JobRow.status) == "running",
    )


def _fail(session: Session, which: ColumnElement[bool], code: str, detail: str) -> None:
    _update(
        session, which, status="failed", error_code=code, error_detail=detail, finished_at=now()
    )


def _requeue(session: Session, which: ColumnElement[bool]) -> None:
    _update(session, which, status="queued", stage=None, started_at=None)


def _update(session: Session, which: ColumnElement[bool], **values: Any) -> int:
    return session.connection().execute(update(JobRow).where(which).values(**values)).rowcount
