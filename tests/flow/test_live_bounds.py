"""The bounds that are read while a kernel runs."""

import random

import numpy as np
import pytest

from app.flow import progress, solver
from app.flow.algorithms import phases
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.algorithms.residual import new_state
from app.flow.progress import Gauge
from app.formats.networks.reader import read_network
from benchmarks.workloads import bipartite
from tests.support.server import until


class Recording(Gauge):
    def __init__(self):
        super().__init__()
        self.uppers = []

    def note_flow(self, value):
        self.uppers.append(value)
        super().note_flow(value)


@pytest.mark.parametrize("name", ["decreasing-path", "minimax", "bipartite-fifo"])
def test_the_upper_bound_falls_and_never_passes_the_minimum(name, monkeypatch):
    monkeypatch.setattr(progress, "_SAMPLE_SECONDS", 0.0005)
    network, gauge = read_network(bipartite(random.Random(1), 0.02)), Recording()
    least = solver.solve(network, ALGORITHMS[name], gauge=gauge).value
    assert gauge.uppers == sorted(gauge.uppers, reverse=True)
    assert gauge.uppers[-1] >= least


def test_only_what_an_outlet_has_absorbed_counts_as_settled(monkeypatch):
    monkeypatch.setattr(progress, "_SAMPLE_SECONDS", 0.0005)
    monkeypatch.setattr(phases, "_WORTH_WATCHING", 0)
    noted = []

    def settle(graph, state):
        # Of 9 units, 4 have reached an outlet for 3, and 2 are in the middle of a pull.
        state.deficit[:] = 3, 1, -6
        count = len(noted)
        until(lambda: len(noted) > count + 1)

    phases.watched(settle, noted.append)(None, new_state(np.array([9, -3, -6])))
    assert noted[-1] == 6
