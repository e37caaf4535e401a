"""The part of a network in which deficits can meet outlets, made as small as a few sweeps allow.

An arc is left out if it has no room, no deficit can reach it, or no outlet lies beyond it. A
balanced node whose one remaining arc is unbounded can only pass on what it gets, and is merged into
that arc's head: most events of a timetable go that way.

The sweeps follow the numbering of the nodes. The ends of an arc that runs against it are all kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow.algorithms.auto.graph import NARROW_LIMIT, Amounts, ArcLists, Graph
from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int64Array
from app.flow.kernel import kernel, signed
from app.flow.static import StaticNetwork

# What is known of a node.
_FED, _DRAINED, _IN_A_CYCLE, _OWN = 1, 2, 4, 8
_LIVE = _FED | _DRAINED
# What becomes of an arc.
_IDLE, _KEPT, _MERGED = range(3)


class Core(NamedTuple):
    facts: NDArray[np.uint8]  # by node of the network
    number: IndexArray  # by node of the network that is kept or merged: its node in the core
    fate: NDArray[np.uint8]  # by arc of the network
    most: int  # the most room that an arc is given
    is_whole: bool  # Nothing is merged, and only arcs without room are left out.

    def own(self) -> Int64Array:
        """The nodes of the network that are the core's, in order."""
        return np.flatnonzero((self.facts & _OWN).astype(np.bool_))

    def live(self) -> BoolArray:
        """The nodes of the network that may lie between a deficit and an outlet."""
        return (self.facts & _LIVE) >= _LIVE


def find_core(
    network: StaticNetwork, deficit: Int64Array, most: int, *, whole: bool
) -> tuple[Core, ArcLists]:
    facts = (deficit > 0) * np.uint8(_FED) | (deficit < 0) * np.uint8(_DRAINED)
    number, fate = np.zeros(len(deficit), np.uint32), np.empty(len(network.tail), np.uint8)
    core = Core(facts, number, fate, most, whole)
    _mark_fed(network, core)
    nodes, arcs = _choose(network, deficit, core)
    kind = np.int32 if most <= NARROW_LIMIT else np.int64
    room: Amounts = np.empty(arcs + 1, kind)
    first, head = np.zeros(nodes + 1, np.uint32), np.empty(arcs + 1, np.uint32)
    _extract(network, core, first, head, room)
    return core, ArcLists(first, head[:-1], room[:-1], np.zeros(arcs, kind))


def restore_flow(
    network: StaticNetwork, core: Core, graph: Graph, deficit: Int64Array
) -> Int64Array:
    """The network's flow, from that of the core. `deficit` is brought up to date."""
    flow = np.empty(len(network.tail), np.int64)
    _restore_flow(network, core, graph.first, graph.room, deficit, flow)
    return flow


def restore_side(
    network: StaticNetwork, core: Core, leads: BoolArray, deficit: Int64Array
) -> BoolArray:
    """The nodes that can reach an outlet, from those of the core that can."""
    if core.is_whole:
        return leads
    side = np.where(core.live(), np.append(leads, False).take(core.number), deficit < 0)
    _extend_side(network, core, side)
    return side


@kernel
def _mark_fed(network: StaticNetwork, core: Core) -> None:
    """Every arc with room is kept for now."""
    facts = core.facts
    for arc in range(len(core.fate)):
        tail, head = network.tail[arc], network.head[arc]
        core.fate[arc] = (network.upper[arc] > network.lower[arc]) & (tail != head)
        if head < tail:
            facts[tail] = facts[head] = _LIVE | _IN_A_CYCLE
    for arc in range(len(core.fate)):
        facts[network.head[arc]] |= facts[network.tail[arc]] & _FED * core.fate[arc]


@kernel
def _choose(network: StaticNetwork, deficit: Int64Array, core: Core) -> tuple[int, int]:
    """Settle each node's and arc's fate, last first. Returns how many of each are kept."""
    facts, number, fate, _, is_whole = core
    nodes = arcs = 0
    arc = len(fate) - 1
    for node in range(len(facts) - 1, -1, -1):
        degree = last = is_drained = 0
        is_fed = facts[node] & _FED
        while arc >= 0 and network.tail[arc] == node:
            drains = fate[arc] & is_fed & (facts[network.head[arc]] & _DRAINED != 0)
            fate[arc] = kept = fate[arc] if is_whole else drains
            is_drained |= drains
            degree += kept != 0
            last = arc if kept else last
            arc -= 1
        facts[node] |= _DRAINED * is_drained
        is_plain = not is_whole and deficit[node] == 0 and not facts[node] & _IN_A_CYCLE
        if degree == 1 and is_plain and network.upper[last] == UNBOUNDED:
            fate[last] = _MERGED
            number[node] = number[network.head[last]]
        elif is_whole or facts[node] & _LIVE == _LIVE:
            facts[node] |= _OWN
            nodes += 1
            number[node] = nodes
            arcs += degree
    for node in range(len(number)):  # They were counted from the last.
        number[node] = nodes - number[node]
    return nodes, arcs


@kernel
def _extract(
    network: StaticNetwork, core: Core, first: IndexArray, head: IndexArray, room: Amounts
) -> None:
    """List the kept arcs. The lists have one spare place, which saves a branch."""
    count = 0
    for arc in range(len(core.fate)):
        is_kept = core.fate[arc] == _KEPT
        head[count] = core.number[network.head[arc]]
        room[count] = min(network.upper[arc] - network.lower[arc], core.most)
        count += is_kept
        # Where the tail's list ends so far. An arc that is left out writes to first[0].
        first[(core.number[network.tail[arc]] + 1) * is_kept] = count
    first[0] = 0
    for node in range(1, len(first)):
        first[node] = max(first[node], first[node - 1])


@kernel
def _restore_flow(
    network: StaticNetwork,
    core: Core,
    first: IndexArray,
    room: Amounts,
    deficit: Int64Array,
    flow: Int64Array,
) -> None:
    place, previous = 0, -1  # how many kept arcs of the same tail came before
    for arc in range(len(flow)):
        tail, is_kept = signed(network.tail[arc]), core.fate[arc] == _KEPT
        place *= tail == previous
        given = min(network.upper[arc] - network.lower[arc], core.most)
        left = room[first[core.number[tail]] + place]
        gain = (given - left) * is_kept + deficit[tail] * (core.fate[arc] == _MERGED)
        place, previous = place + is_kept, tail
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
