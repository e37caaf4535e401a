"""Checks a plan against the trips and the rules alone: it knows of no network, line or flow."""

from app.errors import UnprovenError
from app.fleet.checker.blocks import check_blocks
from app.fleet.checker.divide import fewest_possible
from app.fleet.checker.prices import least_points
from app.fleet.checker.rotations import check_repeating
from app.fleet.measures import weights_of
from app.fleet.plan import Plan, Proof


def check_plan(plan: Plan) -> Proof:
    """Raise `UnprovenError` unless the blocks run the day, and the divide and any prices hold.

    Only with several depots to a pool may they prove less than the plan takes.
    """
    if plan.day.period:
        return check_repeating(plan)
    day, weights = plan.day, weights_of(plan.day)
    may_fall_short, is_count_first = len(day.layers) > 1, weights.vehicle is None
    check_blocks(day, plan.blocks)
    fewest = fewest_possible(day, plan.divide)
    has_fewest = fewest == plan.vehicles or not is_count_first
    if not (has_fewest or may_fall_short):
        raise UnprovenError(
            f"The plan has {plan.vehicles} vehicles and its divide proves {fewest}."
        )
    if not plan.prices:
        return Proof(fewest, None, has_fewest and day.rules.objective == "vehicles")
    points = weights.points(plan.measures)
    least = least_points(day, weights, plan.prices, plan.vehicles)
    if least != points and not (least < points and may_fall_short):
        raise UnprovenError(f"The plan has {points} points and its prices prove {least}.")
    return Proof(fewest, least, has_fewest and least == points)
