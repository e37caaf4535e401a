"""Sets of node copies and of departures, as spans of time."""

from typing import NamedTuple

import numpy as np

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.expansion import WAIT, Expansion
from app.flow.search import group


class Spans(NamedTuple):
    """Stretches of time that include both ends, ordered by their node or arc and then by time."""

    owner: IndexArray
    start: Int32Array
    end: Int32Array

    def lengths(self) -> Int64Array:
        return self.end.astype(np.int64) - self.start + 1


def by_owner(owner: IndexArray) -> IndexArray:
    """The positions of `owner`, stably sorted."""
    return group(owner, int(owner.max(initial=0)) + 1).members


def joined(follows: BoolArray, count: int) -> tuple[BoolArray, BoolArray]:
    """Which of `count` items open and which close a group; item i + 1 `follows[i]` item i."""
    opens, closes = np.ones(count, np.bool_), np.ones(count, np.bool_)
    opens[1:] = closes[:-1] = ~follows
    return opens, closes


def merge(owner: IndexArray, start: Int32Array, end: Int32Array) -> Spans:
    """Join stretches that touch. Those of one owner must come in the order of time."""
    order = by_owner(owner)
    owner, start, end = owner[order], start[order], end[order]
    opens, closes = joined((owner[1:] == owner[:-1]) & (start[1:] - 1 <= end[:-1]), len(owner))
    return Spans(owner[opens], start[opens], end[closes])


def node_spans(expansion: Expansion, inside: BoolArray) -> Spans:
    """The node copies `inside`. The times between two events belong if both events do."""
    static = expansion.static
    waits = np.flatnonzero(expansion.arc == WAIT)
    waits = waits[inside[static.tail[waits]] & inside[static.head[waits]]]
    end = expansion.time.copy()
    end[static.tail[waits]] = expansion.time[static.head[waits]]
    return merge(expansion.node[inside], expansion.time[inside], end[inside])
