"""The checked plan of a day whose trips may shift."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import monotonic

import numpy as np

from app.errors import NoPlanError, UnprovenError
from app.fleet.chains import fold
from app.fleet.checker.shifts import check_shifts, fewest_with_shifts
from app.fleet.day import Day
from app.fleet.limits import require_within_reach
from app.fleet.measures import weights_of
from app.fleet.plan import Plan, Proof
from app.fleet.planned import Means, Planned
from app.fleet.rules import Rules
from app.fleet.shifting.bound import Relaxed, overfill_depots
from app.fleet.shifting.fixed import leeway_of
from app.fleet.shifting.ladder import Ladder, climb
from app.fleet.shifting.order import warn_of_new_order
from app.fleet.shifting.record import Bound, Shifts
from app.fleet.shifting.roster import Roster
from app.fleet.shifting.search import search
from app.fleet.shifting.steps import propose_steps
from app.fleet.shifting.variants import Variants
from app.fleet.single import THROUGH, plan_day
from app.fleet.timetable import NO_DEPOTS, EmptyRuns, Labels, Places, Trips
from app.fleet.warnings import Warnings
from app.fleet.watch import Standing
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.compiler.preparation import preparation

_SHARE_OF_LIMIT, _SHARE_FOR_STEPS = 0.6, 0.5  # of what is left of a time limit
# What follows the search takes about so many times as long as what came before:
_WORK_AFTER, _WORK_AFTER_A_COUNT = 4, 10  # if that met the whole objective, and if not
_SHARE_BESIDE_DEPOTS = 0.4  # of `search_seconds`, where several depots take a search too
_SHARE_ASIDE, _LEAST_ASIDE = 0.5, 3  # of `search_seconds`, and in seconds
_SHARE_OF_LIMIT_ASIDE = 0.2
_TRIPS_IN_STEPS, _FEW_STEPS, _MANY_STEPS = 300_000, 2, 50  # Each step takes a plan of the day.
_SECONDS_BETWEEN_REPORTS = 0.25
_UNSHIFTED = " That is with the trips at their own times."
_NO_RESCUE = f"{_UNSHIFTED} No allowed shifts can mend that."


def plan_shifted(whole: Day, warnings: Warnings, means: Means) -> Planned:
    means.progress("expand")
    began, variants, leeway = monotonic(), Variants(whole, means), leeway_of(whole, warnings)
    require_within_reach(fold(whole), means.most_copies)
    means.progress("solve")
    none, relaxed = np.zeros(len(whole.trips.ids), np.int64), Relaxed(whole, leeway)
    unshifted = variants.counted(none)
    if variants.refusal and (not np.any(leeway) or relaxed.rules_out_a_plan(means)):
        return _with_no_rescue(variants.refusal)
    start = unshifted.plan if unshifted and not variants.is_priced else _roomy_plan(whole, means)
    roster = Roster(whole, leeway, start.blocks)
    roster.may_strand = not unshifted
    bound = relaxed.by_flow(means)
    prepared = monotonic() - began  # The matching's time says nothing of how long a plan takes.
    bound, goals = relaxed.tightened(bound, roster, _aside(variants))
    if variants.refusal and overfill_depots(whole, goals):
        return _with_no_rescue(variants.refusal)

    means.progress("search")
    has_depot_search, reporter = len(whole.layers) > 1, _Reporter(means, int(goals.sum()))
    was_a_count = whole.rules.objective != "vehicles" and not variants.is_priced
    work_after = _WORK_AFTER_A_COUNT if was_a_count else _WORK_AFTER
    seconds = min(
        whole.rules.search_seconds * (_SHARE_BESIDE_DEPOTS if has_depot_search else 1),
        _SHARE_OF_LIMIT * variants.seconds_allowed - work_after * prepared,
    )
    if seconds <= 0 < whole.rules.search_seconds and roster.fleet > goals.sum():
        warnings.texts.append("The time limit left no time to search for shifts. Raise it.")
    is_plan = unshifted and not (has_depot_search or variants.is_priced)

    def vehicles() -> int | None:
        """The roster's blocks are no plan while depots or costs may yet rule them out."""
        return roster.fleet if is_plan else unshifted.plan.vehicles if unshifted else None

    search(roster, goals, seconds, partial(reporter.now_and_then, vehicles))
    most = min(max(_TRIPS_IN_STEPS // len(none), _FEW_STEPS), _MANY_STEPS)
    most = int(min(most, max(_SHARE_FOR_STEPS * variants.seconds_allowed / prepared, 1)))
    proposed = propose_steps(roster, start.vehicles - roster.fleet, most, _aside(variants))
    ladder = climb(variants, unshifted, roster.minutes, proposed)
    if not ladder:
        if not (top := variants.finished(none, unshifted and unshifted.plan.blocks)):
            raise _no_plan(variants.refusal)
        ladder, unshifted = Ladder(top, none, []), top
    reporter.tell(ladder.top.plan.vehicles)

    means.progress("verify")
    first = unshifted.plan.vehicles if unshifted else max(start.vehicles, ladder.vehicles[0])
    plan = _certified(whole, ladder, bound, first, has_unshifted_plan=bool(unshifted))
    warnings.texts += plan.warnings
    warn_of_new_order(whole, ladder.top.minutes, warnings)
    return ladder.top.planned._replace(plan=replace(plan, warnings=warnings.texts))


def _aside(variants: Variants) -> float:
    """The seconds for a task beside the search, whose answer may be rough."""
    seconds = max(_SHARE_ASIDE * variants.day.rules.search_seconds, _LEAST_ASIDE)
    return min(seconds, _SHARE_OF_LIMIT_ASIDE * variants.seconds_allowed)


def _certified(
    day: Day, ladder: Ladder, bound: Bound, first: int, *, has_unshifted_plan: bool
) -> Plan:
    """What was proven for the new times is kept only as far as it holds for all shifts."""
    minutes, _, plan = ladder.top
    check_shifts(day, plan, minutes)
    fewest = int(fewest_with_shifts(day, bound).sum())
    if fewest > plan.fewest:
        raise UnprovenError(f"Shifts are said to need {fewest} vehicles, and these {plan.fewest}.")
    is_best = plan.is_proven
    if np.any(leeway_of(day)):
        least = (weights_of(day).vehicle or 0) * fewest
        is_best = plan.vehicles == fewest and ladder.top.points == least
        if not (is_best and plan.is_proven):
            warnings = [text for text in plan.warnings if text != THROUGH]
            proof = Proof(
                plan.fewest, None if day.rules.objective == "vehicles" else least, is_best
            )
            plan = replace(
                plan, prices=None, proof=proof, warnings=warnings, search_exhausted=False
            )
    shifts = Shifts(
        minutes, fewest, is_best, bound, ladder.step, [first, *ladder.vehicles], has_unshifted_plan
    )
    return replace(plan, shifts=shifts)


def _roomy_plan(day: Day, means: Means) -> Plan:
    """The fewest vehicles with no depots at all, from which a search can always start."""
    day = replace(day, depots=NO_DEPOTS, rules=replace(day.rules, objective="vehicles"))
    plan = plan_day(day, Warnings(), Means(*means[:2])).plan
    assert plan is not None  # A trip that needs more units than it can take is refused before.
    return plan


def _with_no_rescue(planned: Planned) -> Planned:
    if witness := planned.result.witness:
        witness = witness._replace(explanation=witness.explanation + _NO_RESCUE)
        return planned._replace(result=replace(planned.result, witness=witness))
    return planned._replace(why_not=f"{planned.why_not}{_NO_RESCUE}")


def _no_plan(refusal: Planned | None) -> NoPlanError:
    if not refusal:
        return NoPlanError()
    why = refusal.result.witness.explanation if refusal.result.witness else refusal.why_not
    found = "The search found no shifts that give a plan, though some may."
    return NoPlanError(f"{found} {why}{_UNSHIFTED}")


class _Reporter:
    def __init__(self, means: Means, fewest: int) -> None:
        self._report, self._fewest = means.watch.report, fewest
        self._began, self._reported = monotonic(), -math.inf

    def now_and_then(self, vehicles: Callable[[], int | None], has_saved: bool) -> None:
        if has_saved or monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self.tell(vehicles())

    def tell(self, vehicles: int | None) -> None:
        self._reported = monotonic()
        self._report(Standing(self._reported - self._began, vehicles, None, self._fewest, None))


@preparation
def prepare() -> None:
    """Compile or load the kernels, on two trips that a minute's shift lets one vehicle run."""
    place, times, ones = np.zeros(2, np.uint32), 60 * np.arange(2), np.ones(2, np.int64)
    trips = Trips(["a", "b"], place, place, times, times + 120, ones, ones, np.zeros(2, np.bool_))
    places, runs = Places([""], [""], np.zeros(1), np.zeros(1)), EmptyRuns(times[:0], times[:0])
    day = Day(
        Rules(shift_minutes=1, search_seconds=3600),
        places,
        runs,
        trips,
        Labels([""], place),
        None,
    )
    plan_shifted(day, Warnings(), Means(ALGORITHMS["auto"], 100))
