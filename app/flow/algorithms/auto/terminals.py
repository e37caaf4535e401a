"""The quick way from leftover deficits to the sinks, and from the sources to leftover outlets.

Many networks have wide arcs for that: ones with room for everything that could be left. One sweep
finds each node a wide arc towards a terminal, and a second moves the amounts along those, merging
them. Only arcs that lead to higher-numbered nodes are used.
"""

from typing import NamedTuple

import numpy as np

from app.flow.algorithms.auto.graph import NONE
from app.flow.arrays import BoolArray, IndexArray, Int64Array
from app.flow.kernel import kernel
from app.flow.static import StaticNetwork


class Ways(NamedTuple):
    """Feeding is draining with the arcs reversed, the order reversed and the deficits negated."""

    step: int  # 1 towards the sinks, -1 towards the sources
    far: IndexArray  # by arc: the end that is nearer to the terminals
    arc: IndexArray  # by node: the first of its way, or NONE
    served: BoolArray  # by node: it is a terminal, or has a way to one

    def take_all(self, deficit: Int64Array) -> bool:
        return not ((deficit > 0 if self.step > 0 else deficit < 0) & ~self.served).any()

    def follow(self, flow: Int64Array, deficit: Int64Array) -> None:
        _follow(self, flow, deficit)


def find_ways(network: StaticNetwork, most: int) -> tuple[Ways, Ways]:
    """To the sinks and from the sources, for less than `most` on top of a gain of `most`."""

    def towards(terminal: BoolArray, near: IndexArray, far: IndexArray, step: int) -> Ways:
        ways = Ways(step, far, np.full(len(terminal), NONE, np.uint32), terminal.copy())
        _find(ways, terminal, near, wide)
        return ways

    wide = np.empty(len(network.tail), np.uint32)
    wide = wide[: _list_wide(network, 2 * most, wide)]
    return (
        towards(network.is_sink, network.tail, network.head, 1),
        towards(network.is_source, network.head, network.tail, -1),
    )


@kernel
def _list_wide(network: StaticNetwork, least: int, wide: IndexArray) -> int:
    count = 0
    for arc in range(len(wide)):
        wide[count] = arc
        is_wide = network.upper[arc] - network.lower[arc] >= least
        count += is_wide & (network.tail[arc] < network.head[arc])
    return count


@kernel
def _find(ways: Ways, terminal: BoolArray, near: IndexArray, wide: IndexArray) -> None:
    """An arc straight to a terminal is preferred."""
    position = len(wide) - 1 if ways.step > 0 else 0
    for _ in range(len(wide)):
        arc = wide[position]
        node, onward = near[arc], ways.far[arc]
        if (terminal[onward] | (ways.served[onward] > ways.served[node])) > terminal[node]:
            ways.arc[node], ways.served[node] = arc, True
        position -= ways.step


@kernel
def _follow(ways: Ways, flow: Int64Array, deficit: Int64Array) -> None:
    node = 0 if ways.step > 0 else len(deficit) - 1
    for _ in range(len(deficit)):
        arc = ways.arc[node]
        if deficit[node] * ways.step > 0 and arc != NONE:
            flow[arc] += deficit[node] * ways.step
            deficit[ways.far[arc]] += deficit[node]
            deficit[node] = 0
        node += ways.step
