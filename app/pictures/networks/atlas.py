"""What a network's picture looks up: in a loaded result, or in stored tables made from one."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from app.flow.arrays import Int32Array, Int64Array
from app.flow.choices import Objective
from app.flow.network import Network
from app.flow.result import Result, Witness
from app.formats.json_text import Item, Rows
from app.pictures.networks.marks import MAX_EXPANDED, Marks, all_marks
from app.store.blocks import Table

SEARCHED = ("key", "depart", "arrive", "start", "end")
"""The columns by which `StoredAtlas` searches the tables of `atlas_document`."""


class Facts(NamedTuple):
    horizon: int
    value: int | None
    witness: Witness | None
    dropped: int
    omits_idle: bool
    first: int  # the times of a picture with no window
    last: int
    objective: Objective
    cost: int | None  # None if the network has no costs


class Atlas(Protocol):
    facts: Facts

    def marks(self, start: int, end: int, nodes: Sequence[int]) -> Marks:
        """In the order of drawing, at least those at these times that touch `nodes`, if any."""

    def spans(self, node: int, start: int, end: int) -> tuple[Int32Array, Int32Array]:
        """The starts and ends of the spans of `node` in the proof's set that reach these times."""

    def number_of(self, name: str) -> int | None: ...

    def name_of(self, node: int) -> str: ...

    def kind_of(self, node: int) -> str: ...

    def arc_name(self, arc: int) -> str | None: ...


class LoadedAtlas:
    def __init__(self, network: Network, result: Result) -> None:
        self._network, self._spans = network, result.border.nodes
        self._marks = all_marks(network, result)
        self.facts = _facts(network, result, self._marks)

    def marks(self, start: int, end: int, nodes: Sequence[int]) -> Marks:
        return self._marks

    def spans(self, node: int, start: int, end: int) -> tuple[Int32Array, Int32Array]:
        owner, starts, ends = self._spans
        own = slice(*owner.searchsorted(np.array((node, node + 1), owner.dtype)))
        seen = (ends[own] >= start) & (starts[own] <= end)
        return starts[own][seen], ends[own][seen]

    def number_of(self, name: str) -> int | None:
        return self._network.nodes.index(name) if name in self._network.nodes else None

    def name_of(self, node: int) -> str:
        return self._network.nodes[node]

    def kind_of(self, node: int) -> str:
        if node in self._network.sources:
            return "source"
        return "sink" if node in self._network.sinks else ""

    def arc_name(self, arc: int) -> str | None:
        return self._network.arc_names.get(arc)


class StoredAtlas:
    """Reads only the blocks that a window needs, from an `atlas_document` that has been stored."""

    def __init__(self, document: Item) -> None:
        facts = Facts(*document["facts"])
        self.facts = facts._replace(witness=Witness(*facts.witness) if facts.witness else None)
        self._tables: dict[str, Table] = document["tables"]
        self._nodes: dict[int, Item] = {}

    def marks(self, start: int, end: int, nodes: Sequence[int]) -> Marks:
        table, times = self._tables["marks"], {"depart": (None, end), "arrive": (start, None)}
        wanted = [times | {"key": (node, node)} for node in set(nodes)] or [times]
        frame = pl.concat([table.where(ranges) for ranges in wanted])
        _, order = np.unique(frame["place"].to_numpy(), return_index=True)
        return Marks._make(frame[name].to_numpy()[order] for name in Marks._fields)

    def spans(self, node: int, start: int, end: int) -> tuple[Int32Array, Int32Array]:
        ranges = {"key": (node, node), "start": (None, end), "end": (start, None)}
        frame = self._tables["spans"].where(ranges)
        return frame["start"].to_numpy(), frame["end"].to_numpy()

    def number_of(self, name: str) -> int | None:
        return next(iter(self._tables["numbers"].where({"key": (name, name)})["node"]), None)

    def name_of(self, node: int) -> str:
        return str(self._node(node)["name"])

    def kind_of(self, node: int) -> str:
        return str(self._node(node)["kind"])

    def arc_name(self, arc: int) -> str | None:
        return next(iter(self._tables["arc_names"].where({"key": (arc, arc)})["name"]), None)

    def _node(self, node: int) -> Item:
        if node not in self._nodes:
            self._nodes[node] = self._tables["nodes"].make(slice(node, node + 1)).to_dicts()[0]
        return self._nodes[node]


def atlas_document(result: Result, network: Network, by_node: bool) -> Item:
    """For windows that name nodes if `by_node`, and otherwise for those that name none."""
    marks, (owner, start, end) = all_marks(network, result), result.border.nodes
    kinds = pl.repeat("", len(network.nodes), eager=True)
    kinds = kinds.scatter(network.sinks, "sink").scatter(network.sources, "source")
    nodes = pl.DataFrame({"name": network.nodes, "kind": kinds})
    arc_names = {"key": list(network.arc_names), "name": list(network.arc_names.values())}
    frames = {
        "nodes": nodes,
        "numbers": nodes.select(key="name").with_row_index("node").sort("key"),
        "arc_names": pl.DataFrame(arc_names, {"key": pl.Int64, "name": pl.String}).sort("key"),
        "spans": pl.DataFrame({"key": owner, "start": start, "end": end}),
    }
    tables = {name: Rows.of(frame) for name, frame in frames.items()}
    return {
        "facts": _facts(network, result, marks),
        "tables": tables | {"marks": _sorted(marks, by_node)},
    }


def _sorted(marks: Marks, by_node: bool) -> Rows:
    """Marks of like duration go together, so that a block of them covers few times besides theirs.

    If `by_node`, each is there for its tail and for its head, with that node as its key.
    """
    place: Int64Array = np.arange(len(marks.arc))
    key = np.zeros(len(place), np.int64)
    if by_node:
        moves = marks.tail != marks.head
        place, key = np.append(place, place[moves]), np.append(marks.tail, marks.head[moves])
    _, magnitude = np.frexp((marks.arrive - marks.depart)[place])
    order = np.lexsort((marks.depart[place], magnitude.astype(np.int8), key))

    def make(part: slice) -> pl.DataFrame:
        chosen = place[order[part]]
        columns = marks.take(chosen)._asdict()
        return pl.DataFrame(columns | {"place": chosen, "key": key[order[part]]})

    return Rows(len(order), make)


def _facts(network: Network, result: Result, marks: Marks) -> Facts:
    omits_idle, extent = network.copy_count > MAX_EXPANDED, _extent(marks, network.horizon)
    return Facts(
        network.horizon,
        result.value,
        result.witness,
        result.dropped.total,
        omits_idle,
        *extent,
        result.objective,
        result.costs and result.cost,
    )


def _extent(marks: Marks, horizon: int) -> tuple[int, int]:
    """All times, unless that would squeeze what happens into a corner."""
    if not len(marks.arc):
        return 0, horizon
    first, last = int(marks.depart.min()), int(marks.arrive.max())
    return (0, horizon) if horizon <= 2 * (last - first) + 6 else (first, last)
