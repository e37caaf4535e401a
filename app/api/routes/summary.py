"""The route for an answer in brief, which stays small however large the result is."""

from typing import Generic, TypeVar

import polars as pl
from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlmodel import Session

from app import errors
from app.api.problems import documented
from app.api.service import CallerDep
from app.fleet.plan import Plan
from app.fleet.rules import Rules
from app.flow.choices import Objective
from app.flow.result import Result
from app.formats.json_text import Item, Rows, materialize
from app.formats.plans.assumptions import assumptions
from app.formats.plans.bottleneck import CrossingTrip, Peak
from app.formats.plans.rotations import Overnight, RotationOutline
from app.formats.plans.schema import BlockOutline, DepotUse, FleetOutline, Pool
from app.formats.plans.shifts import Saving, Shift
from app.formats.plans.writer import fleet_document
from app.formats.results.schema import Copy, Dropped, Stats, Step
from app.formats.results.writer import ResultWriter, explanation
from app.store import derived, queries, results, timetables
from app.store.tables import JobRow, TimetableRow

router = APIRouter(prefix="/jobs/{id}", tags=["Results"])

Listed = TypeVar("Listed")

_LISTED = 500
_FLEET_LISTS = ("pools", "depots", "overnight", "savings", "shifts")


class Excerpt(BaseModel, Generic[Listed]):
    items: list[Listed] = Field(description=f"The first {_LISTED}.")
    total: int


class BlockSummary(BlockOutline):
    trip_count: int


class FleetSummary(FleetOutline):
    peak: Peak
    pools: Excerpt[Pool]
    depots: Excerpt[DepotUse]
    blocks: Excerpt[BlockSummary]
    bottleneck: Excerpt[CrossingTrip]
    rotations: Excerpt[RotationOutline]
    overnight: Excerpt[Overnight]
    savings: Excerpt[Saving]
    shifts: Excerpt[Shift]


class Summary(BaseModel):
    """The proof in words, and the start of each list that has no pages of its own."""

    explanation: str = Field(description="Why no flow is better, or why there is no best one.")
    ruled_out_by_search: bool = Field(
        False, description="The job is infeasible by a search over several depots, with no witness."
    )
    argument: str | None = Field(description="For a fleet: the exact count behind `explanation`.")
    assumptions: list[str] = Field(description="For a timetable: its rules in plain words.")
    objective: Objective
    cost: str | None = Field(
        description="In decimal digits, for readers whose numbers end at 2^53."
    )
    price_count: int | None = Field(description="null without costs, or without an optimum.")
    walk: Excerpt[Step] | None
    dropped: Dropped
    stats: Stats
    lower_bounds: Excerpt[Copy] = Field(description="Those that count in the cut or the witness.")
    upper_bounds: Excerpt[Copy] = Field(description="Those that count in the cut or the witness.")
    flow_count: int
    wait_count: int
    fleet: FleetSummary | None


@router.get(
    "/summary",
    summary="Get the answer in brief",
    responses=documented(errors.NotFoundError, errors.NoResultError),
)
def get_summary(id: str, caller: CallerDep) -> Summary:
    with caller.reading() as session:
        result, plan = results.find_result(session, id), results.find_plan(session, id)
        job = queries.get(session, JobRow, id)
        assumed = {} if plan else {"assumptions": _assumptions(session, job)}
    fields = derived.document(caller, "summary", _fields, result, plan) | assumed
    if job.why_not:  # The result's cut has no part in that.
        nothing = {"items": [], "total": 0}
        fields |= {"explanation": job.why_not, "ruled_out_by_search": True}
        fields |= {"lower_bounds": nothing, "upper_bounds": nothing}
    return Summary.model_validate(fields)


def _assumptions(session: Session, job: JobRow) -> list[str]:
    """Of a job that has no plan."""
    if not job.timetable_id:
        return []
    beside = timetables.load_beside(session, queries.get(session, TimetableRow, job.timetable_id))
    return assumptions(Rules.of(job.rules or {}), bool(beside.depots))


def _fields(result: Result, plan: Plan | None) -> Item:
    writer = ResultWriter(result)
    walk = writer.walk()
    fields = {
        "explanation": explanation(result),
        "argument": None,
        "assumptions": [],
        "objective": result.objective,
        "cost": None if result.cost is None else str(result.cost),
        "price_count": result.costs and writer.prices().count,
        "walk": walk and _excerpt(walk),
        "dropped": materialize(writer.dropped(result.dropped)),
        "stats": result.stats._asdict(),
        "lower_bounds": _excerpt(writer.copies(result.border.along)),
        "upper_bounds": _excerpt(writer.copies(result.border.against)),
        "flow_count": len(result.flows.flow),
        "wait_count": len(result.waits.flow),
        "fleet": None,
    }
    return fields | _fleet_fields(plan) if plan else fields


def _fleet_fields(plan: Plan) -> Item:
    document = fleet_document(plan)
    bottleneck, blocks = document["bottleneck"], document["blocks"].frame(0, _LISTED)
    blocks = blocks.with_columns(trip_count=pl.col("trips").list.len()).drop("trips", "trip_routes")
    rotations = document["rotations"].frame(0, _LISTED).drop("trips", strict=False)
    fleet = {name: document[name] for name in FleetOutline.model_fields} | {
        "peak": bottleneck["peak"],
        **{name: _excerpt(document[name]) for name in _FLEET_LISTS},
        "rotations": {"items": rotations.to_dicts(), "total": document["rotations"].count},
        "blocks": {"items": blocks.to_dicts(), "total": plan.vehicles},
        "bottleneck": _excerpt(bottleneck["trips"]),
    }
    words = {name: bottleneck[name] for name in ("explanation", "argument")}
    return words | {"assumptions": document["assumptions"], "fleet": fleet}


def _excerpt(rows: Rows) -> Item:
    return {"items": rows.items(0, _LISTED), "total": rows.count}
