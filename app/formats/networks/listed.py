"""A network's arcs, as far as they could be read in bulk."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from app.flow.arrays import UNBOUNDED
from app.flow.network import Arcs, Profile

PROFILES = ("transit", "lower", "upper", "cost")


@dataclass
class ListedArcs:
    """Stands for the list `arcs` in a document.

    Whoever makes one vouches that the schema accepts each arc in `arcs`, and reads it alike. The
    others are blank there, and come as `items` for the schema to judge.
    """

    number: dict[str, int]  # of each node, in the order in which `arcs` name them
    arcs: Arcs
    names: dict[int, str]
    doubtful: Sequence[int] = ()  # ascending
    items: list[Any] = field(default_factory=list)  # by doubtful arc

    @classmethod
    def in_doubt(cls, items: list[Any]) -> Self:
        count = len(items)
        transit, lower, upper = (Profile.constant(each, count) for each in (0, 0, UNBOUNDED))
        tail, head = np.zeros(count, np.uint32), np.zeros(count, np.uint32)
        arcs = Arcs(tail, head, transit, lower, upper, np.zeros(count, np.bool_), lower.changes)
        return cls({}, arcs, {}, range(count), items)

    def touches(self, node: Any) -> bool:
        name = _name(node)
        return name is not None and (name in self.number or name in self._doubtful_ends)

    @cached_property
    def _doubtful_ends(self) -> set[str | None]:
        objects = (arc for arc in self.items if isinstance(arc, dict))
        return {_name(arc.get(end)) for arc in objects for end in ("from", "to")}


def _name(node: Any) -> str | None:
    is_number = type(node) is int and abs(node) < 10**30
    return str(node) if is_number or isinstance(node, str) else None
