"""Highest-label preflow-pull by the two-arc rule: only the small side's nodes are examined."""

from app.flow.algorithms.buckets import Buckets, new_buckets
from app.flow.algorithms.gaps import Layers, new_layers
from app.flow.algorithms.highest_label import examine_highest_first
from app.flow.algorithms.preflow import clear_large_side, two_arc_step
from app.flow.algorithms.residual import Residual, State
from app.flow.kernel import kernel


@kernel
def _settle(graph: Residual, state: State, buckets: Buckets, layers: Layers) -> None:
    examine_highest_first(graph, state, buckets, layers, two_arc_step)


def settle(graph: Residual, state: State) -> None:
    clear_large_side(graph, state)
    _settle(graph, state, new_buckets(state), new_layers(state, width=2))
