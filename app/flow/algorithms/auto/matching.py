"""Moves deficits and outlets together until no more can meet, in rounds from exact labels.

It matters greatly which side moves, since whatever cannot be settled must be relabelled until that
is plain. So the side with less to move begins, and the other gets its turn after a poor round.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from app.flow.algorithms.auto import pseudoflow
from app.flow.algorithms.auto.graph import (
    BOTH,
    CUT_OFF,
    DEFICITS,
    OUTLETS,
    RELABEL_OVERHEAD,
    Graph,
    Side,
    Survey,
    new_labels,
    relabel_globally,
)
from app.flow.algorithms.auto.paths import follow_labels
from app.flow.algorithms.phases import BOTTOMLESS
from app.flow.algorithms.residual import GLOBAL_RELABELS, total
from app.flow.arrays import BoolArray, Int64Array

_TURNS = 8  # rounds, after which one side moves to the end: only then are labels sure to rise
_SHALLOW = 6  # a median label at which pseudoflow has no deep hollows to fill


class Matching:
    """Changes the flow in `graph`, and `deficit` with it."""

    def __init__(self, graph: Graph, deficit: Int64Array, operations: Int64Array) -> None:
        self._graph, self._deficit, self._operations = graph, deficit, operations
        self._labels = new_labels(len(deficit))
        self._everywhere = np.ones(len(deficit), np.bool_)

    def maximise(self, live: BoolArray) -> Iterator[int]:
        """Yields, as it goes, the most that may yet be settled. Only `live` nodes can add to it."""
        hope = {DEFICITS: total(self._deficit * live), OUTLETS: total(-self._deficit * live)}
        side, rounds, searchable = min(hope, key=hope.__getitem__), 0, len(live)
        while most := min(hope.values()):
            yield most
            with self._facing(side):
                survey, before = self._survey(side, self._everywhere), total(self._deficit)
                if searching := survey.amount <= searchable and _suits_paths(survey):
                    searchable = survey.amount * 3 // 4  # Another such round must be earned.
                if not survey.amount or self._run_round(side, survey, searching=searching):
                    break
                settled = before - total(self._deficit)
            hope = {side: survey.amount - settled, BOTH ^ side: hope[BOTH ^ side] - settled}
            rounds += 1
            is_poor = not searching and 4 * settled < survey.amount
            if rounds < _TURNS and hope[BOTH ^ side] < hope[side] * (2 if is_poor else 0.5):
                side ^= BOTH
        yield 0

    def leading_to_outlets(self) -> BoolArray:
        self._survey(DEFICITS, self._everywhere)
        return self._labels.label < CUT_OFF

    def drain(self, side: Side, served: BoolArray, region: BoolArray) -> BoolArray | None:
        """Move all of `side` to the `served` nodes, which take any amount. It lies in `region`.

        If some cannot get there, returns the nodes that it can reach.
        """
        deficit = self._deficit
        with self._facing(side):
            if not ((deficit > 0) & ~served).any():
                return None
            np.subtract(deficit, BOTTOMLESS, out=deficit, where=served)
            while not self._run_round(side, self._survey(side, region), searching=False):
                pass
            is_stuck = (deficit > 0).any()
            if is_stuck:
                relabel_globally(self._graph, BOTH ^ side, -deficit, region, self._labels)
            np.add(deficit, BOTTOMLESS, out=deficit, where=served)
        return self._labels.label < CUT_OFF if is_stuck else None

    @contextmanager
    def _facing(self, side: Side) -> Iterator[None]:
        """Meanwhile the nodes of `side` are those with a positive deficit."""
        if side == OUTLETS:
            np.negative(self._deficit, out=self._deficit)
        yield
        if side == OUTLETS:
            np.negative(self._deficit, out=self._deficit)

    def _survey(self, side: Side, region: BoolArray) -> Survey:
        self._operations[GLOBAL_RELABELS] += 1
        return relabel_globally(self._graph, side, self._deficit, region, self._labels)

    def _run_round(self, side: Side, survey: Survey, *, searching: bool) -> bool:
        """Work about as long as it takes to relabel every node once; say whether that was all."""
        count = len(self._deficit)
        each = len(self._graph.link) / count + RELABEL_OVERHEAD
        budget = int(each * max(len(survey.order), count // 8))
        method = follow_labels if searching else pseudoflow.settle
        return method(self._graph, side, self._deficit, survey, budget, self._operations)


def _suits_paths(survey: Survey) -> bool:
    """Single units are left, which pseudoflow would not move together, and outlets are scarce."""
    order = survey.order
    is_little = 0 < 2 * survey.haul <= len(order) and survey.amount <= 2 * survey.active
    return is_little and bool(survey.label[order[len(order) // 2]] > _SHALLOW)
