"""The whole way from a network to a checked result."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from time import perf_counter
from typing import Literal

import numpy as np

from app.flow.algorithms.catalog import Algorithm
from app.flow.algorithms.residual import NARROW_LIMIT
from app.flow.arrays import BoolArray
from app.flow.bipartition import Bipartition
from app.flow.checker import check_obstacle, check_optimum
from app.flow.expansion import WAIT, Expansion, expand
from app.flow.network import MAX_BOUND, Arcs, Network, Profile
from app.flow.result import Result, Stats, Witness, border, movements
from app.flow.static import Obstacle
from app.flow.witness import explain, narrow

Stage = Literal["prepare", "expand", "solve", "verify", "store"]
Progress = Callable[[Stage], None]


def solve(network: Network, algorithm: Algorithm, progress: Progress | None = None) -> Result:
    """Expand `network`, solve it, and return the answer only if the checker accepts it."""
    if progress:
        progress("prepare")
    prepare(algorithm, False)
    if _may_be_wide(network):
        prepare(algorithm, True)
    return _solve(network, algorithm, progress)


@cache
def prepare(algorithm: Algorithm, wide: bool) -> None:
    """Compile or load every kernel that a solve can need, so that no stage is charged for it.

    `auto` has a second set of kernels for amounts that are too `wide` for 32 bits.
    """
    nodes, bound = np.arange(4, dtype=np.uint32), MAX_BOUND if wide else 2
    zero = Profile.constant(0, 3)
    lower = zero._replace(initial=np.array([0, bound, 0]))
    for limit in (bound, 1):  # The second has no flow.
        upper = zero._replace(initial=np.array([limit, bound, limit]))
        arcs = Arcs(nodes[:3], nodes[1:], zero, lower, upper, np.zeros(3, np.bool_), zero.changes)
        waiting = Arcs.free_waiting(nodes[:0])
        path = Network(None, 0, list("sabt"), nodes[:1], nodes[3:], arcs, {}, waiting, True)
        _solve(path, algorithm, None)


def _solve(network: Network, algorithm: Algorithm, progress: Progress | None) -> Result:
    seconds: dict[str, float] = {}

    @contextmanager
    def stage(name: Stage) -> Iterator[None]:
        if progress:
            progress(name)
        start = perf_counter()
        yield
        seconds[name] = round(perf_counter() - start, 6)

    with stage("expand"):
        expansion, dropped = expand(network)
    static = expansion.static

    with stage("solve"):
        large = _large_side(network, expansion, algorithm) if algorithm.bipartite_only else None
        answer, operations = algorithm.solve(static, large)

    value = witness = None
    with stage("verify"):
        if isinstance(answer, Obstacle):
            answer = narrow(static, answer)
            crossing = check_obstacle(static, answer)
            proof = border(expansion, answer.inside, outward=answer.kind == "shortage")
            witness = Witness(
                answer.kind, *crossing, explain(network, answer.kind, proof, crossing)
            )
            flows, waits = movements(expansion, np.empty(0, np.int64))
        else:
            value = check_optimum(static, answer)
            proof = border(expansion, answer.source_side, outward=True)
            flows, waits = movements(expansion, answer.flow)

    return Result(
        algorithm=algorithm.name,
        value=value,
        flows=flows,
        waits=waits,
        border=proof,
        witness=witness,
        dropped=dropped,
        stats=Stats(static.node_count, len(static.tail), seconds, operations),
        nodes=network.nodes,
        arc_names=network.arc_names,
    )


def _may_be_wide(network: Network) -> bool:
    """By a quick bound on the sum of the lower bounds."""
    total = 0
    for arcs in (network.arcs, network.waiting):
        copies = len(arcs.departures) + int((~arcs.scheduled).sum()) * (network.horizon + 1)
        total += copies * int(
            max(arcs.lower.initial.max(initial=0), arcs.lower.values.max(initial=0))
        )
    return total >= NARROW_LIMIT


def _large_side(network: Network, expansion: Expansion, algorithm: Algorithm) -> BoolArray:
    sides = Bipartition(network)
    sides.require(algorithm.name)
    # Each stretch of waiting will get a helper node on the other side, which offsets one copy.
    weight = np.bincount(expansion.node, minlength=len(network.nodes))
    waiting = expansion.node[expansion.static.tail[expansion.arc == WAIT]]
    weight -= np.bincount(waiting, minlength=len(network.nodes))
    return sides.large_side(weight)[expansion.node]
