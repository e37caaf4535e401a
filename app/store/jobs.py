"""The jobs table, which is the truth about every job.

Whoever runs a job holds a `Claim`, and every write under it checks that the job is still running
that attempt. A job that was cancelled, deleted or handed to another is never written to.

Jobs run in the order of their turns. An owner's job takes the turn after their last queued one, or
if they have none the first turn that has not begun. So each owner with work waiting has one job a
round. Were a turn open once begun, owners who post one job at a time could keep it going for ever.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, bindparam, delete, exists, func, null, update
from sqlmodel import Session, col, select

from app.errors import JobEndedError
from app.store import queries
from app.store.tables import UNFINISHED, JobRow, NetworkRow, now

_QUEUED, _RUNNING = col(JobRow.status) == "queued", col(JobRow.status) == "running"
_COUNT_QUEUED = select(func.count()).where(_QUEUED)
_DUE = select(func.min(JobRow.turn)).where(_QUEUED).correlate(None).scalar_subquery()
_LAST = select(func.max(JobRow.turn)).where(_QUEUED).filter_by(owner=bindparam("owner"))
_HAS_BEGUN = exists().where(_RUNNING, col(JobRow.turn) == _DUE)
_TURNS = select(_DUE, _HAS_BEGUN, _LAST.scalar_subquery())
_LAST_TURN = 2**31 - 1
_FIRST = select(JobRow.id).where(_QUEUED).order_by(col(JobRow.turn), col(JobRow.id)).limit(1)
_CLAIM = (
    update(JobRow)
    .values(
        status="running", attempt=JobRow.attempt + 1, stage="prepare", started_at=bindparam("at")
    )
    .returning(col(JobRow.id), col(JobRow.attempt), col(JobRow.time_limit_seconds))
)
_CLAIM_FIRST = _CLAIM.where(col(JobRow.id) == _FIRST.scalar_subquery())
_REMOVED_AT_ONCE = 100


class Claim(NamedTuple):
    job_id: str
    attempt: int
    time_limit_seconds: float | None


class Answer(NamedTuple):
    """What the row of a job that succeeded says of it."""

    outcome: str
    value: int | None
    cost: int | None = None
    why_not: str | None = None


class Figures(NamedTuple):
    """How a job stands within its stage, each as the API shows it."""

    compiling: bool = False
    bounds: dict[str, Any] | None = None
    search: dict[str, Any] | None = None

    @classmethod
    def of(cls, row: JobRow) -> "Figures":
        """The column once held a search's figures alone."""
        kept = row.search or {}
        return cls(search=kept) if "seconds" in kept else cls(**kept)


def _held(claim: Claim) -> ColumnElement[bool]:
    return and_(col(JobRow.id) == claim.job_id, col(JobRow.attempt) == claim.attempt, _RUNNING)


_ANY_CLAIM = Claim._make(map(bindparam, ("held_job", "held_attempt", "unused")))
_SUCCEED = (
    update(JobRow).where(_held(_ANY_CLAIM)).values(status="succeeded", stage=None, search=null())
)


def count_queued(session: Session) -> int:
    return session.connection().execute(_COUNT_QUEUED).scalar_one()


def count_queued_of(session: Session, owner: str) -> int:
    return session.exec(_COUNT_QUEUED.where(col(JobRow.owner) == owner)).one()


def any_unfinished(session: Session) -> bool:
    return session.exec(select(exists().where(_QUEUED | _RUNNING))).one()


def next_turn(session: Session, owner: str) -> int:
    due, has_begun, last = session.connection().execute(_TURNS, {"owner": owner}).one()
    turn: int = (due or 0) + has_begun if last is None else last + 1
    return min(turn, _LAST_TURN)


def count_by_status(session: Session) -> dict[str, int]:
    counts = select(col(JobRow.status), func.count()).group_by(col(JobRow.status))
    return dict(session.exec(counts).all())


def claim_first(session: Session, dispatcher_id: str) -> Claim | None:
    values = {"at": now(), "dispatcher_id": dispatcher_id}
    claimed = session.connection().execute(_CLAIM_FIRST, values).first()
    return Claim(*claimed) if claimed else None


def claim(session: Session, job_id: str, max_attempts: int) -> Claim | None:
    """Take the job that a queue has delivered. If it is running, its last worker is lost."""
    this = col(JobRow.id) == job_id
    _lose(session, this & _RUNNING, max_attempts)
    claimed = session.connection().execute(_CLAIM.where(this & _QUEUED), {"at": now()}).first()
    return Claim(*claimed) if claimed else None


def is_held(session: Session, claim: Claim) -> bool:
    """Whether the job is this attempt's: still running, or just finished by it."""
    ours = select(JobRow.id).filter_by(id=claim.job_id, attempt=claim.attempt)
    return bool(session.exec(ours.where(col(JobRow.status).in_(("running", "succeeded")))).first())


def record_progress(session: Session, claim: Claim, stage: str, figures: Figures) -> None:
    kept = figures._asdict() if any(figures) else null()
    _update(session, _held(claim), stage=stage, search=kept)


def succeed(session: Session, claim: Claim, answer: Answer, parts: Mapping[str, bytes]) -> bool:
    cost = None if answer.cost is None else str(answer.cost)
    ending = answer._asdict() | {"cost": cost, "finished_at": now()}
    held = {"held_job": claim.job_id, "held_attempt": claim.attempt}
    is_ours = bool(session.connection().execute(_SUCCEED, ending | held).rowcount)
    if is_ours:
        queries.write_parts(session, JobRow, claim.job_id, parts)
    return is_ours


def fail(session: Session, claim: Claim, code: str, detail: str) -> None:
    _fail(session, _held(claim), code, detail)


def hand_back(session: Session, claim: Claim) -> None:
    _requeue(session, _held(claim))


def lose(session: Session, claim: Claim, max_attempts: int, code: str, detail: str) -> None:
    """Queue the job again after a fault that may pass; fail it with that fault the last time."""
    _lose(session, _held(claim), max_attempts, code, detail)


def recover(session: Session, alive: list[str], max_attempts: int) -> None:
    """Queue again the running jobs of all dispatchers but these."""
    _lose(session, _RUNNING & func.coalesce(JobRow.dispatcher_id, "").not_in(alive), max_attempts)


def cancel(session: Session, job_id: str) -> JobRow:
    job = queries.get(session, JobRow, job_id)
    unfinished = (col(JobRow.id) == job_id) & col(JobRow.status).in_(UNFINISHED)
    _update(session, unfinished, status="cancelled", finished_at=now())
    session.refresh(job)
    if job.status != "cancelled":
        raise JobEndedError(f"The job has {job.status} already. DELETE /jobs/{job_id} removes it.")
    return job


def remove_old(session: Session, cutoff: datetime) -> int:
    """Remove some of the jobs that ended before `cutoff`, and networks that only they needed."""
    unused = ~exists().where(col(JobRow.network_id) == NetworkRow.id)
    conditions: dict[type[JobRow | NetworkRow], ColumnElement[bool]] = {
        JobRow: col(JobRow.finished_at) < cutoff,
        NetworkRow: col(NetworkRow.inline) & (col(NetworkRow.created_at) < cutoff) & unused,
    }
    removed = 0
    for table, old in conditions.items():
        # The lock keeps a solve from taking up a network between the test and the removal.
        some = select(table.id).where(old).limit(_REMOVED_AT_ONCE).with_for_update(skip_locked=True)
        chosen = col(table.id).in_(session.exec(some).all())
        removed += session.connection().execute(delete(table).where(chosen, old)).rowcount
    return removed


def _lose(
    session: Session,
    which: ColumnElement[bool],
    max_attempts: int,
    code: str = "too_many_attempts",
    detail: str = "The job's worker died in every attempt. Post the solve again.",
) -> None:
    if _update(session, which, losses=JobRow.losses + 1):
        _fail(session, which & (col(JobRow.losses) >= max_attempts), code, detail)
        _requeue(session, which)


def _fail(session: Session, which: ColumnElement[bool], code: str, detail: str) -> None:
    _update(
        session, which, status="failed", error_code=code, error_detail=detail, finished_at=now()
    )


def _requeue(session: Session, which: ColumnElement[bool]) -> None:
    anew = {"stage": None, "search": null(), "started_at": None}
    _update(session, which, status="queued", turn=func.coalesce(_DUE, 0), **anew)


def _update(session: Session, which: ColumnElement[bool], **values: Any) -> int:
    return session.connection().execute(update(JobRow).where(which).values(**values)).rowcount
