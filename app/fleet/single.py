"""The checked plan of a single day, whose trips keep their times."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from app.errors import Fault, InvalidInputError, NoPlanError, UnprovenError
from app.fleet.blocks import Blocks
from app.fleet.cautions import warn_of_missing_places
from app.fleet.chains import fold, folded_watch, unfold
from app.fleet.checker import check_plan
from app.fleet.cost_network import fits
from app.fleet.day import Day
from app.fleet.exact import Found, any_fewest, best_plan
from app.fleet.limits import require_within_reach
from app.fleet.lines import Layout, lay_out
from app.fleet.measures import Weights, measure, weights_of
from app.fleet.obstacles import explain_search, explain_witness
from app.fleet.plan import Divide, Plan
from app.fleet.planned import Means, Planned
from app.fleet.reporter import Reporter
from app.fleet.rounds import Rounds, blocks_of
from app.fleet.vehicles import fewest_vehicles
from app.fleet.warnings import Warnings

_EMPTY_ALONE = Weights(None, 1, 0, 0)
_SEARCH_SHARE = 0.7  # of a time limit, which must leave time to check and store the plan
THROUGH = (
    "The integer solver ruled out every better plan, so a longer search will not help. It gives no "
    "certificate of that, so the plan is not called proven."
)


def plan_day(
    whole: Day,
    warnings: Warnings,
    means: Means,
    known: Blocks | None = None,
    *,
    will_do: bool = False,
) -> Planned:
    """`known` blocks run the day, and stay unless better ones are found.

    If they `will_do`, none are sought but to save vehicles.
    """
    algorithm, most_copies, progress, watch = means
    progress("expand")
    began = time.monotonic()
    day = fold(whole)
    require_within_reach(day, most_copies)
    layout = lay_out(day, most_copies)
    progress("solve")
    watch = folded_watch(watch, whole)
    reporter = Reporter(day, watch)
    fewest = fewest_vehicles(day, layout, algorithm, reporter.matched)
    network, result, cut = fewest.network, fewest.result, fewest.cut
    if result.witness:
        witness = result.witness._replace(explanation=explain_witness(day, fewest))
        return Planned(network, replace(result, witness=witness), None)

    weights, is_objective = _weights(whole, layout, warnings)
    is_through, kept = False, known and _folded(known, whole)
    if kept and will_do and (len(kept.home) == result.value or weights.vehicle is not None):
        found: Found | None = kept
    elif len(day.layers) > 1:
        from app.fleet.depots import search

        progress("search")
        left = _SEARCH_SHARE * watch.time_limit_seconds - 2 * (time.monotonic() - began)
        seconds = min(day.rules.search_seconds, left)
        try:
            found, is_through = search.search(day, layout, fewest, weights, seconds, watch)
        except NoPlanError:
            if not (found := kept):
                raise
    elif day.rules.objective == "vehicles" and not day.depots.names:
        found = any_fewest(day, layout, fewest)
    else:
        report = partial(reporter.solved, result.value or 0, weights)
        found = best_plan(day, layout, fewest, weights, report)
    if not found:
        return Planned(network, result, None, explain_search(day, result.value or 0))
    if kept and _rank(day, weights, kept) <= _rank(day, weights, found):
        found = kept._replace(prices=found.prices)

    progress("verify")
    divide = Divide(cut.departures[layout.departures.event], cut.arrivals[layout.arrivals.event])
    blocks = blocks_of(day, weights, found.rounds, found.home)
    folded = Plan(day, blocks, divide, [], found.prices if is_objective else None)
    warn_of_missing_places(folded, warnings)
    plan = replace(unfold(folded, whole), warnings=warnings.texts)
    plan = replace(plan, proof=check_plan(plan), search_exhausted=is_through)
    if is_through and not plan.is_proven:
        plan = replace(plan, warnings=[*plan.warnings, THROUGH])
    if plan.fewest != result.value:
        raise UnprovenError(
            f"The divide proves {plan.fewest} vehicles and the flow {result.value}."
        )
    return Planned(network, result, plan)


def _folded(blocks: Blocks, whole: Day) -> Found:
    """For `fold(whole)`, whose chains are in the order of their first trips."""
    opens = whole.opens_chain
    is_kept, chain = opens[blocks.trip], opens.cumsum() - 1
    first = np.append(0, is_kept.cumsum())[blocks.first]
    return Found(Rounds(first, chain[blocks.trip[is_kept]]), blocks.home)


def _rank(day: Day, weights: Weights, found: Found) -> tuple[int, int]:
    points = weights.points(measure(day, blocks_of(day, weights, found.rounds, found.home)))
    return len(found.home) * (weights.vehicle is None), points


def _weights(day: Day, layout: Layout, warnings: Warnings) -> tuple[Weights, bool]:
    """What to make least, and whether that is the objective."""
    weights = weights_of(day)
    if day.rules.objective == "vehicles":
        return _EMPTY_ALONE, False
    if fits(day, layout, weights):
        return weights, True
    if day.rules.objective == "cost":
        message = "These costs are too large to add up exactly over this day. Use a larger unit."
        raise InvalidInputError([Fault("costs", message)])
    warnings.texts.append(
        "The day has too many units and too long runs for route changes to be weighed against "
        "empty time in 64 bits. They were left out, and only the number of vehicles is proven."
    )
    return _EMPTY_ALONE, False
