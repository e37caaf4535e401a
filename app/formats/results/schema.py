"""The shape of a result's JSON, and of an expansion's. The writers stream it from arrays."""

from typing import Literal

from pydantic import BaseModel, Field

from app.flow.choices import Objective


class Span(BaseModel):
    """The times from `start` to `end`, both included."""

    start: int
    end: int


class NodeSpan(BaseModel):
    """The copies of one node from `start` to `end`, both included."""

    node: str
    start: int
    end: int


class Leg(BaseModel):
    tail: str = Field(alias="from")
    head: str = Field(alias="to")
    depart: int
    arrive: int
    name: str | None = Field(None, description="The arc's name; present if any arc has one.")


class Flow(Leg):
    """What travels on one arc at one departure."""

    arc: int = Field(description="The arc's index in the network's `arcs`.")
    flow: int
    unit_cost: int | None = Field(None, description="Present if the result has `prices`.")


class Copy(Leg):
    """An arc at one departure, or one period of waiting, with its bounds."""

    arc: int | None = Field(description="The arc's index in `arcs`; null for waiting.")
    lower: int
    upper: int | None


class Wait(BaseModel):
    """`flow` stays at `node` from time `start` until time `end`."""

    node: str
    start: int
    end: int
    flow: int
    unit_cost: int | None = Field(
        None, description="For the whole wait, if the result has `prices`."
    )


class Cut(BaseModel):
    """A set of node copies whose capacity equals the value."""

    capacity: int = Field(
        description="Lower bounds in `forward` less upper bounds in `backward`. For a maximum, "
        "upper bounds in `forward` less lower bounds in `backward`."
    )
    source_side: list[NodeSpan]
    forward: list[Copy] = Field(
        description="The copies that leave; for a minimum, those with a lower bound above 0."
    )
    backward: list[Copy] = Field(
        description="The copies that enter; for a maximum, those with a lower bound above 0."
    )


class Step(Leg):
    arc: int | None = Field(description="null for waiting, which may last several periods.")


class Price(BaseModel):
    """It holds at `node` from `time` until the next one there. Before the first it is 0."""

    node: str
    time: int
    price: int


class Prices(BaseModel):
    """They show that no flow of this value is cheaper."""

    at_sinks: int = Field(description="The price at each sink in use. At a source in use it is 0.")
    nodes: list[Price]


class Witness(BaseModel):
    """A set of node copies that no flow can balance."""

    kind: Literal["surplus", "shortage"] = Field(
        description="`surplus`: no sink is inside, and more must enter than can leave. "
        "`shortage`: no source is inside, and more must leave than can enter."
    )
    required: int = Field(description="The lower bounds in `required_by`, added up.")
    allowed: int = Field(description="The upper bounds in `allowed_by`, added up.")
    explanation: str
    nodes: list[NodeSpan]
    required_by: list[Copy]
    allowed_by: list[Copy]


class Dropped(BaseModel):
    """The lower bounds above zero that were lost with copies on no walk from source to sink."""

    count: int
    lower_total: int
    examples: list[Copy] = Field(description="The earliest ten.")


class Seconds(BaseModel):
    expand: float
    solve: float
    verify: float


class Stats(BaseModel):
    nodes: int = Field(description="Node copies solved, with waiting taken from event to event.")
    arcs: int = Field(description="Arc copies solved, likewise.")
    seconds: Seconds
    operations: dict[str, int]


class Result(BaseModel):
    """The best flow with its proof; a witness that there is none; or a walk with no limit."""

    note: str | None = Field(None, description="With the outcome `bound`: the job's own answer.")
    outcome: Literal["optimal", "infeasible", "unbounded", "bound"] = Field(
        description="`bound`: the flow is the least in its network, but a timetable's job has "
        "another outcome or value. It shows only that no plan has fewer vehicles."
    )
    objective: Objective
    value: int | None
    cost: int | None = Field(description="Exact, and it can pass 2^53.")
    algorithm: str
    dropped: Dropped
    stats: Stats
    witness: Witness | None
    walk: list[Step] | None = Field(description="From a source to a sink, with no upper bound.")
    cut: Cut | None = Field(description="null for the objective `cheapest`.")
    flows: list[Flow] = Field(description="Those above zero, in the order of departure.")
    waits: list[Wait]
    prices: Prices | None = Field(description="null without costs, or without an optimum.")


class Size(BaseModel):
    nodes: int
    arcs: int


class Side(BaseModel):
    copies: int
    nodes: list[str]


class Sides(BaseModel):
    small: Side = Field(description="The paper's N2, and the size of W2.")
    large: Side = Field(description="The paper's N1, and the size of W1.")


class NodeTimes(BaseModel):
    node: str
    times: list[Span] = Field(description="The paper's H_i.")


class ArcTimes(BaseModel):
    arc: int
    tail: str = Field(alias="from")
    head: str = Field(alias="to")
    times: list[Span] = Field(description="The paper's H_ij: the departures that are kept.")


class Expansion(BaseModel):
    """A network over time: what exists, and what of it binds."""

    horizon: int
    full: Size = Field(description="Every node at every time, and every copy that arrives by T.")
    reduced: Size = Field(description="The copies whose bounds hold: with `drop`, the paper's R0.")
    solved: Size = Field(description="The same, with waiting taken from event to event.")
    bipartite: bool
    sides: Sides | None
    odd_cycle: list[str] | None = Field(description="Why the network is not bipartite.")
    dropped: Dropped
    nodes: list[NodeTimes]
    arcs: list[ArcTimes]


class FlowPage(BaseModel):
    items: list[Flow]
    next: str | None
    total: int = Field(description="How many match, on all pages.")


class WaitPage(BaseModel):
    items: list[Wait]
    next: str | None
    total: int = Field(description="How many match, on all pages.")


class PricePage(BaseModel):
    items: list[Price] = Field(description="By node and time. None if the network has no costs.")
    next: str | None
    total: int


class Path(BaseModel):
    """`amount` units that go from a source to a sink, or round a cycle that takes no time."""

    kind: Literal["path", "cycle"]
    amount: int
    steps: list[Step]


class PathPage(BaseModel):
    items: list[Path]
    next: str | None


class ValueAtTime(BaseModel):
    time: int
    sent: int = Field(description="What leaves the sources then: the paper's v(t).")
    received: int = Field(description="What reaches the sinks then.")


class ValuePage(BaseModel):
    items: list[ValueAtTime] = Field(description="The times at which either is above zero.")
    next: str | None
    total: int
