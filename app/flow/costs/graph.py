"""The residual graph of a flow with costs.

Arc k has two *darts*: 2k leads along it at its cost, and 2k + 1 leads back at minus that. So the
opposite of a dart is `dart ^ 1`. A dart is *open* if it has room.

Each node lists the darts that leave it in three runs: those that are open only outwards, those
whose opposite is open too, and those whose opposite alone is open. A search in either direction
thus reads two runs that lie side by side, and never meets a closed dart.
"""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import IndexArray, Int64Array
from app.flow.kernel import kernel, primitive, signed

BALANCED, NO_FLOW, GIVEN_UP = range(3)
"""How an attempt to balance the nodes ends."""


class Arcs(NamedTuple):
    tail: IndexArray
    head: IndexArray
    cost: Int64Array
    capacity: Int64Array  # above 0
    flow: Int64Array


class Graph(NamedTuple):
    first: IndexArray  # the slots of node v are first[v]:first[v + 1]
    inward: IndexArray  # by node: from this slot on, the opposite dart is open
    outward: IndexArray  # by node: up to this slot, the dart is open
    dart: IndexArray  # by slot
    other: IndexArray  # by slot: where its dart leads
    cost: Int64Array  # by slot
    slot: IndexArray  # by dart
    origin: IndexArray  # by dart
    room: Int64Array  # by dart; room[dart] + room[dart ^ 1] never changes


def change_flow(arcs: Arcs, excess: Int64Array, which: Int64Array, change: Int64Array) -> None:
    arcs.flow[which] += change
    np.subtract.at(excess, arcs.tail[which], change)
    np.add.at(excess, arcs.head[which], change)


def build(arcs: Arcs, node_count: int) -> Graph:
    darts = 2 * len(arcs.tail)
    graph = Graph(
        first=np.zeros(node_count + 1, np.uint32),
        inward=np.zeros(node_count, np.uint32),
        outward=np.zeros(node_count, np.uint32),
        dart=np.empty(darts, np.uint32),
        other=np.empty(darts, np.uint32),
        cost=np.empty(darts, np.int64),
        slot=np.empty(darts, np.uint32),
        origin=np.empty(darts, np.uint32),
        room=np.empty(darts, np.int64),
    )
    _fill(graph, arcs, np.zeros(3 * node_count + 1, np.uint32))
    return graph


def flows(graph: Graph) -> Int64Array:
    return graph.room[1::2]


@kernel
def _fill(graph: Graph, arcs: Arcs, start: IndexArray) -> None:
    """A counting sort of the darts by their runs."""
    for arc in range(len(arcs.tail)):
        along, back = 2 * arc, 2 * arc + 1
        graph.origin[along], graph.origin[back] = arcs.tail[arc], arcs.head[arc]
        graph.room[along], graph.room[back] = arcs.capacity[arc] - arcs.flow[arc], arcs.flow[arc]
        start[_run(graph, along) + 1] += 1
        start[_run(graph, back) + 1] += 1
    for run in range(1, len(start)):
        start[run] += start[run - 1]
    for node in range(len(graph.inward)):
        graph.inward[node], graph.outward[node] = start[3 * node + 1], start[3 * node + 2]
        graph.first[node + 1] = start[3 * node + 3]
    for dart in range(len(graph.room)):
        run = _run(graph, dart)
        slot = start[run]
        start[run] += 1
        graph.slot[dart], graph.dart[slot], graph.other[slot] = slot, dart, graph.origin[dart ^ 1]
        graph.cost[slot] = -arcs.cost[dart >> 1] if dart & 1 else arcs.cost[dart >> 1]


@primitive
def _run(graph: Graph, dart: int) -> int:
    is_open, is_opposite_open = graph.room[dart] > 0, graph.room[dart ^ 1] > 0
    return signed(3 * graph.origin[dart] + 1 + is_opposite_open - is_open)


@kernel
def fill_cheap_darts(graph: Graph, price: Int64Array, excess: Int64Array) -> None:
    """Send all that can go over each dart that costs less than it gains in price."""
    for node in range(len(price)):
        # A dart that is filled gives its slot to one from further on, which has been looked at.
        for slot in range(signed(graph.outward[node]) - 1, signed(graph.first[node]) - 1, -1):
            other, dart = graph.other[slot], graph.dart[slot]
            if graph.cost[slot] + price[node] < price[other]:
                excess[node] -= graph.room[dart]
                excess[other] += graph.room[dart]
                send(graph, dart, graph.room[dart])


@primitive
def send(graph: Graph, dart: int, amount: int) -> None:
    back = dart ^ 1
    tail, head = graph.origin[dart], graph.origin[back]
    if graph.room[back] == 0:
        graph.inward[tail] -= 1
        _swap(graph, graph.slot[dart], graph.inward[tail])
        _swap(graph, graph.slot[back], graph.outward[head])
        graph.outward[head] += 1
    graph.room[dart] -= amount
    graph.room[back] += amount
    if graph.room[dart] == 0:
        graph.outward[tail] -= 1
        _swap(graph, graph.slot[dart], graph.outward[tail])
        _swap(graph, graph.slot[back], graph.inward[head])
        graph.inward[head] += 1


@primitive
def _swap(graph: Graph, one: int, two: int) -> None:
    graph.dart[one], graph.dart[two] = graph.dart[two], graph.dart[one]
    graph.other[one], graph.other[two] = graph.other[two], graph.other[one]
    graph.cost[one], graph.cost[two] = graph.cost[two], graph.cost[one]
    graph.slot[graph.dart[one]], graph.slot[graph.dart[two]] = one, two
