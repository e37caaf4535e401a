"""The small request and response bodies."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, SkipValidation, WithJsonSchema

from app.flow.algorithms.catalog import ALGORITHMS, ALIASES
from app.flow.choices import Objective
from app.flow.solver import Stage
from app.formats.fields import CLOSED, Name
from app.formats.hints import Hints
from app.formats.networks.schema import NetworkDefinition
from app.formats.options import DateOrder, Grid, TimeFormat
from app.formats.plans.schema import FleetRules
from app.formats.results.claims import ClaimedResult
from app.store.jobs import Figures
from app.store.tables import JobRow, Status

_STEPS = [stage for stage in get_args(Stage) if stage != "search"]
_NEXT = "The `cursor` for the next page; null on the last."


class NetworkSummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str | None
    horizon: int
    node_count: int
    arc_count: int
    copy_count: int = Field(description="Copies of the arcs before any is dropped, waiting aside.")
    bipartite: bool
    warnings: list[str]
    created_at: datetime


class NetworkPage(BaseModel):
    items: list[NetworkSummary]
    next: str | None = Field(description=_NEXT)


File = Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]
Encoding = Annotated[str, Field(description="For text that is not Unicode. The default is cp1252.")]
_NODES = "A node, or several with commas between."


def _hint(name: str) -> Any:
    return Field("", description=Hints.model_fields[name].description)


class TableUpload(BaseModel):
    columns: str = _hint("columns")
    only: str = _hint("only")


class NetworkUpload(TableUpload):
    file: File
    name: str = ""
    horizon: str = Field("", description="A whole number.")
    source: str = Field("", description=_NODES)
    sink: str = Field("", description=_NODES)
    waiting: str = Field("", description="`true`, `false` or a list of rules as JSON.")
    unreachable: str = Field("", description="`drop` or `enforce`.")
    supplies: str = Field("", description="`true` keeps a DIMACS file's amounts and costs.")
    encoding: Encoding = ""


class TimetableUpload(TableUpload):
    file: File = Field(description="A GTFS zip, or a table of trips: CSV, XLSX, Parquet or JSON.")
    places: File = Field(b"", description="A table of name, lat and lon, or a stops.txt.")
    empty_runs: File = Field(b"", description="A table of from, to and minutes, or a square.")
    depots: File = Field(b"", description="A table of name, lat, lon, capacity and pool.")
    pools: File = Field(b"", description="A table of route and pool.")
    name: str = ""
    encoding: Encoding = ""
    time_format: Literal["", TimeFormat] = _hint("time_format")
    date_order: Literal["", DateOrder] = _hint("date_order")
    day_starts: str = _hint("day_starts")
    skip_bad_rows: Literal["", "true", "false"] = _hint("skip_bad_rows")
    grid: Literal["", Grid] = _hint("grid")


class TablePreview(BaseModel):
    """The start of a table, and what its columns were taken for."""

    headers: list[str] = Field(description="As `columns` and `only` name them.")
    rows: list[list[str]]
    columns: dict[str, str] = Field(description="The header of each column that was found.")
    choices: list[str] = Field(description="The columns that such a table can have.")
    grid: Grid | None = Field(description="If it was read as a printed grid, which way round.")


class Understanding(BaseModel):
    table: TablePreview | None = Field(description="null if the input was no table.")


class DepotAsRead(BaseModel):
    name: str
    lat: float | None
    lon: float | None
    capacity: int | None = Field(description="In vehicles. If null, any number.")
    pool: str | None = Field(description="If null, it serves all.")


class RoutePoolAsRead(BaseModel):
    route_id: str
    route: str = Field(description="As riders know it.")
    pool: str


class TimetableUnderstanding(Understanding):
    depots: list[DepotAsRead] = Field([], description="Left out if there are none.")
    pools: list[RoutePoolAsRead] = Field(
        [], description="The first 1,000 routes of the table `pools`. Left out if there are none."
    )


class ServiceDate(BaseModel):
    date: date
    trips: int


class TimetableSummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str | None
    format: Literal["gtfs", "table"]
    trip_count: int = Field(description="On all dates together, each frequency run counted.")
    place_count: int = Field(description="Where trips start or end, and the depots.")
    warnings: list[str]
    created_at: datetime
    dates: list[ServiceDate] = Field(description="The dates with trips. A table has none.")


class TimetablePage(BaseModel):
    items: list[TimetableSummary]
    next: str | None = Field(description=_NEXT)


class VerifyRequest(BaseModel):
    """Give one of `network_id` and `network`."""

    model_config = CLOSED

    network_id: Name | None = None
    network: SkipValidation[NetworkDefinition | None] = None
    result: SkipValidation[ClaimedResult]


class SolveRequest(BaseModel):
    """Give one of `network_id`, `network` and `timetable_id`."""

    model_config = CLOSED

    network_id: Name | None = Field(None, description="A stored network.")
    network: SkipValidation[NetworkDefinition | None] = Field(
        None, description="A network to store and solve."
    )
    timetable_id: Name | None = Field(None, description="A stored timetable.")
    rules: FleetRules | None = Field(None, description="For a timetable.")
    objective: Objective | None = Field(
        None,
        description="For a network. `minimum`, the default, and `maximum`: that value, and of such "
        "flows the cheapest. `cheapest`: the least cost, at any value.",
    )
    algorithm: Name = Field("auto", json_schema_extra={"enum": [*ALGORITHMS, *ALIASES]})
    time_limit_seconds: Annotated[float, Field(gt=0, le=1e9, strict=True)] | None = Field(
        None, description="Time in the queue does not count."
    )


class Progress(BaseModel):
    stage: Literal["queued", Stage, "done"]
    step: int = Field(description="How many stages are finished. `search` is part of `solve`.")
    steps: int

    @classmethod
    def of(cls, row: JobRow) -> Self:
        if row.status == "succeeded":
            return cls(stage="done", step=len(_STEPS), steps=len(_STEPS))
        step = _STEPS.index("solve" if row.stage == "search" else row.stage or _STEPS[0])
        return cls.model_validate(
            {"stage": row.stage or "queued", "step": step, "steps": len(_STEPS)}
        )


class ValueBounds(BaseModel):
    """What is known so far of a network's minimum. It is not yet checked."""

    lower: int = Field(description="No flow has a smaller value.")
    upper: int | None = Field(description="Some flow has this value. Null until one is found.")
    unmet: int = Field(
        description="Until then: the units with no route yet, to a sink or else from a source."
    )


class SearchBounds(BaseModel):
    """As the fleet's `bounds`, but not yet checked."""

    vehicles: int
    cost: float | None = Field(description="Null unless it is the objective.")
    empty_seconds: int | None = Field(default=None, description="Null where the search has none.")


class Search(BaseModel):
    """The best plan so far, and what no plan can be below."""

    seconds: float = Field(description="Spent on the plan, or with several depots on the search.")
    vehicles: int | None = Field(description="Null until a plan is found.")
    cost: float | None = Field(description="Likewise, and unless it is the objective.")
    empty_seconds: int | None = Field(
        default=None, description="While one flow makes it least; otherwise null."
    )
    bounds: SearchBounds


class JobError(BaseModel):
    code: str = Field(examples=["time_limit"])
    detail: str


class Job(BaseModel):
    """A network that is proven infeasible is a job that succeeded."""

    id: str
    status: Status
    network_id: str | None
    timetable_id: str | None
    rules: FleetRules | None = Field(description="For a timetable, as they apply.")
    objective: Objective | None = Field(description="For a network.")
    algorithm: str
    time_limit_seconds: float | None
    outcome: Literal["optimal", "feasible", "infeasible", "unbounded"] | None = Field(
        description="`feasible`: a timetable's plan keeps the rules, but is not proven the best."
    )
    value: int | None = Field(description="Of a network's flow; or a plan's vehicles.")
    cost: int | None = Field(description="Of a network's flow.")
    progress: Progress = Field(description="For a failed or cancelled job, how far it came.")
    compiling: bool = Field(
        description="Whether it is waiting for the solver to be compiled, as once after an install."
    )
    bounds: ValueBounds | None = Field(
        description="How a long solve for a network's minimum stands, or stood when the job was "
        "stopped. Null once the job has succeeded."
    )
    search: Search | None = Field(
        description="How a long plan stands, or stood when the job was stopped. "
        "Null once the job has succeeded: the fleet has the final figures."
    )
    error: JobError | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @classmethod
    def of(cls, row: JobRow) -> Self:
        progress = Progress.of(row)
        error = {"code": row.error_code, "detail": row.error_detail} if row.error_code else None
        figures = Figures.of(row)
        figures = figures._replace(compiling=figures.compiling and row.status == "running")
        fields = row.model_dump() | figures._asdict() | {"progress": progress, "error": error}
        return cls.model_validate(fields)


class JobPage(BaseModel):
    items: list[Job]
    next: str | None = Field(description=_NEXT)


class Algorithm(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    name: str
    bipartite_only: bool
    complexity: str = Field(
        description="n and m count node and arc copies, and n2 the small side's node copies."
    )
    description: str


class AlgorithmPage(BaseModel):
    items: list[Algorithm]
    next: None = None


class Health(BaseModel):
    status: Literal["ok"]
    version: str
    workers: int = Field(description="How many solves this process runs at once.")
