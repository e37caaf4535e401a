"""The whole way from a timetable to a checked plan."""

from dataclasses import replace

import numpy as np

from app.fleet.cautions import feed_cautions, warn_of_odd_periods
from app.fleet.day import Day, select_day
from app.fleet.feed_plan import feed_plan_of
from app.fleet.peak.planner import plan_peak
from app.fleet.planned import Means, Planned
from app.fleet.repeating.planner import plan_repeating
from app.fleet.rules import PEAK, Rules
from app.fleet.shifting import planner as shifting
from app.fleet.shifting.fixed import require_known
from app.fleet.single import plan_day
from app.fleet.timetable import Depots, EmptyRuns, Labels, Places, Timetable, Trips
from app.fleet.warnings import Warnings
from app.fleet.watch import Watch
from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS, Algorithm
from app.flow.compiler.preparation import preparation
from app.flow.costs import engine

_UNWATCHED = Watch()


def plan_fleet(
    timetable: Timetable,
    rules: Rules,
    algorithm: Algorithm,
    most_copies: int,
    progress: solver.Progress = lambda stage: None,
    watch: Watch = _UNWATCHED,
) -> Planned:
    rules.require_supported(has_depots=bool(timetable.depots.names))
    rules = rules.applied_to(timetable.feed and timetable.feed.calendar)
    require_known(timetable, rules)
    progress("prepare")
    solver.prepare(algorithm, False)
    prepare()
    if rules.shift_minutes:
        shifting.prepare()
    means = Means(algorithm, most_copies, progress, watch)
    if rules.date == PEAK:
        return plan_peak(timetable, rules, means, _plan_date)
    return _plan_date(timetable, rules, means)


def _plan_date(timetable: Timetable, rules: Rules, means: Means) -> Planned:
    warnings = Warnings(list(timetable.warnings))
    day = select_day(timetable, rules, warnings)
    if len(day.layers) > 1:
        prepare_search()
    plan_it = shifting.plan_shifted if rules.shift_minutes else plan_day
    if rules.repeats:
        warn_of_odd_periods(timetable, day, warnings)
        plan_it = plan_repeating
    planned = plan_it(day, warnings, means)
    if plan := planned.plan:
        cautions, theirs = feed_cautions(timetable, plan), feed_plan_of(timetable, day)
        plan = replace(plan, warnings=plan.warnings + cautions, feed_plan=theirs)
    return planned._replace(plan=plan)


@preparation
def prepare() -> None:
    """Compile or load the kernels."""
    engine.prepare()
    plan_day(_two_trips(), Warnings(), Means(ALGORITHMS["auto"], 10))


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
