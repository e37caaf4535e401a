"""Which places may have an empty run between them, without trying every two."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.sets import union
from app.fleet.space import SLACK_METRES, in_curve_order, longest_arc, points_of
from app.flow.arrays import UNBOUNDED, BoolArray, FloatArray, IndexArray, Int64Array

LEVEL_BITS = 2
_VISITS_AT_ONCE = 2**14


class Groups(NamedTuple):
    """By trip. A vehicle that arrives in one group may depart in the same."""

    arriving: IndexArray
    departing: IndexArray


def by_pool(day: Day) -> Groups:
    return Groups(day.pool.of, day.pool.of)


def by_route(day: Day) -> Groups:
    """Each route of each pool."""
    keys = day.pool.of.astype(np.int64) << 32 | np.array([day.last_route, day.first_route])
    group = np.unique(keys.ravel(), return_inverse=True)[1].astype(np.uint32)
    return Groups._make(group.reshape(2, -1))


class Spots(NamedTuple):
    """Places within pools, or within smaller groups, each once and in that order."""

    pool: IndexArray
    place: IndexArray


def spots_of(day: Day, group: IndexArray, place: IndexArray) -> tuple[Spots, Int64Array]:
    """The distinct spots, and the position of each given one among them."""
    width = len(day.places.ids)
    distinct, spot = np.unique(group.astype(np.int64) * width + place, return_inverse=True)
    return Spots((distinct // width).astype(np.uint32), (distinct % width).astype(np.uint32)), spot


class Visits(NamedTuple):
    """Each of some askers at a node of one level, with bounds on its run to any goal under it."""

    level: int
    asker: Int64Array
    node: Int64Array
    least: Int64Array  # seconds
    most: Int64Array


class Reach:
    """A tree of boxes over the goals with coordinates, searched from many origins at once.

    On level k, goal g is under node `leaf[g] >> k * LEVEL_BITS`.
    """

    def __init__(self, day: Day, goals: Spots) -> None:
        self._day, self._points, self._pools = day, points_of(day), goals.pool
        self._goal = in_curve_order(goals.pool, self._points[goals.place])
        self.leaf = np.argsort(self._goal)
        corners = self._points[goals.place[self._goal]].T
        self._boxes = [(corners, corners)]
        while (size := self._boxes[-1][0].shape[1]) > 1:
            (low, high), starts = self._boxes[-1], np.arange(0, size, 1 << LEVEL_BITS)
            self._boxes.append(
                (np.fmin.reduceat(low, starts, axis=1), np.fmax.reduceat(high, starts, axis=1))
            )
        self.levels = len(self._boxes)

    def pairs(
        self, askers: Spots, goes_on: Callable[[Visits], BoolArray] | None = None
    ) -> Iterator[tuple[Int64Array, Int64Array]]:
        """Askers, and the goals of their pools that are near enough and that `goes_on` leads to.

        Only `listed_pairs` can have a run and not be among them.
        """
        start, stop = (np.searchsorted(self._pools, askers.pool, s) for s in ("left", "right"))
        at, asker = self._points[askers.place].T.copy(), np.flatnonzero(start < stop)
        pending = [(self.levels - 1, asker, np.zeros_like(asker))]
        while pending:
            level, asker, node = pending.pop()
            if len(asker) > _VISITS_AT_ONCE:
                pending.append((level, asker[_VISITS_AT_ONCE:], node[_VISITS_AT_ONCE:]))
                asker, node = asker[:_VISITS_AT_ONCE], node[:_VISITS_AT_ONCE]
            visits = self._within_limit(level, asker, node, at)
            kept = np.flatnonzero(goes_on(visits)) if goes_on else slice(None)
            asker, node = visits.asker[kept], visits.node[kept]
            if not level:
                yield asker, self._goal[node]
            elif len(asker):
                shift = (level - 1) * LEVEL_BITS
                child = (node << LEVEL_BITS) + np.arange(1 << LEVEL_BITS)[:, None]
                in_pool = (child >= start[asker] >> shift) & (child << shift < stop[asker])
                pending.append(
                    (level - 1, np.broadcast_to(asker, child.shape)[in_pool], child[in_pool])
                )

    def _within_limit(
        self, level: int, asker: Int64Array, node: Int64Array, at: FloatArray
    ) -> Visits:
        rules, limit = self._day.rules, self._day.most_empty_seconds
        (low, high), here = self._boxes[level], at.take(asker, axis=1)
        below, above = low.take(node, axis=1) - here, here - high.take(node, axis=1)
        nearest = _length(np.maximum(np.maximum(below, above), 0)) - SLACK_METRES
        farthest = longest_arc(_length(np.minimum(below, above)))
        speed = rules.empty_speed_kmh / 3.6
        least = np.where(nearest <= rules.same_place_metres, 0, np.ceil(nearest / speed))
        near = np.flatnonzero(least <= limit)  # Not where coordinates are unknown.
        most = np.minimum(np.ceil(farthest[near] / speed), limit)
        return Visits(
            level, asker[near], node[near], least[near].astype(np.int64), most.astype(np.int64)
        )


def _length(vectors: FloatArray) -> FloatArray:
    length: FloatArray = np.sqrt(np.einsum("ij,ij->j", vectors, vectors))
    return length


def possible_pairs(
    day: Day, origins: Spots, goals: Spots
) -> Iterator[tuple[Int64Array, Int64Array]]:
    """In batches, by their positions: each pair that may have a run, once."""
    origin, goal = listed_pairs(day, origins, goals)
    yield origin, goal
    listed = np.append(origin << 32 | goal, UNBOUNDED)  # They ascend.
    for origin, goal in Reach(day, goals).pairs(origins):
        pair = origin << 32 | goal
        is_new = listed[np.searchsorted(listed, pair)] != pair
        yield origin[is_new], goal[is_new]


def listed_pairs(day: Day, origins: Spots, goals: Spots) -> tuple[Int64Array, Int64Array]:
    """By their positions: the pairs of one pool that are in the table, or at the same place."""
    width = len(day.places.ids)
    routes = union(day.empty_runs.routes, origins.place.astype(np.int64) * (width + 1))
    first = np.searchsorted(routes, np.arange(width + 1) * width)
    origin, route = stretches(first, origins.place)
    wanted = origins.pool[origin].astype(np.int64) * width + routes[route] % width
    keys = goals.pool.astype(np.int64) * width + goals.place
    goal = np.searchsorted(keys, wanted)
    exists = np.append(keys, -1)[goal] == wanted
    return origin[exists], goal[exists]


def stretches(first: Int64Array, which: Int64Array | IndexArray) -> tuple[Int64Array, Int64Array]:
    """Each number in first[k]:first[k + 1] for each k of `which`, beside that k's position.

    With `first` 0, 2, 5 and `which` 1, 0, the positions are 0 0 0 1 1 and the numbers 2 3 4 0 1.
    """
    counts = np.diff(first)[which]
    position = np.repeat(np.arange(len(counts)), counts)
    return position, np.arange(len(position)) + (first[1:][which] - counts.cumsum())[position]
