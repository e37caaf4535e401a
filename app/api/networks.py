"""Routes for networks."""

from fastapi import APIRouter, Response

from app import errors
from app.api import examples
from app.api.bodies import RawBody, json_body, streamed
from app.api.models import NetworkPage, NetworkSummary
from app.api.problems import documented
from app.api.service import Paging, ServiceDep
from app.flow.outline import outline
from app.flow.validation import require_size
from app.formats import json_text
from app.formats.network_reader import read_network
from app.formats.network_schema import NetworkDefinition
from app.formats.network_writer import network_document
from app.formats.outline_writer import outline_document
from app.formats.result_schema import Expansion
from app.store import networks, queries
from app.store.tables import NetworkRow

router = APIRouter(prefix="/networks", tags=["Networks"])

_MISSING = documented(errors.NotFoundError)


@router.post(
    "",
    summary="Store a network",
    status_code=201,
    openapi_extra=json_body(NetworkDefinition, examples.NETWORKS),
    responses=documented(
        errors.MalformedJsonError, errors.BodyTooLargeError, errors.InvalidInputError
    ),
)
def create_network(body: RawBody, service: ServiceDep, response: Response) -> NetworkSummary:
    packed = networks.prepare(read_network(json_text.parse(body)))
    with service.database.writing() as session:
        row = networks.add(session, packed)
    response.headers["Location"] = f"/networks/{row.id}"
    return NetworkSummary.model_validate(row)


@router.get(
    "", summary="List the networks, newest first", responses=documented(errors.InvalidInputError)
)
def list_networks(service: ServiceDep, paging: Paging) -> NetworkPage:
    with service.database.reading() as session:
        rows, cursor = queries.page(session, NetworkRow, paging.limit, paging.cursor)
    return NetworkPage(items=[NetworkSummary.model_validate(row) for row in rows], next=cursor)


@router.get("/{id}", summary="Get a network's summary", responses=_MISSING)
def get_network(id: str, service: ServiceDep) -> NetworkSummary:
    with service.database.reading() as session:
        return NetworkSummary.model_validate(queries.get(session, NetworkRow, id))


@router.delete(
    "/{id}", summary="Delete a network and its jobs", status_code=204, responses=_MISSING
)
def delete_network(id: str, service: ServiceDep) -> None:
    with service.database.writing() as session:
        session.delete(queries.get(session, NetworkRow, id))


@router.get(
    "/{id}/definition",
    summary="Get a network as it can be posted again",
    response_model=NetworkDefinition,
    responses=_MISSING,
)
def get_definition(id: str, service: ServiceDep) -> Response:
    with service.database.reading() as session:
        network = networks.load(session, id)
    return streamed(network_document(network))


@router.get(
    "/{id}/expansion",
    summary="See what the expansion over time keeps",
    response_model=Expansion,
    responses=documented(errors.NotFoundError, errors.TooManyCopiesError),
)
def get_expansion(id: str, service: ServiceDep) -> Response:
    """The paper's reduced network R0: its size, its two sides, and the sets H_i and H_ij."""
    with service.database.reading() as session:
        network = networks.load(session, id)
    require_size(network.copy_count, service.settings.max_copies)
    return streamed(outline_document(network, outline(network)))
