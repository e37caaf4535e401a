"""A plan's measures and bounds as JSON, and their shape."""

import math
from typing import Any

from pydantic import BaseModel, Field

from app.fleet.measures import HOUR, cost_weights
from app.fleet.plan import Plan
from app.fleet.timetable import clock
from app.fleet.words import count
from app.formats.json_text import Item


class Measured(BaseModel):
    """A plan that was stored without its routes has null for what depends on them."""

    empty_seconds: int = Field(description="All empty runs, to and from the depot included.")
    waiting_seconds: int = Field(description="Between trips, less empty runs and depot visits.")
    route_changes: int | None = Field(description="From one trip to the next, with no depot visit.")
    cost: float | None = Field(description="By the rules' `costs`, whatever the objective.")


class Bounds(BaseModel):
    """No plan can be below these, whatever its shifts."""

    vehicles: int
    cost: float | None = Field(
        description="Null unless it is the objective. Where vehicles come first, it holds for "
        "plans with as many vehicles as this one."
    )
    empty_seconds: int | None = Field(
        description="With as many vehicles. Null unless the objective is `empty_running`, and "
        "where shifts leave it open."
    )


def totals(plan: Plan) -> Item:
    measures, has_routes = plan.measures, plan.day.routes is not None
    points = cost_weights(plan.day.rules.costs).points(measures)
    return {
        "empty_seconds": plan.empty_seconds,
        "waiting_seconds": int(measures.waiting.sum()),
        "route_changes": int(measures.changes.sum()) if has_routes else None,
        "cost": cost_of(points) if has_routes else None,
    }


def bounds(plan: Plan) -> Item:
    points = plan.proof.points if plan.proof and plan.day.rules.objective == "cost" else None
    cost = None if points is None else cost_of(points)
    fewest = plan.shifts.fewest if plan.shifts else plan.fewest
    return {"vehicles": fewest, "cost": cost, "empty_seconds": plan.least_empty}


def proof_in_words(fleet: Item) -> str:
    """What the checker has confirmed of a `fleet_document`, and no more."""
    shifts = bool(fleet["rules"].get("shift_minutes"))
    if fleet["proven"]:
        return _proven(fleet["rules"]) + " That holds for all allowed shifts." * shifts
    if fleet["proven"] is None:
        return "The number of vehicles is proven the fewest."
    sentences, least = ["The plan keeps the rules, but is not proven the best."], fleet["bounds"]
    if shifts:
        sentences = [_with_shifts(fleet["vehicles"], least["vehicles"])]
    elif fleet["vehicles"] == least["vehicles"]:
        sentences.append("Its number of vehicles is proven the fewest.")
    if least["cost"] is not None and (least["cost"] or not shifts):
        which = "with as many vehicles " * (fleet["rules"]["costs"]["vehicle"] is None)
        cents = math.floor(round(least["cost"] * 100, 2))  # downwards, so that it stays a bound
        sentences.append(f"No plan {which}costs less than {cents / 100:,.2f}.")
    if least["empty_seconds"]:
        time = clock(least["empty_seconds"])
        sentences.append(f"No plan with as many vehicles runs empty for less than {time}.")
    return " ".join(sentences)


def _with_shifts(vehicles: int, fewest: int) -> str:
    if vehicles == fewest:
        return (
            "The number of vehicles is proven the fewest that any allowed shifts can give. The "
            "plan keeps the rules, but other shifts may give less empty running or cost."
        )
    return (
        "The plan keeps the rules, but is not proven the best. No allowed shifts can do with "
        f"fewer than {count(fewest, 'vehicle')}."
    )


def _proven(rules: Item) -> str:
    if rules["objective"] == "vehicles":
        return "The number of vehicles is proven the fewest, and nothing else is proven."
    if rules["objective"] == "empty_running":
        return (
            "The plan is proven to have the fewest vehicles, then the least empty running, then "
            "the fewest route changes."
        )
    if rules["costs"]["vehicle"] is None:
        return "The plan is proven the cheapest of those with the fewest vehicles."
    return "The plan is proven the cheapest."


def cost_of(points: Any) -> Any:
    """Of a number or an array, to four decimals.

    It is never rounded upwards, so a bound stays one, and equals the cost of a plan that meets it.
    """
    return points * 10**4 // HOUR / 10**4
