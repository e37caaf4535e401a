"""The shapes of the rules and of a fleet."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Discriminator, Field, Tag, TypeAdapter
from pydantic_core import PydanticCustomError

from app.fleet.rules import PEAK, Costs, Objective, PoolBy, Repeat, Rules
from app.formats.fields import CLOSED, EXPECTED, MANY, ONE, Node, validated, whole_number
from app.formats.options import MEANING
from app.formats.plans.bottleneck import Bottleneck
from app.formats.plans.calendar import CalendarDay
from app.formats.plans.comparison import FeedComparison
from app.formats.plans.measures import Bounds, Measured
from app.formats.plans.prices import FleetPrices
from app.formats.plans.rotations import Overnight, Period, Rotation
from app.formats.plans.shifts import Saving, Shift, ShiftBound


def _date_or_peak(value: Any) -> datetime.date | str:
    if type(value) is datetime.date:
        return value
    try:
        if len(value) == len("YYYY-MM-DD"):
            return datetime.date.fromisoformat(value)
        if value == PEAK:
            return PEAK
    except (TypeError, ValueError):
        pass
    raise PydanticCustomError(EXPECTED, f"a date as YYYY-MM-DD, or {PEAK}")


def _list_or_null(value: Any) -> Any:
    return [] if value is None else value


Date = Annotated[datetime.date | Literal["peak"], BeforeValidator(_date_or_peak)]
Minutes = Annotated[float, Field(ge=0, le=10**6, strict=True)]
Price = Annotated[int, *whole_number(10**9, "10^9")]
PoolKeys = Annotated[
    Annotated[PoolBy, Tag(ONE)] | Annotated[list[PoolBy], Field(min_length=1), Tag(MANY)],
    Discriminator(lambda value: MANY if isinstance(value, list | tuple) else ONE),
]
_DEFAULT, _COSTS = Rules(), Costs()
_LONGEST_SHIFT = 1440


class FleetCosts(BaseModel):
    """Whole numbers, in any one unit."""

    model_config = CLOSED

    vehicle: Price | None = Field(
        None, description="For the day. If null, the fewest vehicles come before any cost."
    )
    empty_hour: Price = Field(_COSTS.empty_hour, description="An hour of running empty.")
    waiting_hour: Price = Field(
        _COSTS.waiting_hour, description="An hour between trips, away from the depot."
    )
    route_change: Price = Field(_COSTS.route_change, description="Going on as another route.")


class FleetRules(BaseModel):
    """Which trip may follow which on one vehicle, and which plan is best."""

    model_config = CLOSED

    date: Date | None = Field(None, description=MEANING["date"])
    layover_minutes: Minutes = Field(
        _DEFAULT.layover_minutes, description=MEANING["layover_minutes"]
    )
    layover_percent: float = Field(
        _DEFAULT.layover_percent,
        ge=0,
        le=100,
        strict=True,
        description=MEANING["layover_percent"],
    )
    same_place_metres: float = Field(
        _DEFAULT.same_place_metres,
        ge=0,
        le=10**8,
        strict=True,
        description=MEANING["same_place_metres"],
    )
    empty_speed_kmh: float = Field(
        _DEFAULT.empty_speed_kmh,
        ge=0.001,
        le=10**6,
        strict=True,
        description=MEANING["empty_speed_kmh"],
    )
    max_empty_minutes: Minutes | None = Field(None, description=MEANING["max_empty_minutes"])
    pool_by: PoolKeys = Field(
        "mode",
        description="What a vehicle stays within: one of these, or several. `network` is a mode's "
        "routes that are joined by shared stations. A table has its `pool` column.",
    )
    objective: Objective = Field(
        _DEFAULT.objective,
        description=MEANING["objective"],
    )
    costs: FleetCosts = FleetCosts.model_validate({})
    depot_visits: bool = Field(
        _DEFAULT.depot_visits,
        strict=True,
        description=MEANING["depot_visits"],
    )
    min_visit_minutes: Minutes = Field(
        _DEFAULT.min_visit_minutes, description=MEANING["min_visit_minutes"]
    )
    search_seconds: float = Field(
        _DEFAULT.search_seconds,
        ge=0,
        le=10**6,
        strict=True,
        description=MEANING["search_seconds"],
    )
    repeat: Repeat = Field(_DEFAULT.repeat, description=MEANING["repeat"])
    shift_minutes: Annotated[int, *whole_number(_LONGEST_SHIFT, str(_LONGEST_SHIFT))] = Field(
        _DEFAULT.shift_minutes, description=MEANING["shift_minutes"]
    )
    fixed: Annotated[list[Node], BeforeValidator(_list_or_null)] = Field(
        [], fail_fast=True, description=MEANING["fixed"]
    )

    def to_rules(self) -> Rules:
        return Rules.of(self.model_dump(mode="json"))


def read_rules(given: Mapping[str, Any], others: Sequence[str] = ()) -> Rules:
    """`others` are the fields that may stand beside the rules, for the advice on a slip."""
    known = {"": [*FleetRules.model_fields, *others], "costs": [*FleetCosts.model_fields]}
    return validated(TypeAdapter(FleetRules), given, known).to_rules()


class BlockOutline(Measured):
    vehicle: int = Field(description="Numbered from 1, by pool and first departure.")
    pool: str
    start: str | None = Field(
        description="Its first trip's departure. Null only in a rotation, for a block with none."
    )
    end: str | None = Field(description="Its last trip's arrival.")
    routes: list[str] | None = Field(
        description="The names that riders know, each once, in the order in which it takes them up."
    )
    depot: str | None
    leaves_depot: str | None = Field(description="At the latest. It may be as early as -00:10:00.")
    back_at_depot: str | None = Field(description="After its last trip and that trip's layover.")
    depot_visits: list[str] = Field(description="The trips after which it goes there and back.")
    rotation: int | None = Field(description="Null unless the timetable repeats.")
    next_vehicle: int | None = Field(description="Whose block it runs in the next period.")


class Block(BlockOutline):
    """One vehicle's day."""

    trips: list[str] = Field(description="In the order in which it runs them.")
    trip_routes: list[str | None] | None = Field(
        description="The route's name for each of `trips`. Null if the timetable names none."
    )


class Pool(Measured):
    pool: str
    vehicles: int
    trip_count: int


class DepotUse(BaseModel):
    name: str
    pool: str | None = Field(description="Null if it serves all.")
    capacity: int | None = Field(description="Null for any number.")
    vehicles: int = Field(description="How many the plan keeps there.")


class InSeatTransfer(BaseModel):
    """Two trips in a row on one vehicle, with no layover and no empty run between them."""

    from_trip: str
    to_trip: str


class FleetOutline(Measured):
    vehicles: int
    vehicles_unshifted: int | None = Field(
        description="With the trips at their own times. Null without `shift_minutes`, or if there "
        "is no such plan."
    )
    proven: bool | None = Field(
        description="Whether checked certificates show that the plan meets its whole objective. "
        "Null for a plan that was stored before route changes were counted."
    )
    bounds: Bounds
    empty_seconds_proven: bool = Field(
        description="Whether checked `prices` show that so few vehicles can run empty no less."
    )
    search_exhausted: bool = Field(
        description="Whether a search over several depots ruled out every better plan, so that "
        "more `search_seconds` will not help. No certificate shows that."
    )
    trip_count: int
    median_gap_seconds: float | None = Field(
        description="From a vehicle's arrival to its next departure. Null if none has two trips."
    )
    warnings: list[str] = Field(description="The timetable's, and those of this plan.")
    feed_plan: FeedComparison | None = Field(description="Null unless the feed has `block_id`s.")
    period: Period | None = Field(description="Null unless the timetable repeats.")
    calendar: list[CalendarDay] = Field(description="With `date: peak`: each distinct day.")


class Fleet(FleetOutline):
    """The vehicles, each one's day, and what is proven of them. Times are HH:MM:SS."""

    rules: FleetRules = Field(description="As applied.")
    assumptions: list[str] = Field(description="The rules in plain words.")
    pools: list[Pool]
    depots: list[DepotUse]
    bottleneck: Bottleneck
    blocks: list[Block]
    rotations: list[Rotation] = Field(description="With `repeat`.")
    overnight: list[Overnight] = Field(description="With `repeat`: who stands where, each night.")
    savings: list[Saving] = Field(description="The shifts in steps, the cheapest first.")
    shifts: list[Shift] = Field(description="The trips that move.")
    shift_bound: ShiftBound | None = Field(description="Null without `shift_minutes`.")
    in_seat_transfers: list[InSeatTransfer] = Field(description="Those of a feed that are kept.")
    prices: FleetPrices | None = Field(description="Null if the plan has none to prove it.")
