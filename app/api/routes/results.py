"""Routes for what a job has found."""

from bisect import bisect_right
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

from app import errors
from app.api import parquet
from app.api.bodies import also_gives, download, streamed
from app.api.paging import AtOffset, OffsetPage
from app.api.problems import documented
from app.api.service import Caller, CallerDep
from app.flow import result
from app.flow.network import MAX_TIME
from app.formats.csv_text import stream_csv
from app.formats.json_text import Item, Rows
from app.formats.networks.schema import NetworkDefinition
from app.formats.networks.writer import network_text
from app.formats.results import views
from app.formats.results.schema import FlowPage, PathPage, PricePage, Result, ValuePage, WaitPage
from app.formats.results.writer import result_document
from app.store import derived, queries, results
from app.store.blocks import Table
from app.store.queries import Part
from app.store.tables import JobRow

router = APIRouter(prefix="/jobs/{id}", tags=["Results"])

_LIGHT_LEGS = 5000
_LIGHT_BLOCKS = 16

_NONE_YET = (errors.NotFoundError, errors.NoResultError)
_PAGED = documented(*_NONE_YET, errors.InvalidInputError)
_PAGED_OR_FILE = _PAGED | also_gives("text/csv", parquet.MEDIA_TYPE)

Format = Annotated[
    Literal["json", "csv", "parquet"],
    Query(description="`csv` and `parquet` give all that match, unpaged."),
]
AtNode = Annotated[str | None, Query(description="Only those that touch this node.")]
AtTime = Annotated[
    int | None,
    Query(ge=0, le=MAX_TIME, description="Only those that start, go on or end at this time."),
]


@router.get(
    "/result",
    summary="Get the flow and its proof",
    response_model=Result,
    responses=documented(*_NONE_YET),
)
def get_result(id: str, caller: CallerDep) -> Response:
    with caller.reading() as session:
        part, job = results.find_result(session, id), queries.get(session, JobRow, id)
    document = _document(caller, part)
    if (job.outcome, job.value) != (document["outcome"], document["value"]):
        document = {"note": _only_a_bound(job, document["value"]), **document, "outcome": "bound"}
    return streamed(document)


@router.get(
    "/flows", summary="Page through the flows", response_model=FlowPage, responses=_PAGED_OR_FILE
)
def get_flows(
    id: str,
    caller: CallerDep,
    paging: OffsetPage,
    node: AtNode = None,
    arc: Annotated[int | None, Query(ge=0, le=MAX_TIME, description="Only this arc's.")] = None,
    time: AtTime = None,
    format: Format = "json",
) -> Response:
    return _select(caller, id, "flows", views.Selection(node, arc, time), paging, format)


@router.get(
    "/waits", summary="Page through the waits", response_model=WaitPage, responses=_PAGED_OR_FILE
)
def get_waits(
    id: str,
    caller: CallerDep,
    paging: OffsetPage,
    node: AtNode = None,
    time: AtTime = None,
    format: Format = "json",
) -> Response:
    return _select(caller, id, "waits", views.Selection(node, None, time), paging, format)


@router.get(
    "/value",
    summary="Get the value over time, v(t)",
    response_model=ValuePage,
    responses=_PAGED_OR_FILE,
)
def get_value(id: str, caller: CallerDep, paging: OffsetPage, format: Format = "json") -> Response:
    return _whole_table(caller, id, "value", views.value_rows, paging, format)


@router.get(
    "/prices", summary="Page through the prices", response_model=PricePage, responses=_PAGED_OR_FILE
)
def get_prices(id: str, caller: CallerDep, paging: OffsetPage, format: Format = "json") -> Response:
    return _whole_table(caller, id, "prices", views.price_rows, paging, format)


@router.get(
    "/paths",
    summary="Get the flow as timed paths and cycles",
    response_model=PathPage,
    responses=_PAGED,
)
def get_paths(id: str, caller: CallerDep, paging: OffsetPage) -> Response:
    """Over all pages they add up to the flow exactly. A page of very long paths may be short."""
    part = _find(caller, id)
    heavy = not part.small or len(part.small.flows.flow) + len(part.small.waits.flow) > _LIGHT_LEGS

    def batch_of(number: int) -> Any:
        name = f"paths/{number}"
        return _listed(derived.document(caller, name, views.path_batch, part, number, heavy=heavy))

    return streamed(views.paths_page(batch_of, *paging))


@router.get(
    "/network",
    summary="Get the network that a job solves",
    response_model=NetworkDefinition,
    responses=documented(*_NONE_YET),
)
def get_job_network(id: str, caller: CallerDep) -> Response:
    """For a timetable it is there once the job has succeeded."""
    with caller.reading() as session:
        network = results.find_network(session, id)
    return streamed(derived.document(caller, "definition", network_text, network))


def _only_a_bound(job: JobRow, value: int) -> str:
    answer = f"The plan is at GET /jobs/{job.id}/fleet."
    return (
        f"The job's outcome is `{job.outcome}`. This flow shows only "
        f"that no plan has fewer vehicles than {value:,}. {job.why_not or answer}"
    )


def _find(caller: Caller, job_id: str) -> Part[result.Result]:
    with caller.reading() as session:
        return results.find_result(session, job_id)


def _document(caller: Caller, part: Part[result.Result]) -> Any:
    return _listed(derived.document(caller, "result", result_document, part))


def _listed(document: Any) -> Any:
    """With `Rows` for its stored tables, as it was built."""
    if isinstance(document, dict):
        return {key: _listed(value) for key, value in document.items()}
    return Rows(document.count, document.make) if isinstance(document, Table) else document


def _whole_table(
    caller: Caller, job_id: str, name: str, build: parquet.Build, paging: AtOffset, format: str
) -> Response:
    part = _find(caller, job_id)
    if format == "parquet":
        return parquet.download_of(caller, part, build, name)
    return _answer(_listed(derived.document(caller, name, build, part)), paging, format, name)


def _select(
    caller: Caller,
    job_id: str,
    subject: views.Subject,
    selection: views.Selection,
    paging: AtOffset,
    format: str,
) -> Response:
    part = _find(caller, job_id)
    build = selection.flows if subject == "flows" else selection.waits
    if format == "parquet":
        return parquet.download_of(caller, part, build, subject)
    if part.small:
        return _answer(build(part.small), paging, format, subject)
    if selection == views.Selection():
        return _answer(_document(caller, part)[subject], paging, format, subject)

    table, ranges = _look_up(caller, part, subject, selection)
    if format == "csv":
        columns = table.make(slice(0, 0)).drop(views.KEY).columns
        return download(stream_csv(columns, table.scan(ranges)), "text/csv", f"{subject}.csv")
    heavy = table.blocks_in_doubt(ranges) > _LIGHT_BLOCKS
    items, total = caller.compute(Table.page, table, ranges, *paging, heavy=heavy)
    for item in items:
        del item[views.KEY]
    return streamed(views.page(items, total, *paging))


def _look_up(
    caller: Caller, part: Part[result.Result], subject: views.Subject, selection: views.Selection
) -> tuple[Table, Item]:
    """The index that suits `selection`, and the ranges in it of the rows that match."""
    (node, arc, time), (start, end) = selection, views.TIMES[subject]
    by = "arc" if arc is not None else "node" if node is not None else "time"
    name, searched = f"{subject}/{by}", (views.KEY, start, end)
    index = derived.document(caller, name, views.index, part, subject, by, searched=searched)
    table, key = index["rows"], getattr(selection, by)
    if by == "time":
        key = [-1, *index["periods"]][bisect_right(index["periods"], key)]
    if arc is not None and node is not None:
        # All the flows of an arc touch the same nodes.
        firsts, _ = table.page({views.KEY: (arc, arc)}, 0, 1)
        key = arc if any(node in (flow["from"], flow["to"]) for flow in firsts) else -1
    return table, {views.KEY: (key, key), start: (None, time), end: (time, None)}


def _answer(rows: Rows, paging: AtOffset, format: str, name: str) -> Response:
    if format == "csv":
        return download(views.as_csv(rows), "text/csv", f"{name}.csv")
    items = rows.items(paging.offset, paging.offset + paging.limit)
    return streamed(views.page(items, rows.count, *paging))
