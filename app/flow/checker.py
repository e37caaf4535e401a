"""Checks that an answer proves itself, by plain array arithmetic and nothing from the solver.

For any set Y of nodes, a flow's net amount out of Y is what the sources in Y send less what the
sinks in Y take, so it is at most the flow's value. It is also at least the lower bounds leaving Y
less the upper bounds entering it: the capacity of Y. A flow whose value equals some capacity is
therefore minimal.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.errors import UnprovenError
from app.flow.arrays import UNBOUNDED, BoolArray, Int64Array
from app.flow.static import Obstacle, Optimum, StaticNetwork


class Crossing(NamedTuple):
    """What must cross the edge of a set one way, against what may cross it the other."""

    required: int
    allowed: int


def check_optimum(network: StaticNetwork, optimum: Optimum) -> int:
    """The value of the flow. Raises `UnprovenError` unless it is feasible and the cut tight."""
    value = _check_flow(network, optimum.flow)
    required, allowed = _cross(network, optimum.source_side, outward=True)
    if required - allowed != value:
        raise UnprovenError(f"The flow's value is {value}, the cut's {required - allowed}.")
    return value


def check_obstacle(network: StaticNetwork, obstacle: Obstacle) -> Crossing:
    """The two sides of the witness's inequality. Raises `UnprovenError` unless it holds."""
    shortage = obstacle.kind == "shortage"
    relief = network.is_source if shortage else network.is_sink
    _refuse(obstacle.inside & relief, "The witness holds node {}, which could balance it.")
    crossing = _cross(network, obstacle.inside, outward=shortage)
    if crossing.required <= crossing.allowed:
        raise UnprovenError(
            f"The witness requires {crossing.required} and allows {crossing.allowed}."
        )
    return crossing


def net_sent(network: StaticNetwork, flow: Int64Array) -> NDArray[Any]:
    """What each node sends less what it receives."""
    carrying = np.flatnonzero(flow)
    amounts = summable(flow[carrying])
    sent = np.zeros(network.node_count, amounts.dtype)
    np.add.at(sent, network.tail[carrying], amounts)
    np.subtract.at(sent, network.head[carrying], amounts)
    return sent


def cross(
    network: StaticNetwork, inside: BoolArray, *, outward: bool
) -> tuple[Crossing, BoolArray]:
    """The bounds across the edge of a set, and the arcs that cross back with none."""
    tail, head = inside.take(network.tail), inside.take(network.head)
    leaving, entering = tail & ~head, head & ~tail
    along, against = (leaving, entering) if outward else (entering, leaving)
    required, allowed = summable(network.lower[along]), summable(network.upper[against])
    return Crossing(int(required.sum()), int(allowed.sum())), against & (network.upper == UNBOUNDED)


def summable(amounts: Int64Array) -> NDArray[Any]:
    """The same amounts, as Python's integers if a sum of them could pass 64 bits."""
    return amounts if np.abs(amounts).sum(dtype=np.float64) < 2**62 else amounts.astype(object)


def _check_flow(network: StaticNetwork, flow: Int64Array) -> int:
    _refuse(flow < network.lower, "The flow on copy {} is below its lower bound.")
    _refuse(flow > network.upper, "The flow on copy {} is above its upper bound.")
    sent = net_sent(network, flow)
    _refuse((sent > 0) & ~network.is_source, "Node {} sends more than it receives.")
    _refuse((sent < 0) & ~network.is_sink, "Node {} receives more than it sends.")
    return int(sent[network.is_source].sum())


def _cross(network: StaticNetwork, inside: BoolArray, *, outward: bool) -> Crossing:
    crossing, unbounded = cross(network, inside, outward=outward)
    _refuse(unbounded, "Copy {} crosses back with no upper bound.")
    return crossing


def _refuse(faulty: BoolArray, message: str) -> None:
    if faulty.any():
        raise UnprovenError(message.format(faulty.argmax()))
