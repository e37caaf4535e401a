"""Deficit scaling by the two-arc rule: the scale bounds the deficits of the small side alone."""

from app.flow.algorithms.buckets import Buckets, new_buckets
from app.flow.algorithms.excess_scaling import halve_deficits, scales
from app.flow.algorithms.preflow import clear_large_side, two_arc_step
from app.flow.algorithms.residual import Residual, State
from app.flow.kernel import kernel


@kernel
def run_phase(graph: Residual, state: State, buckets: Buckets, scale: int) -> None:
    halve_deficits(graph, state, buckets, scale, two_arc_step)


def settle(graph: Residual, state: State) -> None:
    clear_large_side(graph, state)
    buckets = new_buckets(state)
    for scale in scales(state):
        run_phase(graph, state, buckets, scale)
