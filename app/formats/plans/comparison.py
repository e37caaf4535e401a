"""The feed's own plan beside ours, as JSON and in words."""

from typing import NamedTuple

from pydantic import BaseModel, Field

from app.fleet.feed_plan import FeedPlan
from app.fleet.measures import cost_weights
from app.fleet.plan import Plan
from app.fleet.timetable import clock
from app.fleet.words import count, listed, short_clock
from app.formats.json_text import Item
from app.formats.plans.measures import Measured, cost_of
from app.formats.xlsx import Unit

_REASONS = {
    "overlap": "the next trip departs before the last has ended",
    "pool": "the trips are in two pools",
    "in_seat": "an in-seat transfer leads elsewhere",
    "no_empty_run": "the empty run is unknown or longer than `max_empty_minutes`",
    "empty_run": "there is no time for the empty run at `empty_speed_kmh`",
    "layover": "there is no time for the layover",
}


class ForbiddenBy(BaseModel):
    """Each forbidden connection counts under the first of these that applies."""

    overlap: int = Field(description="The next trip departs before the last has ended.")
    pool: int = Field(description="The trips are in two pools.")
    in_seat: int = Field(description="An in-seat transfer joins one of them to another trip.")
    no_empty_run: int = Field(description="The run is unknown, or passes `max_empty_minutes`.")
    empty_run: int = Field(description="Even with no layover, there is no time for the run.")
    layover: int = Field(description="With no layover it would be allowed.")


class FeedComparison(Measured):
    """The feed's own `block_id`s, measured by the same rules. Its `cost` counts `peak` vehicles."""

    explanation: str = Field(description="How it compares with the plan, and why.")
    blocks: int = Field(description="A block may be part of a vehicle's day: see `peak`.")
    peak: int = Field(description="The most blocks under way at once, to set beside `vehicles`.")
    peak_time: str = Field(description="The first such moment.")
    trip_count: int = Field(description="The trips in these blocks.")
    trips_without_block: int = Field(description="These are in none of the figures.")
    median_gap_seconds: float | None = Field(description="From an arrival to the next departure.")
    connections: int = Field(description="Pairs of trips in a row in one block.")
    forbidden_connections: int = Field(description="Those that the rules do not allow.")
    forbidden_by: ForbiddenBy
    unknown_empty_runs: int = Field(description="Runs with no known time, which count as 0.")


def comparison_document(plan: Plan) -> Item | None:
    if not (theirs := plan.feed_plan):
        return None
    weights = cost_weights(plan.day.rules.costs)
    points = (
        (weights.vehicle or 0) * theirs.peak
        + weights.empty * theirs.empty_seconds
        + weights.waiting * theirs.waiting_seconds
        + weights.change * theirs.route_changes
    )
    return {
        "explanation": _explanation(plan, theirs),
        **theirs._asdict(),
        "peak_time": clock(theirs.peak_time),
        "forbidden_by": theirs.forbidden_by._asdict(),
        "forbidden_connections": sum(theirs.forbidden_by),
        "cost": cost_of(points),
    }


class Measure(NamedTuple):
    name: str
    unit: Unit
    ours: float | None
    theirs: float | None  # None too if the feed has no plan


def side_by_side(fleet: Item) -> list[Measure]:
    """The figures of a `fleet_document`, each beside the operator's."""
    theirs = fleet["feed_plan"] or {}

    def both(name: str, unit: Unit, field: str) -> Measure:
        return Measure(name, unit, fleet[field], theirs.get(field))

    measures = [
        Measure("Vehicles", "count", fleet["vehicles"], theirs.get("peak")),
        both("Trips", "count", "trip_count"),
        both("Empty running", "seconds", "empty_seconds"),
        both("Waiting", "seconds", "waiting_seconds"),
        both("Median gap between trips", "seconds", "median_gap_seconds"),
        both("Route changes", "count", "route_changes"),
        both("Cost", "cost", "cost"),
    ]
    if theirs:
        forbidden = theirs["forbidden_connections"]
        measures.append(Measure("Connections that the rules forbid", "count", 0, forbidden))
    return measures


def _explanation(plan: Plan, theirs: FeedPlan) -> str:
    sentences = [
        f"The operator's own plan has {count(theirs.blocks, 'block')}, with at most "
        f"{theirs.peak:,} under way at once (at {short_clock(theirs.peak_time)}). "
        f"This plan has {count(plan.vehicles, 'vehicle')}."
    ]
    if moved := plan.shifts and int((plan.shifts.minutes != 0).sum()):
        sentences.append(
            f"It shifts {count(moved, 'trip')}, and the operator's is measured at the feed's own "
            "times."
        )
    if theirs.trips_without_block:
        sentences.append(
            f"The operator's figures leave out {count(theirs.trips_without_block, 'trip')} with "
            "no usable block_id, so they cover less work than this plan's."
        )
    if theirs.connections:
        sentences.append(_forbidden(theirs))
    fewest = plan.shifts.fewest if plan.shifts else plan.fewest
    if fewest > theirs.peak and not theirs.trips_without_block:
        sentences.append(_why_more(fewest, theirs))
    if theirs.unknown_empty_runs:
        runs = count(theirs.unknown_empty_runs, "empty run")
        sentences.append(f"Its empty running leaves out {runs} of unknown length.")
    return " ".join(sentences)


def _forbidden(theirs: FeedPlan) -> str:
    connections = f"the operator's {count(theirs.connections, 'connection')}"
    if not any(theirs.forbidden_by):
        return f"These rules forbid none of {connections}."
    found = {reason: n for reason, n in theirs.forbidden_by._asdict().items() if n}
    reasons = [
        f"{f'{number:,} ' * (len(found) > 1)}because {_REASONS[reason]}"
        for reason, number in sorted(found.items(), key=lambda each: -each[1])
    ]
    return f"These rules forbid {sum(found.values()):,} of {connections}, {listed(reasons)}."


def _why_more(fewest: int, theirs: FeedPlan) -> str:
    """Whole blocks that the rules allow are a plan. So more than those is the rules' doing."""
    need = f"need {fewest:,} where the operator runs {theirs.peak:,}"
    between = "time for a vehicle to get from the end of one block to the start of another"
    if not any(theirs.forbidden_by):
        return f"The rules {need}, because the operator's count allows no {between}."
    text = f"Being stricter than the operator's practice, they {need}."
    if theirs.forbidden_by.layover == max(theirs.forbidden_by):
        text += " To compare like with like, shorten the layover."
    return text
