"""The bounds and costs of arc copies, read from the profiles in one pass through time."""

from typing import Any, NamedTuple

import numpy as np

from app.flow.arrays import IndexArray, Int64Array
from app.flow.events import Events
from app.flow.kernel import kernel, prefetch, primitive, signed
from app.flow.links import WAIT, Links
from app.flow.network import TIME_BITS, Network, Profile, read_on, stamp

_AHEAD = 24  # copies, whose arcs' profiles lie far apart


class _Reader(NamedTuple):
    """Reads a profile at times that never go back."""

    profile: Profile
    change: Int64Array  # by arc: its first that is still to come; empty if there are none


def values_on(network: Network, field: str, events: Events, copies: Links) -> Int64Array:
    """A bound or the cost of each copy; of a stretch of waiting, that of one period."""
    if not len(copies.arc):
        return np.empty(0, np.int64)
    readers = []
    for arcs in (network.arcs, network.waiting):
        profile = getattr(arcs, field) or Profile.constant(0, len(arcs.tail))
        firsts = stamp(np.arange(len(arcs.tail) if len(profile.changes) else 0), 0)
        readers.append(_Reader(profile, profile.changes.searchsorted(firsts)))
    values = np.empty(len(copies.arc), np.int64)
    _look_up(readers[0], readers[1], network.rule_of(), events, copies, values)
    return values


@kernel
def _look_up(
    arcs: _Reader,
    waiting: _Reader,
    rule_of: IndexArray,
    events: Events,
    copies: Links,
    values: Int64Array,
) -> None:
    for copy in range(len(values)):
        if len(arcs.change):
            soon = arcs.change[max(copies.arc[min(copy + _AHEAD, len(values) - 1)], 0)]
            prefetch(arcs.profile.changes, soon + 1)
            prefetch(arcs.profile.values, soon)
        arc, tail = copies.arc[copy], copies.tail[copy]
        if arc == WAIT:
            values[copy] = _read(waiting, rule_of[events.node[tail]], events.time[tail])
        else:
            values[copy] = _read(arcs, np.uint32(arc), events.time[tail])


@primitive
def _read(reader: _Reader, arc: Any, time: int) -> int:
    if not len(reader.change):
        return signed(reader.profile.initial[arc])
    now = signed(arc) << TIME_BITS | time
    reader.change[arc], _, value = read_on(reader.profile, reader.change[arc], now)
    return value
