"""What someone claims of a network, and the verdict on it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.flow.arrays import Int64Array
from app.flow.choices import Objective
from app.flow.static import WitnessKind

MAX_VIOLATIONS = 1000
UNSTATED = -1
"""For a column that an entry leaves out."""
UNKNOWN = -2
"""For the name of a node that the network does not have."""


class ClaimedFlows(NamedTuple):
    arc: Int64Array
    tail: Int64Array
    head: Int64Array
    depart: Int64Array
    arrive: Int64Array
    flow: Int64Array


class ClaimedSpans(NamedTuple):
    node: Int64Array
    start: Int64Array
    end: Int64Array


class ClaimedMoves(NamedTuple):
    """Amounts on arcs and in waiting: a flow, or one unit along a walk."""

    flows: ClaimedFlows
    waits: ClaimedSpans
    waiting: Int64Array  # by wait


class ClaimedPrices(NamedTuple):
    node: Int64Array
    time: Int64Array
    price: Int64Array
    at_sinks: int


class Claim(NamedTuple):
    objective: Objective
    flow: ClaimedMoves | None
    cut: ClaimedSpans | None
    prices: ClaimedPrices | None
    witness: tuple[WitnessKind, ClaimedSpans] | None
    walk: ClaimedMoves | None
    figures: dict[str, Any]  # by location: value, cut.capacity and so on


class Violation(NamedTuple):
    code: str
    location: str
    message: str


@dataclass
class Verdict:
    objective: Objective
    value: int | None = None
    cost: int | None = None
    lower_bound: int | None = None
    upper_bound: int | None = None
    cheapest: bool = False  # of all flows with its value; for that objective, of all flows
    infeasible: bool = False
    unbounded: bool = False
    violation_count: int = 0
    violations: list[Violation] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return not self.violation_count

    @property
    def optimal(self) -> bool:
        best = {
            "minimum": max(0, self.lower_bound or 0),
            "maximum": self.upper_bound,
            "cheapest": self.value,
        }
        return self.valid and self.cheapest and self.value == best[self.objective]

    @property
    def proven(self) -> bool:
        return self.optimal or (self.valid and (self.infeasible or self.unbounded))
