"""The bounds that are read while a kernel runs."""

import random

import pytest

from app.flow import progress, solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.progress import Gauge
from app.formats.networks.reader import read_network
from benchmarks.workloads import bipartite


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
