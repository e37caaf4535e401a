"""The quick way from leftover deficits to the sinks, and from the sources to leftover outlets.

Most networks have wide arcs for that: ones with room for everything that is left. One sweep finds
each node a wide arc towards a terminal, and a second moves the amounts along those, merging them.
Only arcs that lead to higher-numbered nodes are used; what finds no way stays where it is.
"""

import numpy as np

from app.flow.algorithms.residual import NO_ARC
from app.flow.arrays import BoolArray, IndexArray, Int64Array
from app.flow.kernel import kernel
from app.flow.static import StaticNetwork


def route_over_wide_arcs(network: StaticNetwork, flow: Int64Array, deficit: Int64Array) -> None:
    left = int(deficit.sum(where=deficit > 0))
    way = np.empty(network.node_count, np.int64)
    # Feeding is draining with the arcs reversed, the order reversed and the deficits negated.
    for near, far, terminal, step in (
        (network.tail, network.head, network.is_sink, 1),
        (network.head, network.tail, network.is_source, -1),
    ):
        way.fill(NO_ARC)
        _find_ways(near, far, terminal, step, network.upper, flow, left, way)
        _follow_ways(far, step, way, flow, deficit)


@kernel
def _find_ways(
    near: IndexArray,
    far: IndexArray,
    terminal: BoolArray,
    step: int,
    upper: Int64Array,
    flow: Int64Array,
    left: int,
    way: Int64Array,
) -> None:
    arc = len(flow) - 1 if step > 0 else 0
    for _ in range(len(flow)):
        node, onward = near[arc], far[arc]
        is_better = terminal[onward] | ((way[node] == NO_ARC) & (way[onward] != NO_ARC))
        if is_better and not terminal[node]:
            is_onward = node < onward if step > 0 else onward < node
            if is_onward and upper[arc] - flow[arc] >= left:
                way[node] = arc
        arc -= step


@kernel
def _follow_ways(
    far: IndexArray, step: int, way: Int64Array, flow: Int64Array, deficit: Int64Array
) -> None:
    node = 0 if step > 0 else len(way) - 1
    for _ in range(len(way)):
        if deficit[node] * step > 0 and way[node] != NO_ARC:
            flow[way[node]] += deficit[node] * step
            deficit[far[way[node]]] += deficit[node]
            deficit[node] = 0
        node += step
