"""Two searches that settle small amounts a path at a time. Neither need finish the job.

Both visit a node at most once for each path. That is what they have over a method with labels,
which fills the hollow around a used-up outlet one level at a time.
"""

from typing import Any, NamedTuple

import numpy as np

from app.flow.algorithms.auto.graph import (
    CUT_OFF,
    DEFICITS,
    NONE,
    OUTLETS,
    Graph,
    Side,
    Survey,
    arcs_of,
    end_of,
    is_open,
    oriented,
    relabel_cost,
    shift,
)
from app.flow.algorithms.residual import PATHS, RELABELS
from app.flow.arrays import IndexArray, Int64Array
from app.flow.kernel import kernel, prefetch, primitive, signed

_REACH = 1500  # the arcs that one search among neighbours may read
_READS_PER_ARC = 6  # by all of them together
_STACKS_PER_ARC = 8  # that can be passed over in the time that it takes to read one

_MARK = np.dtype(
    [
        ("search", np.uint32),  # the number of the last search that saw the node; NONE if cut off
        ("via", np.uint32),  # the arc over which that search came
        ("label", np.uint32),
        ("below", np.uint32),  # the next node in the stack of its label
    ]
)


class _Search(NamedTuple):
    marks: Any  # by node: a record of _MARK
    seen: IndexArray  # nodes
    top: IndexArray  # by label: the stack of the nodes that are seen and not yet visited


def _new_search(count: int) -> _Search:
    marks = np.zeros(count, _MARK).view(np.recarray)
    return _Search(marks, np.empty(count, np.uint32), np.full(count + 1, NONE, np.uint32))


def match_neighbours(graph: Graph, deficit: Int64Array) -> int:
    """A first guess where cycles abound: each node in turn is balanced from the nearest ones.

    Deficits and outlets both take their turn, so all is settled behind the sweep, and a surplus
    that has far to go is carried along at its front. Returns the number of paths.
    """
    return _match_neighbours(graph, deficit, _new_search(len(deficit)))


def follow_labels(
    graph: Graph,
    side: Side,
    deficit: Int64Array,
    survey: Survey,
    budget: int,
    operations: Int64Array,
) -> bool:
    """Send the nearest deficits first, each by a search that goes on from its lowest label.

    The labels only guide it. Returns whether every deficit came to an outlet or was cut off, within
    `budget`.
    """
    search = _new_search(len(deficit))
    return _follow_labels(graph, side, deficit, survey, search, budget, operations)


@primitive
def _send(graph: Graph, side: Side, marks: Any, start: int, goal: int, most: int) -> int:
    """Move as much as fits, up to `most`, on the way that the search took; return how much."""
    node = goal
    while node != start:
        most = min(most, graph.room[oriented(graph, side, signed(marks[node].via))])
        node = end_of(graph, graph.mate[marks[node].via])
    node = goal
    while most and node != start:
        shift(graph, oriented(graph, side, signed(marks[node].via)), most)
        node = end_of(graph, graph.mate[marks[node].via])
    return most


@primitive
def _search_around(
    graph: Graph, deficit: Int64Array, search: _Search, number: int, start: int, budget: int
) -> tuple[int, int]:
    """Breadth first, until `start` is balanced or a way is full. The paths, and the arcs read."""
    side, sign = (DEFICITS, 1) if deficit[start] > 0 else (OUTLETS, -1)
    search.seen[0], search.marks[start].search = start, number
    front, back, paths, work = 0, 1, 0, 0
    while front < back and work < budget:
        for arc in arcs_of(graph, search.seen[front]):
            work += 1
            other = end_of(graph, arc)
            mark = search.marks[other]
            if is_open(graph, side, arc) and mark.search != number:
                mark.search, mark.via, search.seen[back] = number, arc, other
                back += 1
                prefetch(graph.link, graph.first[other])
                if sign * deficit[other] < 0:
                    most = min(sign * deficit[start], -sign * deficit[other])
                    sent = _send(graph, side, search.marks, start, other, most)
                    deficit[start] -= sign * sent
                    deficit[other] += sign * sent
                    paths += sent > 0
                    if not (sent and deficit[start]):
                        return paths, work
        front += 1
    return paths, work


@kernel
def _match_neighbours(graph: Graph, deficit: Int64Array, search: _Search) -> int:
    searches = paths = work = 0
    for node in range(len(deficit)):
        found = 1
        while found and deficit[node] and searches < NONE:
            searches += 1
            # What may be spent grows as the sweep goes on, from an advance of an eighth.
            earned = _READS_PER_ARC * (signed(graph.first[node + 1]) + len(graph.link) // 8)
            budget = min(_REACH, earned - work)
            found, cost = _search_around(graph, deficit, search, searches, node, budget)
            paths += found
            work += cost
    return paths


@primitive
def _search_downhill(
    graph: Graph, side: Side, deficit: Int64Array, search: _Search, number: int, start: int
) -> tuple[int, int, int]:
    """An outlet or NONE, the nodes visited on the way to it, and the stacks passed over."""
    marks, seen, top = search
    node, visited, passed = signed(start), 0, 0
    lowest = highest = signed(marks[start].label)
    marks[start].search = number
    while node != NONE and not (lowest == 0 and deficit[node] < 0):
        seen[visited] = node
        visited += 1
        for arc in arcs_of(graph, node):
            other = end_of(graph, arc)
            mark = marks[other]
            if is_open(graph, side, arc) & (mark.search < number):
                label = signed(mark.label)
                mark.search, mark.via, mark.below, top[label] = number, arc, top[label], other
                lowest, highest = min(lowest, label), max(highest, label)
                prefetch(graph.link, graph.first[other])
        while lowest < highest and top[lowest] == NONE:
            lowest += 1
            passed += 1
        node = signed(top[lowest])
        if node != NONE:
            top[lowest] = marks[node].below
    for label in range(lowest, highest + 1):
        top[label] = NONE
    return node, visited, passed + highest - lowest


@kernel
def _follow_labels(
    graph: Graph,
    side: Side,
    deficit: Int64Array,
    survey: Survey,
    search: _Search,
    budget: int,
    operations: Int64Array,
) -> bool:
    label, marks, searches = survey.label, search.marks, 0
    for node in range(len(label)):
        marks[node].label, marks[node].search = label[node], NONE * (label[node] == CUT_OFF)
    for start in survey.order:
        while deficit[start] > 0 and marks[start].search != NONE:
            if budget < 0:
                return False
            searches += 1
            goal, visited, passed = _search_downhill(graph, side, deficit, search, searches, start)
            # Fill each hollow that the search fell into, to above where it got out.
            brim = 0
            for step in range(visited - 1, -1, -1):
                node = search.seen[step]
                brim = max(brim, min(signed(marks[node].label) + 1, len(label)))
                marks[node].label = brim
                if goal == NONE:
                    marks[node].search = NONE
                else:
                    budget -= relabel_cost(graph, node)
            operations[RELABELS] += visited
            budget -= passed // _STACKS_PER_ARC
            if goal != NONE:
                sent = _send(graph, side, marks, start, goal, min(deficit[start], -deficit[goal]))
                deficit[start] -= sent
                deficit[goal] += sent
                operations[PATHS] += 1
    return True
