"""From the rows of a table to arcs. Timed rows with the same ends and name are one arc."""

from typing import NamedTuple

import numpy as np
import polars as pl

from app.fleet.warnings import NAMED
from app.flow.arrays import IndexArray, Int64Array
from app.flow.network import TIME_BITS, Arcs, Profile, stamp
from app.formats.networks.listed import ListedArcs
from app.formats.upload import Reading

NO_TIME = -1


class ArcRows(NamedTuple):
    """A table's columns, each by row."""

    number: dict[str, int]  # of each node
    ends: IndexArray
    names: list[str | None]
    name: IndexArray  # a place in `names`
    time: Int64Array
    transit: Int64Array
    lower: Int64Array
    upper: Int64Array
    cost: Int64Array | None = None


class Grouping(NamedTuple):
    """The rows of arc a, in the order of time, are rows[first[a]:first[a + 1]]."""

    first: Int64Array
    rows: Int64Array


def group_rows(table: ArcRows, reading: Reading) -> Grouping:
    """Arcs come in the order of their first rows. A time that is given again starts a second."""
    leader = np.arange(len(table.time))  # by row: the first row of its arc
    timed = np.flatnonzero(table.time != NO_TIME)
    if not len(timed):
        return Grouping(leader, leader)
    leader[timed] = _first_alike(timed, *table.ends[timed].T, table.name[timed])
    rows, stamps = _by_arc_and_time(leader, table.time)
    is_again = np.diff(stamps, prepend=-1) == 0
    if is_again.any():
        _warn_of_repeats(table, np.sort(rows[:-1][is_again[1:] & ~is_again[:-1]]), reading)
        place = np.arange(len(rows))
        repeat = place - np.maximum.accumulate(np.where(is_again, 0, place))
        leader[rows] = _first_alike(rows, leader[rows], repeat)
        rows, stamps = _by_arc_and_time(leader, table.time)
    return Grouping(np.flatnonzero(np.diff(stamps >> TIME_BITS, prepend=-1)), rows)


def arcs_of_rows(table: ArcRows, grouping: Grouping) -> ListedArcs:
    first, rows = grouping
    leading = rows[first] if len(first) < len(rows) else slice(None)
    scheduled = table.time[leading] != NO_TIME
    is_later = np.ones(len(rows), np.bool_)
    is_later[first] = False
    timed = np.flatnonzero(table.time[rows] != NO_TIME)
    departures = stamp(np.cumsum(~is_later)[timed] - 1, table.time[rows[timed]])
    changes, later = departures[is_later[timed]], rows[is_later]

    def profile(values: Int64Array) -> Profile:
        return Profile(values[leading], changes, values[later])

    tail, head = table.ends[leading].T.copy()
    transit, lower, upper = map(profile, (table.transit, table.lower, table.upper))
    cost = None if table.cost is None else profile(table.cost)
    arcs = Arcs(tail, head, transit, lower, upper, scheduled, departures, cost)
    labels = np.array(table.names, object)
    named = np.flatnonzero(labels.astype(np.bool_)[table.name[leading]])
    names = dict(zip(named.tolist(), labels[table.name[leading][named]].tolist(), strict=True))
    return ListedArcs(table.number, arcs, names)


def _first_alike(rows: Int64Array, *keys: IndexArray | Int64Array) -> Int64Array:
    """For each of `rows`, the least that has the same keys."""
    frame = pl.DataFrame({"row": rows} | {str(place): key for place, key in enumerate(keys)})
    return frame.select(pl.col("row").min().over(frame.columns[1:]))["row"].to_numpy()


def _by_arc_and_time(leader: Int64Array, time: Int64Array) -> tuple[Int64Array, Int64Array]:
    stamps = stamp(leader, np.maximum(time, 0))
    rows = stamps.argsort(kind="stable")
    return rows, stamps[rows]


def _warn_of_repeats(table: ArcRows, rows: Int64Array, reading: Reading) -> None:
    nodes, shown = list(table.number), rows[:NAMED]
    again = [
        f"{nodes[tail]} to {nodes[head]} at {time}"
        for (tail, head), time in zip(table.ends[shown], table.time[shown], strict=True)
    ]
    what = "Departures that stand in several rows, and are taken as parallel arcs"
    reading.warn(what, again, len(rows))
