"""What an expansion keeps of a network: the paper's H_i, H_ij, W1 and W2."""

from dataclasses import dataclass

import numpy as np

from app.flow.arrays import BoolArray, Int64Array
from app.flow.bipartition import Bipartition
from app.flow.expansion import WAIT, Dropped, expand
from app.flow.network import Network
from app.flow.spans import Spans, merge, node_spans

Size = tuple[int, int]
"""Node copies and arc copies."""


@dataclass(frozen=True)
class Outline:
    full: Size
    reduced: Size
    solved: Size  # the reduced network with its waiting taken from event to event
    node_times: Spans
    arc_times: Spans
    node_copies: Int64Array  # by node
    large_side: BoolArray | None  # by node
    odd_cycle: list[str] | None
    dropped: Dropped


def outline(network: Network) -> Outline:
    expansion, dropped = expand(network)
    static = expansion.static
    node_times = node_spans(expansion, np.ones(static.node_count, np.bool_))
    node_copies = np.zeros(len(network.nodes), np.int64)
    np.add.at(node_copies, node_times.owner, node_times.lengths())
    moves = expansion.arc != WAIT
    depart = expansion.time[static.tail[moves]]
    periods = int(expansion.periods(np.flatnonzero(~moves)).sum())
    sides = Bipartition(network)
    return Outline(
        full=(
            len(network.nodes) * (network.horizon + 1),
            network.copy_count + len(network.waiting.tail) * network.horizon,
        ),
        reduced=(int(node_copies.sum()), len(depart) + periods),
        solved=(static.node_count, len(static.tail)),
        node_times=node_times,
        arc_times=merge(expansion.arc[moves].astype(np.uint32), depart, depart),
        node_copies=node_copies,
        large_side=sides.large_side(node_copies) if sides.exists else None,
        odd_cycle=sides.odd_cycle(),
        dropped=dropped,
    )
