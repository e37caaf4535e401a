"""The best flow by each objective: first its value, if that counts, and then its cost.

The flows that share the best value are just those that keep to its cut. So the cheapest of them is
the cheapest flow of the network in which every arc across the cut is pinned to its bound.
"""

from typing import NamedTuple

import numpy as np

from app.errors import UnprovenError
from app.flow.algorithms.catalog import Algorithm
from app.flow.algorithms.phases import Operations
from app.flow.arrays import BoolArray, Int64Array
from app.flow.choices import Objective
from app.flow.costs import engine
from app.flow.cycles import cancel_cycles
from app.flow.maximum import Reversal, unbounded_walk
from app.flow.progress import Gauge
from app.flow.static import Obstacle, Optimum, Priced, StaticNetwork


class Best(NamedTuple):
    """A flow, with those of the proofs that its objective calls for."""

    flow: Int64Array
    source_side: BoolArray | None = None
    priced: Priced | None = None
    walk: Int64Array | None = None  # arcs that can take any amount more: there is no maximum


def optimise(
    network: StaticNetwork,
    cost: Int64Array | None,
    objective: Objective,
    algorithm: Algorithm,
    large: BoolArray | None,
    gauge: Gauge | None = None,
) -> tuple[Best | Obstacle, Operations]:
    """`large` marks the large side, for an algorithm that is `bipartite_only`."""
    best: Best | Obstacle
    operations: Operations = {}
    if objective == "cheapest" and cost is not None and (priced := engine.cheapest(network, cost)):
        best = Best(priced.flow, priced=priced)
    elif objective == "maximum":
        best, operations = _maximum(network, algorithm, large)
    else:
        answer, operations = algorithm.solve(
            network, large, gauge if objective == "minimum" else None
        )
        best = answer if isinstance(answer, Obstacle) else Best(*answer)
        if objective == "cheapest" and isinstance(best, Best):
            best = Best(best.flow)
    if isinstance(best, Obstacle):
        return best, operations
    if cost is not None and best.source_side is not None:
        priced = _cheapest_within(network, cost, Optimum(best.flow, best.source_side), objective)
        best = best._replace(flow=priced.flow, priced=priced)
    if algorithm.name == "auto" or cost is not None:
        cancel_cycles(network, best.flow)
    return best, operations


def _maximum(
    network: StaticNetwork, algorithm: Algorithm, large: BoolArray | None
) -> tuple[Best | Obstacle, Operations]:
    walk, side = unbounded_walk(network)
    if walk is None:
        reversal = Reversal(network, side)
        answer, operations = algorithm.solve(
            reversal.network, None if large is None else np.pad(large, Reversal.ADDED)
        )
        if isinstance(answer, Optimum):
            return Best(*reversal.maximum(answer)), operations
    # What is left to show is a flow, however small, or a witness in the network's own terms.
    answer, operations = algorithm.solve(network, large)
    return (answer if isinstance(answer, Obstacle) else Best(answer.flow, walk=walk)), operations


def _cheapest_within(
    network: StaticNetwork, cost: Int64Array, optimum: Optimum, objective: Objective
) -> Priced:
    flow, inside = optimum
    crossing = np.flatnonzero(inside[network.tail] != inside[network.head])
    lower, upper = network.lower.copy(), network.upper.copy()
    lower[crossing] = upper[crossing] = flow[crossing]
    pinned = network._replace(
        lower=lower,
        upper=upper,
        is_source=network.is_source & inside,
        is_sink=network.is_sink & ~inside,
    )
    found = engine.cheapest(pinned, cost, flow)
    if found is None:
        raise UnprovenError("No flow was found that keeps to the cut, though one is known.")

    # Shift the prices beyond the cut just so far that the pinned arcs and terminals agree too.
    price = found.price
    arcs = crossing[network.lower[crossing] < network.upper[crossing]]
    reduced = cost[arcs] + price[network.tail[arcs]] - price[network.head[arcs]]
    limits = np.concatenate(
        (
            np.where(inside[network.tail[arcs]], reduced, -reduced),
            -price[network.is_source & ~inside],
            price[network.is_sink & inside],
        )
    )
    shift = int((limits.max if objective == "maximum" else limits.min)()) if len(limits) else 0
    return Priced(found.flow, price + shift * ~inside, shift)
