"""The part of a network in which deficits can meet outlets, made as small as a few sweeps allow.

An arc is left out if it has no room, no deficit can reach it, or no outlet lies beyond it. A
balanced node whose one remaining arc is unbounded can only pass on what it gets, and is merged into
that arc's head: most events of a timetable go that way.

The sweeps follow the numbering of the nodes. The ends of an arc that runs against it are all kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow.algorithms.residual import NARROW_LIMIT, Amounts, Residual, build
from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int64Array
from app.flow.kernel import kernel
from app.flow.static import StaticNetwork

# What is known of a node.
_FED, _DRAINED, _IN_A_CYCLE, _OWN = 1, 2, 4, 8
_LIVE = _FED | _DRAINED
# What becomes of an arc.
_IDLE, _KEPT, _MERGED = range(3)


class Core(NamedTuple):
    facts: NDArray[np.uint8]  # by node of the network
    number: IndexArray  # by live node of the network: its node in the core
    fate: NDArray[np.uint8]  # by arc of the network

    @property
    def own(self) -> BoolArray:
        """The nodes of the network that are the core's, in order."""
        return (self.facts & _OWN).astype(np.bool_)


def find_core(network: StaticNetwork, deficit: Int64Array, most: int) -> tuple[Core, Residual]:
    """The core, and its residual network with no room above `most`."""
    facts = np.where(deficit > 0, np.uint8(_FED), np.uint8(_DRAINED) * (deficit < 0))
    core = Core(facts, np.zeros(len(deficit), np.uint32), np.empty(len(network.tail), np.uint8))
    against = np.flatnonzero(network.head < network.tail)
    facts[network.tail[against]] = facts[network.head[against]] = _LIVE | _IN_A_CYCLE
    _mark_fed(network, core)
    nodes, arcs = _choose(network, deficit, core)
    # Narrow amounts halve what the searches read.
    room: Amounts = np.empty(arcs + 1, np.int32 if most <= NARROW_LIMIT else np.int64)
    tail, head = np.empty(arcs + 1, np.uint32), np.empty(arcs + 1, np.uint32)
    _extract(network, core, nodes, most, tail, head, room)
    return core, build(nodes, tail[:-1], head[:-1], room[:-1])


def restore(
    network: StaticNetwork, core: Core, gains: Amounts, leads: BoolArray, deficit: Int64Array
) -> tuple[Int64Array, BoolArray]:
    """The network's flow, from the `gains` of the core's arcs; `deficit` is brought up to date.

    Also the nodes that can reach an outlet, from those of the core that can (`leads`).
    """
    flow = np.empty(len(network.tail), np.int64)
    _restore_flow(network, core, np.append(gains, gains.dtype.type(0)), deficit, flow)
    live = core.facts & _LIVE == _LIVE
    side = deficit < 0
    side[live] = leads.take(core.number[live])
    _extend_side(network, core, side)
    return flow, side


@kernel
def _mark_fed(network: StaticNetwork, core: Core) -> None:
    for arc in range(len(core.fate)):
        tail, head = network.tail[arc], network.head[arc]
        core.fate[arc] = has_room = (network.upper[arc] > network.lower[arc]) & (tail != head)
        core.facts[head] |= core.facts[tail] & _FED * has_room


@kernel
def _choose(network: StaticNetwork, deficit: Int64Array, core: Core) -> tuple[int, int]:
    """Settle each node's and arc's fate, last first. The core's nodes are numbered backwards."""
    facts, number, fate = core
    nodes = arcs = 0
    arc = len(fate) - 1
    for node in range(len(facts) - 1, -1, -1):
        degree = last = 0
        is_fed = facts[node] & _FED
        while arc >= 0 and network.tail[arc] == node:
            kept = fate[arc] & is_fed & (facts[network.head[arc]] >> 1)
            fate[arc] = kept
            degree += kept != 0
            last = arc if kept else last
            arc -= 1
        facts[node] |= _DRAINED * (degree > 0)
        is_plain = deficit[node] == 0 and not facts[node] & _IN_A_CYCLE
        if degree == 1 and is_plain and network.upper[last] == UNBOUNDED:
            fate[last] = _MERGED
            number[node] = number[network.head[last]]
        elif facts[node] & _LIVE == _LIVE:
            facts[node] |= _OWN
            number[node] = nodes
            nodes += 1
            arcs += degree
    return nodes, arcs


@kernel
def _extract(
    network: StaticNetwork,
    core: Core,
    nodes: int,
    most: int,
    tail: IndexArray,
    head: IndexArray,
    room: Amounts,
) -> None:
    """List the kept arcs. The lists have one spare place, which saves a branch."""
    for node in range(len(core.number)):
        core.number[node] = nodes - 1 - core.number[node]
    count = 0
    for arc in range(len(core.fate)):
        tail[count], head[count] = core.number[network.tail[arc]], core.number[network.head[arc]]
        room[count] = min(network.upper[arc] - network.lower[arc], most)
        count += core.fate[arc] == _KEPT


@kernel
def _restore_flow(
    network: StaticNetwork, core: Core, gains: Amounts, deficit: Int64Array, flow: Int64Array
) -> None:
    count = 0
    for arc in range(len(flow)):
        tail, is_kept = network.tail[arc], core.fate[arc] == _KEPT
        gain = gains[count] * is_kept + deficit[tail] * (core.fate[arc] == _MERGED)
        count += is_kept
        flow[arc] = network.lower[arc] + gain
        if gain:
            deficit[tail] -= gain
            deficit[network.head[arc]] += gain


@kernel
def _extend_side(network: StaticNetwork, core: Core, side: BoolArray) -> None:
    """Add the nodes that no deficit can reach but that lead into `side`."""
    for arc in range(len(core.fate) - 1, -1, -1):
        tail = network.tail[arc]
        if not core.facts[tail] & _FED:
            side[tail] |= side[network.head[arc]] & (network.upper[arc] > network.lower[arc])
