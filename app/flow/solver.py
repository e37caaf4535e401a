"""The whole way from a network to a checked result."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Literal

import numpy as np

from app.errors import UnprovenError
from app.flow import checker
from app.flow.algorithms.auto import method as auto
from app.flow.algorithms.auto.graph import NARROW_LIMIT
from app.flow.algorithms.catalog import Algorithm
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.bipartition import Bipartition
from app.flow.choices import Objective
from app.flow.compiler.preparation import preparation
from app.flow.costs import engine
from app.flow.cycles import cancel_cycles
from app.flow.expansion import WAIT, Expansion, expand
from app.flow.maximum import unbounded_walk
from app.flow.network import MAX_BOUND, Arcs, Network, Profile
from app.flow.objectives import Best, optimise
from app.flow.progress import Gauge
from app.flow.result import Result, Stats, Witness, border, costs_of, movements
from app.flow.search import group, reach
from app.flow.static import Obstacle, Optimum, StaticNetwork
from app.flow.witness import explain, narrow

Stage = Literal["prepare", "expand", "solve", "search", "verify", "store"]
Progress = Callable[[Stage], None]

_LOOP = StaticNetwork._make(
    np.zeros(1, kind)
    for kind in (np.uint32, np.uint32, np.int64, np.int64, np.bool_, np.bool_, np.int32)
)


def solve(
    network: Network,
    algorithm: Algorithm,
    progress: Progress | None = None,
    objective: Objective = "minimum",
    gauge: Gauge | None = None,
) -> Result:
    """Expand `network`, solve it, and return the answer only if the checker accepts it.

    Meanwhile another thread may read the bounds on the minimum from `gauge`.
    """
    if progress:
        progress("prepare")
    prepare(algorithm, False)
    if objective == "maximum" or _may_be_wide(network):
        prepare(algorithm, True)
    if network.has_costs:
        engine.prepare()
    if objective == "maximum":
        _prepare_maximum()
    return _solve(network, algorithm, progress, objective, gauge)


@preparation
def prepare(algorithm: Algorithm, wide: bool) -> None:
    """Compile or load every kernel that a solve can need, so that no stage is charged for it.

    `auto` has a second set of kernels for amounts that are too `wide` for 32 bits.
    """
    nodes, bound = np.arange(4, dtype=np.uint32), MAX_BOUND if wide else 2
    zero = Profile.constant(0, 3)
    lower = zero._replace(initial=np.array([0, bound, 0]))
    for limit in (UNBOUNDED, 1):  # The second has no flow.
        upper = zero._replace(initial=np.array([limit, bound, limit]))
        arcs = Arcs(nodes[:3], nodes[1:], zero, lower, upper, np.zeros(3, np.bool_), zero.changes)
        waiting = Arcs.free_waiting(nodes[:0])
        path = Network(None, 0, list("sabt"), nodes[:1], nodes[3:], arcs, {}, waiting, True)
        _solve(path, algorithm, None, "minimum", None)
    cancel_cycles(_LOOP, np.ones(1, np.int64))
    reach(group(_LOOP.tail, 1), _LOOP.is_source)  # The expansion does this where arcs lead back.
    if algorithm.name == "auto":
        auto.prepare(wide=wide)


def prepare_objectives() -> None:
    engine.prepare()
    _prepare_maximum()


@preparation
def _prepare_maximum() -> None:
    unbounded_walk(_LOOP)


def _solve(
    network: Network,
    algorithm: Algorithm,
    progress: Progress | None,
    objective: Objective,
    gauge: Gauge | None,
) -> Result:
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
        cost = expansion.costs(network) if network.has_costs else None
    static = expansion.static

    with stage("solve"):
        large = _large_side(network, expansion, algorithm) if algorithm.bipartite_only else None
        answer, operations = optimise(static, cost, objective, algorithm, large, gauge)

    value = witness = costs = walk = None
    with stage("verify"):
        if isinstance(answer, Obstacle):
            answer = narrow(static, answer)
            crossing = checker.check_obstacle(static, answer)
            proof = border(expansion, answer.inside, outward=answer.kind == "shortage")
            witness = Witness(
                answer.kind, *crossing, explain(network, answer.kind, proof, crossing)
            )
            flows, waits = movements(expansion, np.empty(0, np.int64))
        else:
            value, total = _check(static, cost, objective, answer)
            if cost is not None and answer.priced:
                costs = costs_of(expansion, cost, answer.priced, total)
            walk = None if answer.walk is None else expansion.copies(answer.walk)
            inside = answer.source_side
            inside = np.zeros(static.node_count, np.bool_) if inside is None else inside
            proof = border(expansion, inside, outward=objective != "maximum")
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
        objective=objective,
        costs=costs,
        walk=walk,
    )


def _check(
    network: StaticNetwork, cost: Int64Array | None, objective: Objective, best: Best
) -> tuple[int | None, int]:
    """The value and the cost. Raises `UnprovenError` unless they are shown to be the best."""
    if objective == "maximum" and best.walk is not None:
        checker.check_flow(network, best.flow)
        checker.check_walk(network, best.walk)
        return None, 0
    if objective == "cheapest":
        value = checker.check_flow(network, best.flow)
    elif best.source_side is None:
        raise UnprovenError("The flow has no cut.")
    else:
        check = checker.check_optimum if objective == "minimum" else checker.check_maximum
        value = check(network, Optimum(best.flow, best.source_side))
    if cost is None:
        return value, 0
    if best.priced is None or (objective == "cheapest" and best.priced.at_sinks):
        raise UnprovenError("The flow has no prices that fit its objective.")
    return value, checker.check_prices(network, cost, best.priced._replace(flow=best.flow))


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
