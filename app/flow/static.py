"""The static problem that every algorithm is given, and the answers that it may return."""

from typing import Literal, NamedTuple

from app.flow.arrays import BoolArray, IndexArray, Int32Array, Int64Array

WitnessKind = Literal["surplus", "shortage"]


class StaticNetwork(NamedTuple):
    """Sources send out a net amount of 0 or more, sinks take it in, and other nodes balance.

    Any numbering of the nodes is correct. It is fastest when arcs lead to higher numbers.
    """

    tail: IndexArray  # ascending
    head: IndexArray
    lower: Int64Array
    upper: Int64Array
    is_source: BoolArray
    is_sink: BoolArray
    time: Int32Array  # by node, ascending; only a hint of what is near

    @property
    def node_count(self) -> int:
        return len(self.is_source)


class Optimum(NamedTuple):
    """A flow, and a set whose lower bounds out less upper bounds in equal the flow's value."""

    flow: Int64Array  # by arc
    source_side: BoolArray  # by node


class Priced(NamedTuple):
    """A flow, and prices that show it to be the cheapest of its value. `checker` says how."""

    flow: Int64Array  # by arc
    price: Int64Array  # by node
    at_sinks: int  # the price of a unit of value; if 0, the flow is the cheapest of any value


class Obstacle(NamedTuple):
    """A set of nodes that no flow can balance.

    surplus: it holds no sink, and the lower bounds in exceed the upper bounds out.
    shortage: it holds no source, and the lower bounds out exceed the upper bounds in.
    """

    kind: WitnessKind
    inside: BoolArray  # by node


Answer = Optimum | Obstacle
