"""Hochbaum's pseudoflow method, highest label first, from exact labels and with the gap rule.

The nodes form a forest in which only roots are out of balance, and labels never fall from a parent
to its child. A root with a deficit looks among the nodes of its tree that share its label for an
arc that leads one label down. If there is one, the tree is hung from it, and the deficit moves to
the root of the other tree, splitting it wherever an arc is too narrow. If not, they all go up one.

A deficit thus crosses ground that an earlier one has covered without any search.
"""

from typing import Any, NamedTuple

import numpy as np

from app.flow.algorithms.auto.graph import (
    CUT_OFF,
    DEFICITS,
    NONE,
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
from app.flow.algorithms.residual import PULLS, RELABELS
from app.flow.arrays import IndexArray, Int64Array
from app.flow.kernel import kernel, prefetch, primitive, signed

# A node's fields are read together, so they lie together.
_NODE = np.dtype(
    [
        ("parent", np.uint32),
        ("arc", np.uint32),  # the one whose room a move to the parent uses up
        ("child", np.uint32),  # the first
        ("after", np.uint32),  # the next child of the parent, or the next root in the stack
        ("before", np.uint32),
        ("current", np.uint32),  # the node's arcs before this one do not lead one label down
    ]
)


class _Forest(NamedTuple):
    nodes: Any  # records of _NODE
    deficit: Int64Array
    label: IndexArray
    census: IndexArray  # by label: how many nodes have it
    top: IndexArray  # by label: the stack of the roots that have a deficit


def settle(
    graph: Graph,
    side: Side,
    deficit: Int64Array,
    survey: Survey,
    budget: int,
    operations: Int64Array,
) -> bool:
    """Whether every deficit came to an outlet or was cut off, within `budget`."""
    count = len(deficit)
    census, top = np.zeros(count + 2, np.uint32), np.full(count + 2, NONE, np.uint32)
    forest = _Forest(np.recarray(count, _NODE), deficit, survey.label, census, top)
    operations[PULLS] += _pull_downhill(graph, side, deficit, survey.label, survey.order)
    return _settle(graph, side, forest, budget, operations)


@kernel
def _pull_downhill(
    graph: Graph, side: Side, deficit: Int64Array, label: IndexArray, order: IndexArray
) -> int:
    """Move every deficit as far as the labels lead, the furthest first; return the pulls.

    Otherwise one deficit could spend the whole budget, while thousands wait beside an outlet.
    """
    pulls = 0
    for position in range(len(order) - 1, -1, -1):
        node = order[position]
        if deficit[node] > 0:
            for arc in arcs_of(graph, node):
                other = end_of(graph, arc)
                if (label[other] < label[node]) & is_open(graph, side, arc):
                    used = oriented(graph, side, arc)
                    amount = min(deficit[node], graph.room[used])
                    shift(graph, used, amount)
                    deficit[node] -= amount
                    deficit[other] += amount
                    pulls += 1
                    if not deficit[node]:
                        break
    return pulls


@primitive
def _stack(forest: _Forest, root: int) -> int:
    """Returns its label."""
    label = signed(forest.label[root])
    forest.nodes[root].after, forest.top[label] = forest.top[label], root
    return label


@primitive
def _attach(nodes: Any, node: int, parent: int, arc: int) -> None:
    record, sibling = nodes[node], nodes[parent].child
    record.parent, record.arc, record.after, record.before = parent, arc, sibling, NONE
    nodes[parent].child = node
    if sibling != NONE:
        nodes[sibling].before = node


@primitive
def _detach(nodes: Any, node: int) -> None:
    record = nodes[node]
    if record.before == NONE:
        nodes[record.parent].child = record.after
    else:
        nodes[record.before].after = record.after
    if record.after != NONE:
        nodes[record.after].before = record.before
    record.parent = NONE


@primitive
def _way_down(graph: Graph, side: Side, forest: _Forest, node: int) -> int:
    """Advance the current arc of `node` to an open one that leads one label down, or NONE."""
    below = signed(forest.label[node]) - 1
    for arc in range(signed(forest.nodes[node].current), signed(graph.first[node + 1])):
        if (forest.label[end_of(graph, arc)] == below) & is_open(graph, side, arc):
            forest.nodes[node].current = arc
            prefetch(graph.mate, arc)
            prefetch(graph.room, arc)
            _fetch(graph, forest, end_of(graph, arc))
            prefetch(forest.deficit, end_of(graph, arc))
            return arc
    return NONE


@primitive
def _fetch(graph: Graph, forest: _Forest, node: int) -> None:
    """Have the processor bring what it takes to examine `node`, which may be NONE."""
    node = min(node, len(forest.label) - 1)
    prefetch(forest.nodes, node)
    prefetch(forest.label, node)
    prefetch(graph.link, graph.first[node])


@primitive
def _hang(graph: Graph, nodes: Any, node: int, parent: int, arc: int) -> None:
    """Turn the tree of `node` over, so that it hangs from `parent` by `arc`."""
    while nodes[node].parent != NONE:
        above, way_up = signed(nodes[node].parent), nodes[node].arc
        _detach(nodes, node)
        _attach(nodes, node, parent, arc)
        node, parent, arc = above, node, signed(graph.mate[way_up])
    _attach(nodes, node, parent, arc)


@primitive
def _pull_to_root(graph: Graph, forest: _Forest, node: int) -> tuple[int, int]:
    """The highest label at which some of the deficit of `node` came to rest, and the pulls."""
    nodes, deficit = forest.nodes, forest.deficit
    highest = pulls = 0
    was_stacked = False
    while deficit[node] > 0 and nodes[node].parent != NONE:
        parent, arc = signed(nodes[node].parent), nodes[node].arc
        amount, was_stacked = min(deficit[node], graph.room[arc]), deficit[parent] > 0
        if amount:
            shift(graph, arc, amount)
            deficit[node] -= amount
            deficit[parent] += amount
            pulls += 1
        if deficit[node]:
            _detach(nodes, node)
            highest = max(highest, _stack(forest, node))
        node = parent
    if deficit[node] > 0 and not was_stacked:
        highest = max(highest, _stack(forest, node))
    return highest, pulls


@primitive
def _examine(graph: Graph, side: Side, forest: _Forest, root: int) -> tuple[int, int, int, int]:
    """Search the tree depth first, raising each node once its children are above it.

    Returns a node and its arc that leads down, or the root and NONE; the relabels; and their work.
    """
    nodes, label = forest.nodes, forest.label
    level, node, relabels, work = label[root], root, 0, 0
    while True:
        child = nodes[node].child
        _fetch(graph, forest, child)
        _fetch(graph, forest, nodes[node].after)
        arc = _way_down(graph, side, forest, node)
        if arc != NONE:
            return node, arc, relabels, work
        while child == NONE or label[child] != level:
            if child != NONE:
                child = nodes[child].after
                continue
            label[node], nodes[node].current = level + 1, graph.first[node]
            relabels += 1
            work += relabel_cost(graph, node)
            if node == root:
                return node, NONE, relabels, work
            node, child = signed(nodes[node].parent), nodes[node].after
        node = signed(child)


@primitive
def _cut_off(forest: _Forest, root: int) -> None:
    """Take the tree apart, from its leaves."""
    nodes, node = forest.nodes, root
    while node != NONE:
        child = signed(nodes[node].child)
        if child == NONE:
            forest.census[forest.label[node]] -= 1
            forest.label[node] = CUT_OFF
            node = signed(nodes[node].parent)
        else:
            nodes[node].child = nodes[child].after
            node = child


@kernel
def _settle(graph: Graph, side: Side, forest: _Forest, budget: int, operations: Int64Array) -> bool:
    nodes, deficit, label, census, top = forest
    level = 0
    for position in range(len(label)):
        # Most arcs lead to higher numbers. Who starts at the back gathers the others on the way.
        node = len(label) - 1 - position if side == DEFICITS else position
        nodes[node].parent = nodes[node].child = NONE
        nodes[node].current = graph.first[node]
        if label[node] != CUT_OFF:
            census[label[node]] += 1
            if deficit[node] > 0:
                level = max(level, _stack(forest, node))
    while level >= 0:
        root = signed(top[level])
        if root == NONE:
            level -= 1
            continue
        if budget < 0:
            return False
        top[level] = nodes[root].after
        if level and not census[level - 1]:
            _cut_off(forest, root)
            continue
        node, arc, relabels, work = _examine(graph, side, forest, root)
        census[level] -= relabels
        census[level + 1] += relabels
        operations[RELABELS] += relabels
        budget -= work
        if arc == NONE:
            level = _stack(forest, root)
        else:
            _hang(graph, nodes, node, end_of(graph, arc), oriented(graph, side, arc))
            highest, pulls = _pull_to_root(graph, forest, root)
            level = max(level, highest)
            operations[PULLS] += pulls
    return True
