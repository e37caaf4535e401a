"""Events: the nodes and times at which something happens, which become the node copies."""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import IndexArray, Int32Array, Int64Array
from app.flow.kernel import kernel, signed
from app.flow.network import Network, Runs
from app.flow.search import group, topological_order

Breaks = tuple[Int64Array, Int64Array]
"""Nodes and times that are to be events though nothing happens there."""

NO_BREAKS = (np.empty(0, np.int64), np.empty(0, np.int64))

_TABLE_CELLS_PER_KEY = 4
_DIGIT_BITS = 17  # A day in seconds takes one pass.


class Events(NamedTuple):
    """In the order of time. Within one time, nodes follow the arcs that take none."""

    node: IndexArray
    time: Int32Array


def number_events(
    network: Network, arcs: Runs, breaks: Breaks
) -> tuple[Events, IndexArray, IndexArray]:
    """The events, and those at the tail and the head of each copy, in the order of `arcs`."""
    ends = network.arcs.tail, network.arcs.head
    is_instant = np.zeros(len(ends[0]), np.bool_)
    is_instant[arcs.arc[(arcs.transit == 0) & (arcs.length > 0)]] = True
    is_instant &= ends[0] != ends[1]
    order = topological_order(ends[0][is_instant], ends[1][is_instant], len(network.nodes))

    waits = network.waiting_runs()
    nodes = np.concatenate([*[network.waiting.tail[waits.arc]] * 2, breaks[0]])
    times = np.concatenate((waits.start, waits.start + waits.length, breaks[1]))
    copies = int(arcs.length.sum())
    is_dense = (network.horizon + 1) * len(order) <= _TABLE_CELLS_PER_KEY * (
        2 * copies + len(nodes)
    )
    return (_by_table if is_dense else _by_sorting)(network, arcs, copies, order, (nodes, times))


def _by_table(
    network: Network, arcs: Runs, copies: int, order: IndexArray, breaks: Breaks
) -> tuple[Events, IndexArray, IndexArray]:
    table = np.zeros((len(order), network.horizon + 1), np.uint32)
    table[breaks] = 1
    most = min(table.size, 2 * copies + len(breaks[0]))
    events = Events(np.empty(most, np.uint32), np.empty(most, np.int32))
    tail, head = np.empty(copies, np.uint32), np.empty(copies, np.uint32)
    count = _fill_table(
        arcs, network.arcs.tail, network.arcs.head, order, table, events, tail, head
    )
    return Events(events.node[:count], events.time[:count]), tail, head


@kernel
def _fill_table(
    runs: Runs,
    arc_tail: IndexArray,
    arc_head: IndexArray,
    order: IndexArray,
    table: IndexArray,
    events: Events,
    tail: IndexArray,
    head: IndexArray,
) -> int:
    """Mark the events in a table by node and time, number them there, and look them up."""
    for run in range(len(runs.arc)):
        leaves, reaches = arc_tail[runs.arc[run]], arc_head[runs.arc[run]]
        for time in range(runs.start[run], runs.start[run] + signed(runs.length[run])):
            table[leaves, time] = table[reaches, time + runs.transit[run]] = 1
    count = copy = 0
    for time in range(table.shape[1]):
        for node in order:
            if table[node, time]:
                table[node, time], events.node[count], events.time[count] = count, node, time
                count += 1
    for run in range(len(runs.arc)):
        leaves, reaches = arc_tail[runs.arc[run]], arc_head[runs.arc[run]]
        for time in range(runs.start[run], runs.start[run] + signed(runs.length[run])):
            tail[copy], head[copy] = table[leaves, time], table[reaches, time + runs.transit[run]]
            copy += 1
    return count


def _by_sorting(
    network: Network, arcs: Runs, copies: int, order: IndexArray, breaks: Breaks
) -> tuple[Events, IndexArray, IndexArray]:
    """For events that are few among all nodes and times: a radix sort of the copies' ends."""
    length = arcs.length
    before = length.cumsum(dtype=np.uint32) - length
    # The copies before a run may be more than its start. Unsigned sums wrap, and come out right.
    depart = np.repeat(arcs.start.view(np.uint32) - before, length)
    depart += np.arange(copies, dtype=np.uint32)
    arrive = depart + np.repeat(arcs.transit.view(np.uint32), length)
    time = np.concatenate((depart, arrive, breaks[1].astype(np.uint32)))
    rank = np.empty(len(order), np.uint32)
    rank[order] = np.arange(len(order), dtype=np.uint32)
    ends = (np.repeat(rank[end][arcs.arc], length) for end in network.arcs[:2])
    rank = np.concatenate((*ends, rank[breaks[0]]))
    del before, depart, arrive

    ranked = group(rank, len(order)).members
    for shift in range(0, network.horizon.bit_length(), _DIGIT_BITS):
        digit = (time.take(ranked) >> shift) % 2**_DIGIT_BITS
        ranked = group(digit, int(digit.max(initial=0)) + 1, ranked).members
    time, rank = time.take(ranked), rank.take(ranked)
    is_new = np.ones(len(ranked), np.bool_)
    is_new[1:] = (time[1:] != time[:-1]) | (rank[1:] != rank[:-1])
    number = np.empty(len(ranked), np.uint32)
    number[ranked] = np.cumsum(is_new, dtype=np.uint32) - np.uint32(1)
    events = Events(order[rank[is_new]], time[is_new].view(np.int32))
    return events, number[:copies], number[copies : 2 * copies]
