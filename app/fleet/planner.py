"""The whole way from a timetable to a checked plan."""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from app.errors import Fault, InvalidInputError, UnprovenError
from app.fleet.cautions import feed_cautions, warn_of_missing_places
from app.fleet.chains import fold, folded_watch, unfold
from app.fleet.checker import check_plan
from app.fleet.cost_network import fits
from app.fleet.day import Day, select_day
from app.fleet.exact import any_fewest, best_plan
from app.fleet.feed_plan import feed_plan_of
from app.fleet.limits import require_within_reach
from app.fleet.lines import Layout, lay_out
from app.fleet.measures import Weights, weights_of
from app.fleet.obstacles import explain_search, explain_witness
from app.fleet.plan import Divide, Plan
from app.fleet.reporter import Reporter
from app.fleet.rounds import blocks_of
from app.fleet.rules import Rules
from app.fleet.timetable import Depots, EmptyRuns, Labels, Places, Timetable, Trips
from app.fleet.vehicles import fewest_vehicles
from app.fleet.warnings import Warnings
from app.fleet.watch import Watch
from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS, Algorithm
from app.flow.compiler.preparation import preparation
from app.flow.costs import engine
from app.flow.network import Network
from app.flow.result import Result

_EMPTY_ALONE = Weights(None, 1, 0, 0)
_UNWATCHED = Watch()
_SEARCH_SHARE = 0.7  # of a time limit, which must leave time to check and store the plan
_THROUGH = (
    "The integer solver ruled out every better plan, so a longer search will not help. It gives no "
    "certificate of that, so the plan is not called proven."
)


class Planned(NamedTuple):
    network: Network
    result: Result
    plan: Plan | None
    why_not: str | None = None  # Why there is no plan, where the result is no witness of that.

    @property
    def outcome(self) -> str:
        return "infeasible" if not self.plan else "optimal" if self.plan.is_proven else "feasible"

    @property
    def value(self) -> int | None:
        """The result's own value is the fewest vehicles, which a plan may exceed."""
        return self.plan.vehicles if self.plan else None


def plan_fleet(
    timetable: Timetable,
    rules: Rules,
    algorithm: Algorithm,
    most_copies: int,
    progress: solver.Progress = lambda stage: None,
    watch: Watch = _UNWATCHED,
) -> Planned:
    progress("prepare")
    solver.prepare(algorithm, False)
    prepare()
    warnings = Warnings(list(timetable.warnings))
    day = select_day(timetable, rules, warnings)
    if len(day.layers) > 1:
        prepare_search()
    planned = _plan(day, warnings, algorithm, most_copies, progress, watch)
    if plan := planned.plan:
        cautions, theirs = feed_cautions(timetable, plan), feed_plan_of(timetable, day)
        plan = replace(plan, warnings=plan.warnings + cautions, feed_plan=theirs)
    return planned._replace(plan=plan)


@preparation
def prepare() -> None:
    """Compile or load the kernels."""
    engine.prepare()
    _plan(_two_trips(), Warnings(), ALGORITHMS["auto"], 10, lambda stage: None, _UNWATCHED)


@preparation
def prepare_search() -> None:
    """Likewise those for several depots to a pool."""
    from app.fleet.depots import search  # with HiGHS, which no other plan needs

    depots = Depots(["a", "b"], np.zeros(2, np.uint32), np.ones(2, np.int64), ["", ""])
    search.prepare(replace(_two_trips(), depots=depots))


def _two_trips() -> Day:
    place, times, ones = np.zeros(2, np.uint32), np.arange(2), np.ones(2, np.int64)
    trips = Trips(["a", "b"], place, place, times, times, ones, ones, np.zeros(2, np.bool_))
    places, runs = Places([""], [""], np.zeros(1), np.zeros(1)), EmptyRuns(times[:0], times[:0])
    return Day(Rules(), places, runs, trips, Labels([""], place), None)


def _plan(
    whole: Day,
    warnings: Warnings,
    algorithm: Algorithm,
    most_copies: int,
    progress: solver.Progress,
    watch: Watch,
) -> Planned:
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
    is_through = False
    if len(day.layers) > 1:
        from app.fleet.depots import search

        progress("search")
        left = _SEARCH_SHARE * watch.time_limit_seconds - 2 * (time.monotonic() - began)
        seconds = min(day.rules.search_seconds, left)
        found, is_through = search.search(day, layout, fewest, weights, seconds, watch)
        if not found:
            return Planned(network, result, None, explain_search(day, result.value or 0))
    elif day.rules.objective == "vehicles" and not day.depots.names:
        found = any_fewest(day, layout, fewest)
    else:
        report = partial(reporter.solved, result.value or 0, weights)
        found = best_plan(day, layout, fewest, weights, report)

    progress("verify")
    divide = Divide(cut.departures[layout.departures.event], cut.arrivals[layout.arrivals.event])
    blocks = blocks_of(day, weights, found.rounds, found.home)
    folded = Plan(day, blocks, divide, [], found.prices if is_objective else None)
    warn_of_missing_places(folded, warnings)
    plan = replace(unfold(folded, whole), warnings=warnings.texts)
    plan = replace(plan, proof=check_plan(plan), search_exhausted=is_through)
    if is_through and not plan.is_proven:
        plan = replace(plan, warnings=[*plan.warnings, _THROUGH])
    if plan.fewest != result.value:
        raise UnprovenError(
            f"The divide proves {plan.fewest} vehicles and the flow {result.value}."
        )
    return Planned(network, result, plan)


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
