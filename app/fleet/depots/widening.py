"""Gives HiGHS the best plans and the columns of least slack.

Once it is through with them it gets twice as many. If its time runs out first, it gets fewer.
"""

import math

import numpy as np

from app.fleet.depots.graph import NO_WAY, Charges, Graph, Labels, Moves
from app.fleet.depots.program import Goal, Program, Timer, columns_of
from app.fleet.depots.record import Record
from app.fleet.sets import union
from app.flow.arrays import Int64Array, stacked

_FIRST_COLUMNS = 8  # for each trip
_LINEAR_COLUMNS = 20_000  # that join the linear program in a round
_LINEAR_ROUNDS = 12
_MOST_ROWS = 12_000  # beyond which HiGHS takes minutes even over the linear program
_COUNT_ALONE = Goal(1, 0, math.inf)


class Widening:
    def __init__(self, record: Record, graph: Graph) -> None:
        self._record, self._graph = record, graph
        self._width = 2_000 + _FIRST_COLUMNS * len(graph.day.trips.ids)
        self._is_count_settled = self._is_relaxed = False
        if len(graph.network.moment) * len(graph.day.layers) > _MOST_ROWS:
            self._width, self._is_relaxed = _LINEAR_COLUMNS // 4, True

    def step(self) -> bool:
        """True once HiGHS has ruled out every better plan."""
        record, graph = self._record, self._graph
        is_counting = record.seeks_vehicles and not self._is_count_settled
        if not (is_counting or self._is_relaxed):
            self._is_relaxed = True
            self._relax()
        if not record.goes_on():
            return False
        labels = self._labels()
        # A better plan has at least a point less.
        gap = (record.points - 1) * labels.charges.scale
        gap -= labels.charges.total(graph.day, record.given_vehicles)
        columns, is_all = graph.least_slack(labels, NO_WAY if is_counting else gap + 1, self._width)
        program, start = self._program(columns, _COUNT_ALONE if is_counting else self._goal())
        housed, is_through = program.solve(self._timer(0.7 if is_all else 0.25), start)
        record.offer_plan(housed)
        self._width = 2 * self._width if is_through else self._width // 4 + 1
        if not (is_through and is_all):
            return False
        self._is_count_settled = True
        return not (is_counting and record.best and graph.day.rules.objective != "vehicles")

    def _relax(self) -> None:
        """The linear program, with the columns that its duals call for, round by round."""
        record, graph = self._record, self._graph
        columns, _ = graph.least_slack(self._labels(), NO_WAY, _LINEAR_COLUMNS)
        until = record.seconds_left * 0.7
        for _ in range(_LINEAR_ROUNDS):
            timer = Timer(record.seconds_left - until, record.goes_on)
            if not (duals := self._program(columns, self._goal())[0].relax(timer)):
                return
            for finely in (False, True):
                charges = graph.rounded(*duals, finely=finely)
                record.offer_prices(graph.prices(charges))
            gainful, _ = graph.least_slack(graph.label(charges), -charges.scale, _LINEAR_COLUMNS)
            if np.isin(gainful, columns).all() or not record.goes_on():
                return
            columns = union(columns, gainful)

    def _labels(self) -> Labels:
        return self._graph.lowered(Charges.of(self._graph.day, self._record.prices))

    def _goal(self) -> Goal:
        vehicle = self._record.tariff.weights.vehicle
        return Goal(vehicle or 0, 1, self._record.vehicles if vehicle is None else math.inf)

    def _program(self, columns: Int64Array, goal: Goal) -> tuple[Program, Int64Array | None]:
        """With the columns of the best and the recent plans too; and the best plan's flow."""
        graph, best = self._graph, self._record.best
        moves, start = graph.moves_of(columns), None
        if best:
            own, flow = columns_of(graph.day, graph.network, best, self._record.recent)
            moves = Moves._make(stacked(moves, own))
            start = np.append(np.zeros(len(columns), np.int64), flow)
        return Program(graph.day, graph.network, moves, goal), start

    def _timer(self, share: float) -> Timer:
        left = self._record.seconds_left
        return Timer(min(left, max(share * left, 3)), self._record.goes_on)
