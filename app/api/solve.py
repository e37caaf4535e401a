"""The route that starts a job."""

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import TypeAdapter

from app import errors
from app.api import examples
from app.api.bodies import RawBody, json_body
from app.api.models import Job, SolveRequest
from app.api.problems import documented
from app.api.service import Service, ServiceDep
from app.api.waiting import Wait, wait_for_end
from app.flow.algorithms import catalog
from app.flow.bipartition import Bipartition
from app.flow.validation import require_size
from app.formats import json_text
from app.formats.fields import validated
from app.formats.network_reader import read_network
from app.store import networks, queries
from app.store.tables import JobRow, NetworkRow

router = APIRouter(tags=["Jobs"])

_REQUEST = TypeAdapter(SolveRequest)


@router.post(
    "/solve",
    summary="Start a solve",
    status_code=202,
    openapi_extra=json_body(SolveRequest, examples.SOLVES),
    responses=documented(
        errors.MalformedJsonError,
        errors.NotFoundError,
        errors.BodyTooLargeError,
        errors.InvalidInputError,
        errors.NotBipartiteError,
        errors.TooManyCopiesError,
    ),
)
async def solve(body: RawBody, service: ServiceDep, response: Response, wait: Wait = 0) -> Job:
    """Queue a job. Poll it at `Location`, or hold this answer with `wait`."""
    job = await run_in_threadpool(lambda: _submit(service, _read_request(body)))
    service.dispatcher.wake()
    response.headers["Location"] = f"/jobs/{job.id}"
    return Job.of(await wait_for_end(service, job.id, wait) if wait else job)


def _read_request(body: bytes) -> SolveRequest:
    document = json_text.parse(body)
    if isinstance(document, dict) and "arcs" in document:
        message = 'This looks like a network. Wrap it: {"network": {...}}.'
        raise errors.InvalidInputError([errors.Fault("network", message)])
    request = validated(_REQUEST, document, {"": list(SolveRequest.model_fields)})
    if (request.network is None) == (request.network_id is None):
        message = "Give exactly one of `network_id` and `network`."
        raise errors.InvalidInputError([errors.Fault("network_id", message)])
    return request


def _submit(service: Service, request: SolveRequest) -> JobRow:
    algorithm = catalog.find(request.algorithm)
    packed = None
    if request.network_id is None:
        try:
            network = read_network(request.network)
            require_size(network.copy_count, service.settings.max_copies)
        except errors.InvalidInputError as error:
            raise error.within("network") from None
        packed = networks.prepare(network)
        row = packed.row
        if algorithm.bipartite_only and not row.bipartite:
            Bipartition(network).require(algorithm.name)
    else:
        with service.database.reading() as session:
            row = queries.get(session, NetworkRow, request.network_id)
            require_size(row.copy_count, service.settings.max_copies)
            if algorithm.bipartite_only and not row.bipartite:
                Bipartition(networks.load(session, row.id)).require(algorithm.name)

    job = JobRow(
        network_id=row.id, algorithm=algorithm.name, time_limit_seconds=request.time_limit_seconds
    )
    with service.database.writing() as session:
        if packed:
            networks.add(session, packed)
        else:
            queries.get(session, NetworkRow, row.id)  # It may have been deleted meanwhile.
        session.add(job)
    return job
