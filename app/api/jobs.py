"""Routes for jobs and their results."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from app import errors
from app.api.bodies import streamed
from app.api.models import Job, JobPage
from app.api.problems import documented
from app.api.service import Paging, ServiceDep
from app.api.waiting import Wait, wait_for_end
from app.formats.network_schema import NetworkDefinition
from app.formats.network_writer import network_document
from app.formats.result_schema import Result
from app.formats.result_writer import result_document
from app.store import jobs, networks, queries
from app.store.tables import ID_PATTERN, JobRow, Status

router = APIRouter(prefix="/jobs", tags=["Jobs"])

_MISSING = documented(errors.NotFoundError)


@router.get(
    "", summary="List the jobs, newest first", responses=documented(errors.InvalidInputError)
)
def list_jobs(
    service: ServiceDep,
    paging: Paging,
    status: Status | None = None,
    network_id: Annotated[str | None, Query(pattern=ID_PATTERN)] = None,
) -> JobPage:
    with service.database.reading() as session:
        rows, cursor = queries.page(
            session, JobRow, paging.limit, paging.cursor, status=status, network_id=network_id
        )
    return JobPage(items=[Job.of(row) for row in rows], next=cursor)


@router.get(
    "/{id}",
    summary="Poll a job, or wait for its end",
    responses=documented(errors.NotFoundError, errors.InvalidInputError),
)
async def get_job(id: str, service: ServiceDep, wait: Wait = 0) -> Job:
    return Job.of(await wait_for_end(service, id, wait))


@router.delete(
    "/{id}", summary="Delete a job, stopping it if need be", status_code=204, responses=_MISSING
)
def delete_job(id: str, service: ServiceDep) -> None:
    with service.database.writing() as session:
        session.delete(queries.get(session, JobRow, id))
    service.endings.announce(id)


@router.post(
    "/{id}/cancel",
    summary="Stop a queued or running job",
    responses=documented(errors.NotFoundError, errors.JobEndedError),
)
def cancel_job(id: str, service: ServiceDep) -> Job:
    with service.database.writing() as session:
        job = jobs.cancel(session, id)
    service.endings.announce(id)
    return Job.of(job)


@router.get(
    "/{id}/result",
    summary="Get the flow and its proof",
    response_model=Result,
    responses=documented(errors.NotFoundError, errors.NoResultError),
)
def get_result(id: str, service: ServiceDep) -> Response:
    with service.database.reading() as session:
        result = jobs.load_result(session, id)
    return streamed(result_document(result))


@router.get(
    "/{id}/network",
    summary="Get the network that a job solves",
    response_model=NetworkDefinition,
    responses=_MISSING,
)
def get_job_network(id: str, service: ServiceDep) -> Response:
    with service.database.reading() as session:
        network = networks.load(session, queries.get(session, JobRow, id).network_id)
    return streamed(network_document(network))
