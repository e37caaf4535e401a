"""A result as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from numpy.typing import NDArray

from app.flow.expansion import WAIT, Copies, Dropped
from app.flow.result import Flows, Result, Waits
from app.flow.spans import Spans
from app.formats.json_text import Rows
from app.formats.network_writer import bound

Item = dict[str, Any]


def result_document(result: Result) -> Item:
    """The short parts come first, so that the top of a long answer tells the most."""
    writer = RowWriter(result.nodes, result.arc_names)
    nodes = writer.node_spans(result.border.nodes)
    along, against = writer.copies(result.border.along), writer.copies(result.border.against)
    cut = witness = None
    if result.witness:
        crossing = {"nodes": nodes, "required_by": along, "allowed_by": against}
        witness = result.witness._asdict() | crossing
    else:
        cut = {
            "capacity": result.value,
            "source_side": nodes,
            "forward": along,
            "backward": against,
        }
    return {
        "outcome": result.outcome,
        "value": result.value,
        "algorithm": result.algorithm,
        "dropped": writer.dropped(result.dropped),
        "stats": result.stats._asdict(),
        "witness": witness,
        "cut": cut,
        "flows": writer.flows(result.flows),
        "waits": writer.waits(result.waits),
    }


def records(columns: Sequence[NDArray[Any]], part: slice) -> Iterator[tuple[Any, ...]]:
    """Some rows of a table that is kept as columns, in Python's own numbers."""
    return zip(*(column[part].tolist() for column in columns), strict=True)


class RowWriter:
    """Puts the names of nodes and arcs into tables that hold their numbers."""

    def __init__(self, nodes: list[str], arc_names: dict[int, str]) -> None:
        self._nodes, self._arc_names = nodes, arc_names

    def flows(self, flows: Flows) -> Rows:
        def make(part: slice) -> list[Item]:
            names = self._nodes
            items = [
                {
                    "arc": arc,
                    "from": names[tail],
                    "to": names[head],
                    "depart": depart,
                    "arrive": arrive,
                    "flow": flow,
                }
                for arc, tail, head, depart, arrive, flow in records(flows, part)
            ]
            return self._with_arc_names(items)

        return Rows(len(flows.arc), make)

    def copies(self, copies: Copies) -> Rows:
        def make(part: slice) -> list[Item]:
            items = [
                {
                    "arc": None if arc == WAIT else arc,
                    "from": self._nodes[tail],
                    "to": self._nodes[head],
                    "depart": depart,
                    "arrive": arrive,
                    "lower": lower,
                    "upper": bound(upper),
                }
                for arc, tail, head, depart, arrive, lower, upper in records(copies, part)
            ]
            return self._with_arc_names(items)

        return Rows(len(copies.arc), make)

    def waits(self, waits: Waits) -> Rows:
        def make(part: slice) -> list[Item]:
            return [
                {"node": self._nodes[node], "start": start, "end": end, "flow": flow}
                for node, start, end, flow in records(waits, part)
            ]

        return Rows(len(waits.node), make)

    def node_spans(self, spans: Spans) -> Rows:
        def make(part: slice) -> list[Item]:
            return [
                {"node": self._nodes[node], "start": start, "end": end}
                for node, start, end in records(spans, part)
            ]

        return Rows(len(spans.owner), make)

    def dropped(self, dropped: Dropped) -> Item:
        examples = self.copies(dropped.examples)
        return {"count": dropped.total, "lower_total": dropped.lower_total, "examples": examples}

    def _with_arc_names(self, items: list[Item]) -> list[Item]:
        for item in items if self._arc_names else ():
            if item["arc"] in self._arc_names:
                item["name"] = self._arc_names[item["arc"]]
        return items
