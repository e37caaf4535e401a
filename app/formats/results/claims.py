"""Anyone's result as a claim to audit, and the verdict on it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, NotRequired

import numpy as np
from pydantic import BaseModel, Field, TypeAdapter
from typing_extensions import TypedDict

from app.errors import Fault, InvalidInputError
from app.flow.arrays import Int64Array
from app.flow.audit import claim
from app.flow.audit.auditor import audit
from app.flow.choices import Objective
from app.flow.network import MAX_TIME, Network
from app.formats.fields import FAIL_FAST, Node, validated, whole_number
from app.formats.networks.schema import Time

_figure, _figure_schema = whole_number(2**61, "2^61", least=-(2**61))
Figure = Annotated[int, _figure, _figure_schema]
_cost, _cost_schema = whole_number(2**127, "2^127")
Cost = Annotated[int, _cost, _cost_schema]

ClaimedFlow = TypedDict(
    "ClaimedFlow",
    {
        "arc": Time,
        "depart": NotRequired[Time],
        "flow": Figure,
        "from": NotRequired[Node],
        "to": NotRequired[Node],
        "arrive": NotRequired[Time],
    },
)


class ClaimedSpan(TypedDict):
    """In a static network the times may be left out."""

    node: Node
    start: NotRequired[Time]
    end: NotRequired[Time]


class ClaimedWait(TypedDict):
    node: Node
    start: Time
    end: Time
    flow: Figure


class ClaimedCut(TypedDict):
    source_side: Annotated[list[ClaimedSpan], FAIL_FAST]
    capacity: NotRequired[Figure | None]


class ClaimedWitness(TypedDict):
    kind: Literal["surplus", "shortage"]
    nodes: Annotated[list[ClaimedSpan], FAIL_FAST]
    required: NotRequired[Figure | None]
    allowed: NotRequired[Figure | None]


class ClaimedPrice(TypedDict):
    node: Node
    time: NotRequired[Time]
    price: Figure


class ClaimedPrices(TypedDict):
    nodes: Annotated[list[ClaimedPrice], FAIL_FAST]
    at_sinks: NotRequired[Figure]


ClaimedStep = TypedDict(
    "ClaimedStep",
    {
        "arc": Time | None,
        "depart": NotRequired[Time],
        "from": NotRequired[Node],
        "to": NotRequired[Node],
        "arrive": NotRequired[Time],
    },
)


class ClaimedDropped(TypedDict):
    count: NotRequired[Figure | None]
    lower_total: NotRequired[Figure | None]


class ClaimedResult(TypedDict, total=False):
    """A result in Minflow's form, or any part of one. Other fields are passed over."""

    objective: Objective | None
    outcome: Literal["optimal", "infeasible", "unbounded", "bound"] | None
    value: Figure | None
    cost: Cost | None
    flows: Annotated[list[ClaimedFlow], FAIL_FAST] | None
    waits: Annotated[list[ClaimedWait], FAIL_FAST] | None
    cut: ClaimedCut | None
    prices: ClaimedPrices | None
    witness: ClaimedWitness | None
    walk: Annotated[list[ClaimedStep], FAIL_FAST] | None
    dropped: ClaimedDropped | None


class Violation(BaseModel):
    code: str = Field(examples=["below_lower", "unbalanced", "wrong_figure"])
    location: str
    message: str


class Verdict(BaseModel):
    valid: bool = Field(description="There is no violation.")
    optimal: bool = Field(
        description="It is valid, and both its value and its cost are shown to be the best."
    )
    infeasible: bool = Field(description="Its witness shows that there is no flow.")
    unbounded: bool = Field(description="Its flow and its walk show that there is no maximum.")
    proven: bool = Field(description="It is optimal; or valid, and infeasible or unbounded.")
    objective: Objective = Field(description="The result's, or else `minimum`.")
    value: int | None = Field(description="Of the flow, if there is one.")
    cost: int | None = Field(description="Of the flow, if there is one.")
    cheapest: bool = Field(description="The flow is feasible, and its prices fit or it needs none.")
    lower_bound: int | None = Field(description="The capacity of the cut, if there is one.")
    upper_bound: int | None = Field(description="The same, for the objective `maximum`.")
    violation_count: int
    violations: list[Violation] = Field(description=f"The first {claim.MAX_VIOLATIONS}.")


Items = Sequence[Mapping[str, Any]]

_NO_FLOW = {"arc": MAX_TIME, "depart": 0, "flow": 0}  # No network has so many arcs.
_NO_WAIT = {"start": 0, "end": 0, "flow": 0}
_RESULT = TypeAdapter(ClaimedResult)


def verify(network: Network, document: Any) -> Verdict:
    verdict = audit(network, _read_claim(network, document))
    violations = [violation._asdict() for violation in verdict.violations]
    stated = {name: getattr(verdict, name) for name in Verdict.model_fields}
    return Verdict.model_validate(stated | {"violations": violations})


def _read_claim(network: Network, document: Any) -> claim.Claim:
    result = validated(_RESULT, _in_our_sense(document, network), {})
    flows, waits = result.get("flows"), result.get("waits") or []
    cut, witness, walk = result.get("cut"), result.get("witness"), result.get("walk")
    has_flow = bool(flows or waits) or (flows is not None and not witness)
    if not (has_flow or cut or witness or walk):
        message = "Give at least one of flows, cut, witness and walk."
        raise InvalidInputError([Fault("flows", message)])
    figures = {key: result.get(key) for key in ("outcome", "value", "cost")}
    if figures["outcome"] == "bound":  # on a plan; of its own network it claims to be the best
        figures["outcome"] = "optimal"
    for part in ("cut", "witness", "dropped"):
        stated: Any = result.get(part) or {}
        figures |= {f"{part}.{key}": value for key, value in stated.items() if type(value) is int}
    read, prices = _Columns(network), result.get("prices")
    return claim.Claim(
        objective=result.get("objective") or "minimum",
        flow=read.moves(flows or [], "flows", waits, "waits") if has_flow else None,
        cut=read.spans(cut["source_side"], "cut.source_side") if cut else None,
        prices=read.prices(prices) if prices else None,
        witness=(witness["kind"], read.spans(witness["nodes"], "witness.nodes"))
        if witness
        else None,
        walk=read.walk(walk) if walk else None,
        figures={location: value for location, value in figures.items() if value is not None},
    )


def _in_our_sense(document: Any, network: Network) -> Any:
    """Another solver's `objective` is a number, and its `cost` may be one that we were not told."""
    if not isinstance(document, dict):
        return document
    foreign = set() if isinstance(document.get("objective"), str) else {"objective"}
    if not network.has_costs:
        foreign |= {"prices", "cost"} if foreign else {"prices"}
    return {key: value for key, value in document.items() if key not in foreign}


class _Columns:
    """A result's lists as arrays."""

    def __init__(self, network: Network) -> None:
        self._number = {name: index for index, name in enumerate(network.nodes)}
        self._is_static = not network.horizon

    def moves(self, flows: Items, of_flows: str, waits: Items, of_waits: str) -> claim.ClaimedMoves:
        arc, *rest = (
            self._numbers(flows, of_flows, key) for key in ("arc", "depart", "arrive", "flow")
        )
        return claim.ClaimedMoves(
            claim.ClaimedFlows(arc, self._nodes(flows, "from"), self._nodes(flows, "to"), *rest),
            self.spans(waits, of_waits),
            self._numbers(waits, of_waits, "flow"),
        )

    def walk(self, steps: Items) -> claim.ClaimedMoves:
        """One unit on each step. Both lists have a place for every step, to keep its position."""
        flows, waits = [], []
        for position, step in enumerate(steps):
            is_wait = step["arc"] is None
            if is_wait and not {"from", "depart", "arrive"} <= step.keys():
                message = "A step of waiting needs its from, depart and arrive. Add them."
                raise InvalidInputError([Fault(f"walk[{position}]", message)])
            flows.append(_NO_FLOW if is_wait else {**step, "flow": 1})
            stay = {
                "node": step.get("from"),
                "start": step.get("depart"),
                "end": step.get("arrive"),
            }
            waits.append(stay | {"flow": 1} if is_wait else _NO_WAIT)
        return self.moves(flows, "walk", waits, "walk")

    def spans(self, items: Items, field: str) -> claim.ClaimedSpans:
        times = (self._numbers(items, field, key) for key in ("start", "end"))
        return claim.ClaimedSpans(self._nodes(items, "node"), *times)

    def prices(self, prices: ClaimedPrices) -> claim.ClaimedPrices:
        items = prices["nodes"]
        time, price = (self._numbers(items, "prices.nodes", key) for key in ("time", "price"))
        return claim.ClaimedPrices(
            self._nodes(items, "node"), time, price, prices.get("at_sinks", 0)
        )

    def _numbers(self, items: Items, field: str, key: str) -> Int64Array:
        missing = 0 if self._is_static and key != "arrive" else claim.UNSTATED
        column = np.array([item.get(key, missing) for item in items], np.int64)
        if key in ("depart", "start", "end", "time") and (column < 0).any():
            location = f"{field}[{column.argmin()}].{key}"
            raise InvalidInputError([Fault(location, "The network is not static. Give the time.")])
        return column

    def _nodes(self, items: Items, key: str) -> Int64Array:
        number = self._number
        found = [number.get(i[key], claim.UNKNOWN) if key in i else claim.UNSTATED for i in items]
        return np.array(found, np.int64)
