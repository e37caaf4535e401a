"""The routes that start a job, and that check someone else's answer."""

from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from sqlmodel import Session

from app import errors
from app.api import examples, intake
from app.api.bodies import BODY_ERRORS, Body, BodyDep, takes
from app.api.idempotency import Columns, IdempotencyKey, create_once
from app.api.models import Job, SolveRequest, VerifyRequest
from app.api.problems import documented
from app.api.service import Caller, CallerDep
from app.api.waiting import Wait, wait_for_end
from app.fleet.pools import keys_of
from app.fleet.rules import Rules
from app.flow.algorithms import catalog
from app.flow.validation import require_size
from app.formats.results.claims import Verdict
from app.jobs.sharing import has_room
from app.store import jobs, owners, queries, timetables
from app.store.tables import JobRow, NetworkRow, TimetableRow

router = APIRouter(tags=["Jobs"])

_LIGHT_ARCS = 10_000


@router.post(
    "/solve",
    summary="Start a solve",
    status_code=202,
    openapi_extra=takes(SolveRequest, examples.SOLVES),
    responses=documented(
        *BODY_ERRORS,
        errors.NotFoundError,
        errors.NotBipartiteError,
        errors.TooManyCopiesError,
        errors.NoServiceError,
        errors.KeyReusedError,
    ),
)
async def solve(
    caller: CallerDep,
    body: BodyDep,
    response: Response,
    wait: Wait = 0,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Queue a job. Poll it at `Location`, or hold this answer with `wait`."""
    job = await run_in_threadpool(_submit, caller, body, idempotency_key)
    caller.dispatcher.wake()
    response.headers["Location"] = f"/jobs/{job.id}"
    return Job.of(await wait_for_end(caller, job.id, wait) if wait else job)


@router.post(
    "/verify",
    summary="Check anyone's flow and its proof",
    openapi_extra=takes(VerifyRequest, examples.CLAIMS),
    responses=documented(*BODY_ERRORS, errors.NotFoundError, errors.TooManyCopiesError),
)
def verify(caller: CallerDep, body: BodyDep) -> Verdict:
    """Every figure is worked out again from the network. Nothing is stored."""
    return caller.compute(intake.verify_claim, body, caller.holding)


class _NewJob(NamedTuple):
    columns: dict[str, Any]
    network: queries.Prepared | None  # one that came inside the request


def _submit(caller: Caller, body: Body, key: str | None) -> JobRow:
    def prepare() -> _NewJob:
        request, network = caller.compute(
            intake.parse_solve, body, caller.settings, heavy=body.is_heavy
        )
        algorithm = catalog.find(request.algorithm)
        columns = request.model_dump(include={"network_id", "timetable_id", "time_limit_seconds"})
        if request.timetable_id is not None:
            rules = request.rules.to_rules() if request.rules else Rules()
            columns["rules"] = asdict(_rules_applied(caller, request.timetable_id, rules))
        else:
            columns["objective"] = request.objective or "minimum"
        if request.network_id is not None:
            _require_solvable(caller, request.network_id, algorithm)
        return _NewJob(columns | {"algorithm": algorithm.name}, network)

    def add(session: Session, job: _NewJob, idempotency: Columns) -> JobRow:
        _require_room_in_queue(session, caller)
        parts = job.network.parts if job.network else {}
        owners.require_room(session, caller.owner, parts, caller.settings)
        columns = job.columns | {"turn": jobs.next_turn(session, caller.owner)}
        if job.network:
            columns["network_id"] = queries.add(session, NetworkRow, job.network, inline=True).id
        row = queries.add(session, JobRow, queries.Prepared(columns, {}), **idempotency)
        caller.dispatcher.enqueue(session, row.id, row.turn)
        return row

    return create_once(caller, JobRow, key, body, prepare, add)


def _require_room_in_queue(session: Session, caller: Caller) -> None:
    limit, each = caller.settings.max_queued_jobs, caller.settings.max_queued_jobs_per_key
    own = partial(jobs.count_queued_of, session, caller.owner)
    if each and own() >= each:
        raise errors.QueueFullError(
            f"This key has {each:,} jobs queued already. Try again shortly."
        )
    if not has_room(jobs.count_queued(session), limit, own, caller.owner_count):
        raise errors.QueueFullError(f"{limit:,} jobs are queued already. Try again shortly.")


def _rules_applied(caller: Caller, timetable_id: str, rules: Rules) -> Rules:
    """The rules with their date settled, unless the day could not be solved."""
    with errors.within("rules"):
        with caller.reading() as session:
            row = queries.get(session, TimetableRow, timetable_id)
            is_small = row.place_count * row.trip_count <= caller.settings.max_copies
            depots = timetables.load_beside(session, row).depots
            rules.require_supported(has_depots=bool(depots))
            may_misfit = "network" in keys_of(rules) or any(depot["pool"] for depot in depots)
            if is_small and not (may_misfit or rules.fixed):  # The pairs of places are fewer still.
                return rules.applied_to(timetables.load_calendar(session, row))
        return caller.compute(intake.rules_if_small_enough, caller.holding, row.id, rules)


def _require_solvable(caller: Caller, network_id: str, algorithm: catalog.Algorithm) -> None:
    with caller.reading() as session:
        row = queries.get(session, NetworkRow, network_id)
    require_size(row.copy_count, caller.settings.max_copies)
    if algorithm.bipartite_only and not row.bipartite:  # The refusal shows an odd cycle.
        heavy = row.arc_count > _LIGHT_ARCS
        caller.compute(
            intake.require_bipartite, caller.holding, row.id, algorithm.name, heavy=heavy
        )
