"""Tells a watch how the flows of a plan are getting on."""

from functools import cached_property
from time import monotonic

from app.fleet.bottleneck import peak
from app.fleet.cheapest import Round
from app.fleet.day import Day
from app.fleet.measures import HOUR, Weights
from app.fleet.watch import Standing, Watch


class Reporter:
    def __init__(self, day: Day, watch: Watch) -> None:
        self._day, self._watch, self._began = day, watch, monotonic()
        self._least_points = 0

    @cached_property
    def _peak(self) -> int:
        return peak(self._day).units

    def matched(self, vehicles: int) -> None:
        """A matching is a plan only if no depot has to house it, and every trip can be run."""
        trips = self._day.trips
        is_plan = not self._day.depots.names and (trips.units <= trips.max_units).all()
        self._report(Standing(0, vehicles if is_plan else None, None, self._peak, None))

    def solved(self, fewest: int, weights: Weights, flow: Round) -> None:
        self._least_points = least = max(self._least_points, flow.least_points)
        standing = Standing(0, flow.vehicles, None, fewest, None)
        if self._day.rules.objective == "cost":
            standing = standing._replace(cost=flow.points / HOUR, least_cost=least / HOUR)
        elif self._day.rules.objective == "empty_running":
            standing = standing._replace(
                empty_seconds=flow.points // weights.empty,
                least_empty_seconds=least // weights.empty,
            )
        self._report(standing)

    def _report(self, standing: Standing) -> None:
        self._watch.report(standing._replace(seconds=monotonic() - self._began))
