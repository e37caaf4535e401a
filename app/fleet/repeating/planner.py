"""The checked plan of a timetable that repeats."""

from dataclasses import replace
from functools import partial

import numpy as np

from app.errors import UnprovenError
from app.fleet.cautions import warn_of_missing_places
from app.fleet.chains import fold, folded_watch, unfold_blocks, unfold_prices
from app.fleet.checker import check_plan
from app.fleet.day import Day
from app.fleet.limits import require_few_periods, require_within_reach
from app.fleet.lines import Layout, Links, Partners, distinct, lay_out, links_of
from app.fleet.links.candidates import links_between
from app.fleet.links.matching import match
from app.fleet.measures import Weights, weights_of
from app.fleet.plan import Divide, Plan
from app.fleet.planned import Means, Planned
from app.fleet.repeating.balance import balance
from app.fleet.repeating.circulation import circulate
from app.fleet.repeating.nights import period_start
from app.fleet.repeating.record import Repetition
from app.fleet.repeating.ring import ring_of
from app.fleet.repeating.rotations import blocks_of, cycles_of
from app.fleet.repeating.stretch import near_the_start, periods_spanned, stretch
from app.fleet.reporter import Reporter
from app.fleet.single import plan_day
from app.fleet.vehicles import Fewest, fewest_vehicles
from app.fleet.warnings import Warnings
from app.flow.arrays import Int64Array

_TURNS = Weights(1, 0, 0, 0)


def plan_repeating(whole: Day, warnings: Warnings, means: Means) -> Planned:
    if (whole.trips.units > whole.trips.max_units).any():  # Not even one day can be run.
        return plan_day(replace(whole, rules=replace(whole.rules, repeat="none")), warnings, means)
    algorithm, most, progress, watch = means
    progress("expand")
    day, weights = fold(whole), weights_of(whole)
    require_within_reach(day, most)
    ring, reporter = ring_of(day, _TURNS, most), Reporter(day, folded_watch(watch, whole))

    progress("solve")
    network, result, pairs = balance(day, algorithm, most)
    if result.witness:
        return Planned(network, result, None)
    known = _first_links(day, ring.linkings[0].layout, pairs)
    best = fewest = circulate(day, ring, known, None, lambda so: reporter.matched(so.vehicles))
    counting = unfold_prices(fewest.prices, whole, _TURNS)
    repetition = Repetition(period_start(whole), counting.departing, counting.free)
    repetition = near_the_start(whole, repetition)
    network, result, *_ = _unrolled(whole, repetition, means)

    prices = None
    if day.rules.objective != "vehicles":
        ring = ring_of(day, weights, most)
        first = fewest.prices if weights.vehicle is None else None
        report = partial(reporter.solved, result.value or 0, weights)
        best = circulate(day, ring, fewest.links, first, report)
        prices = unfold_prices(best.prices, whole, weights)

    progress("verify")
    blocks = blocks_of(whole, unfold_blocks(cycles_of(day, ring, best), whole), repetition)
    crossings = repetition.departing - repetition.free
    divide = Divide(crossings > 0, crossings < 0)
    plan = Plan(whole, blocks, divide, warnings.texts, prices, repetition=repetition)
    plan = replace(plan, proof=check_plan(plan), search_exhausted=False)
    if plan.fewest != result.value:
        raise UnprovenError(
            f"The divide proves {plan.fewest} vehicles and the flow {result.value}."
        )
    warn_of_missing_places(plan, warnings)
    return Planned(network, result, plan)


def _first_links(day: Day, layout: Layout, pairs: Int64Array) -> Links:
    """Those on which vehicles come round, and those of the fewest vehicles for one period."""
    alone = lay_out(day, layout.most)
    matched = match(day, alone, lambda vehicles: None)
    event = np.empty(len(alone.arrivals.time), np.int64)
    event[alone.arrivals.event] = layout.arrivals.event
    goal = alone.departures.line[matched.departure].astype(np.int64)
    within = links_of(day, layout, Partners(event[matched.arrival], goal))
    return distinct(layout, links_between(day, layout, pairs), within)


def _unrolled(whole: Day, repetition: Repetition, means: Means) -> Fewest:
    """The minimum flow over time that is the job's result."""
    require_few_periods(whole, periods_spanned(whole, repetition), means.most_copies)
    day, size = stretch(whole, repetition)[0], len(whole.trips.ids)
    later = (f"{name} +{1 + k // size}" for k, name in enumerate(day.trips.ids[size:]))
    day = fold(replace(day, trips=day.trips._replace(ids=[*whole.trips.ids, *later])))
    return fewest_vehicles(day, lay_out(day, means.most_copies), means.algorithm)
