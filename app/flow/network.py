"""A dynamic network as arrays: the paper's D = (N, A, h, e, q), with waiting."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.flow.arrays import UNBOUNDED, BoolArray, IndexArray, Int32Array, Int64Array
from app.flow.kernel import kernel, primitive

MAX_BOUND = 10**12  # and the greatest cost
MAX_TIME = 2**31 - 1
MAX_LOWER_TOTAL = 2**53 - 1
"""The numeric ceiling: no value, flow or deficit exceeds the sum of all lower bounds."""
MAX_COST_TOTAL = 2**53 - 1
"""Of one unit on every copy. No way through the network costs more, so prices fit in 64 bits."""

TIME_BITS = 32
TIME_MASK = 2**TIME_BITS - 1
_NEVER = 2**63 - 1  # after every stamp


def stamp(arc: NDArray[np.integer[Any]], time: NDArray[np.integer[Any]] | int) -> Int64Array:
    """An arc and a time in one number, which sorts by arc and then by time."""
    return arc.astype(np.int64) << TIME_BITS | time


class Profile(NamedTuple):
    """One step function of time for each arc. Most never change, and those cost one number."""

    initial: Int64Array  # by arc
    changes: Int64Array  # stamps, ascending
    values: Int64Array  # by change: what holds from then on

    @classmethod
    def constant(cls, value: int, count: int) -> "Profile":
        nothing = np.empty(0, np.int64)
        return cls(np.full(count, value, np.int64), nothing, nothing)

    def at(self, arc: IndexArray, stamps: Int64Array) -> Int64Array:
        """The values at `stamps`, whose arcs are `arc`."""
        values = self.initial.take(arc)
        if len(self.changes):
            latest = np.searchsorted(self.changes, stamps, side="right") - 1
            changed = (latest >= 0) & (self.changes[latest] >> TIME_BITS == arc)
            values[changed] = self.values[latest[changed]]
        return values


class Runs(NamedTuple):
    """Stretches of consecutive departures along which nothing about an arc changes.

    They are ordered by arc and time, and are as many as the input has numbers, whatever the
    horizon: whatever must be known before a network is expanded is read from them.
    """

    arc: IndexArray
    start: Int32Array
    length: IndexArray  # of the departures that arrive by the horizon, which may be none
    transit: Int32Array  # cut short at MAX_TIME
    lower: Int64Array  # This and the rest are empty if only the times were asked for.
    upper: Int64Array
    cost: Int64Array  # empty too if the arcs have no costs


class Arcs(NamedTuple):
    tail: IndexArray
    head: IndexArray
    transit: Profile
    lower: Profile
    upper: Profile
    scheduled: BoolArray  # the arc exists at its listed departures alone
    departures: Int64Array  # stamps, ascending
    cost: Profile | None = None  # None if it is 0 throughout

    @classmethod
    def waiting_at(
        cls, nodes: IndexArray, lower: Profile, upper: Profile, cost: Profile | None = None
    ) -> "Arcs":
        """Waiting as what it is: a loop at each of `nodes` that takes one period."""
        transit = Profile.constant(1, len(nodes))
        never = np.zeros(len(nodes), np.bool_)
        return cls(nodes, nodes, transit, lower, upper, never, np.empty(0, np.int64), cost)

    @classmethod
    def free_waiting(cls, nodes: IndexArray) -> "Arcs":
        bounds = (Profile.constant(bound, len(nodes)) for bound in (0, UNBOUNDED))
        return cls.waiting_at(nodes, *bounds)

    def cost_at(self, arc: IndexArray, time: NDArray[np.integer[Any]]) -> Int64Array:
        if self.cost is None:
            return np.zeros(len(arc), np.int64)
        return self.cost.at(arc, stamp(arc, time))

    def runs(self, last: int, horizon: int, *, only_times: bool = False) -> Runs:
        """Every listed departure, and the times 0 to `last` of the arcs that list none."""
        terms = [None] * 3 if only_times else [self.lower, self.upper, self.cost]
        unscheduled = len(self.tail) - np.count_nonzero(self.scheduled)
        changes = sum(len(profile.changes) for profile in (self.transit, *terms) if profile)
        most = len(self.departures) + min(unscheduled + changes, unscheduled * (last + 1))
        times = (np.empty(most, kind) for kind in (np.uint32, np.int32, np.uint32, np.int32))
        runs = Runs._make([*times, *(np.empty(most if each else 0, np.int64) for each in terms)])
        profiles = self.transit, self.lower, self.upper, self.cost or self.transit
        count = _list_runs(self.scheduled, self.departures, *profiles, last, horizon, runs)
        return Runs._make(column[:count] for column in runs)


@primitive
def read_on(profile: Profile, change: int, now: int) -> tuple[int, int, int]:
    """The first change after the stamp `now`, from `change` on; its stamp; and the value now."""
    changes = profile.changes
    while change < len(changes) and changes[change] <= now:
        change += 1
    until = changes[change] if change < len(changes) else _NEVER
    if change and changes[change - 1] >> TIME_BITS == now >> TIME_BITS:
        return change, until, profile.values[change - 1]
    return change, until, profile.initial[now >> TIME_BITS]


@kernel
def _list_runs(
    scheduled: BoolArray,
    departures: Int64Array,
    transit: Profile,
    lower: Profile,
    upper: Profile,
    cost: Profile,
    last: int,
    horizon: int,
    runs: Runs,
) -> int:
    """Merge the departures and the changes of all profiles. Gives the number of runs."""
    run = listed = in_transit = in_lower = in_upper = in_cost = 0
    for arc in range(len(scheduled)):
        origin = now = arc << TIME_BITS
        end = origin + (TIME_MASK if scheduled[arc] else last + 1)
        while True:
            if scheduled[arc]:
                now = departures[listed] if listed < len(departures) else _NEVER
            if now >= end:
                break
            in_transit, until, takes = read_on(transit, in_transit, now)
            until = min(until, end)
            if len(runs.lower):
                in_lower, lower_until, runs.lower[run] = read_on(lower, in_lower, now)
                in_upper, upper_until, runs.upper[run] = read_on(upper, in_upper, now)
                until = min(until, lower_until, upper_until)
            if len(runs.cost):
                in_cost, cost_until, runs.cost[run] = read_on(cost, in_cost, now)
                until = min(until, cost_until)
            if scheduled[arc]:
                listed, until = listed + 1, now + 1
            runs.arc[run], runs.start[run] = arc, now - origin
            runs.transit[run] = min(takes, MAX_TIME)
            runs.length[run] = max(min(until, origin + horizon + 1 - takes) - now, 0)
            run, now = run + 1, until
    return run


@dataclass(frozen=True)
class Network:
    name: str | None
    horizon: int
    nodes: list[str]
    sources: IndexArray
    sinks: IndexArray
    arcs: Arcs
    arc_names: dict[int, str]
    waiting: Arcs
    drops_unreachable: bool

    @property
    def has_costs(self) -> bool:
        return self.arcs.cost is not None or self.waiting.cost is not None

    def rule_of(self) -> IndexArray:
        """Each node's rule of waiting; one past the last if it has none."""
        count = len(self.waiting.tail)
        rule_of = np.full(len(self.nodes), count, np.uint32)
        rule_of[self.waiting.tail] = np.arange(count, dtype=np.uint32)
        return rule_of

    def arc_runs(self, *, only_times: bool = False) -> Runs:
        return self.arcs.runs(self.horizon, self.horizon, only_times=only_times)

    def waiting_runs(self) -> Runs:
        return self.waiting.runs(self.horizon - 1, self.horizon)

    @cached_property
    def copy_count(self) -> int:
        """How many copies the arcs have, before any is dropped. Waiting is not counted."""
        return self.count_copies(self.arc_runs(only_times=True))

    def count_copies(self, runs: Runs) -> int:
        """For whoever has built the runs already: `copy_count` then need not build them again."""
        count = vars(self)["copy_count"] = int(runs.length.sum())
        return count
