"""The rules of a plan, as the user sets them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from app.errors import Fault, InvalidInputError

if TYPE_CHECKING:  # `--help` reads this module, and need not wait for NumPy.
    from app.fleet.calendar import Calendar

PoolBy = Literal["mode", "route", "agency", "network", "none"]
Objective = Literal["empty_running", "vehicles", "cost"]


@dataclass(frozen=True)
class Costs:
    vehicle: int | None = None  # None puts the fewest vehicles before any cost
    empty_hour: int = 60
    waiting_hour: int = 30
    route_change: int = 10


@dataclass(frozen=True)
class Rules:
    date: str | None = None
    layover_minutes: float = 0
    layover_percent: float = 0
    same_place_metres: float = 200
    empty_speed_kmh: float = 20
    max_empty_minutes: float | None = None
    pool_by: PoolBy | list[PoolBy] = "mode"
    objective: Objective = "empty_running"
    costs: Costs = Costs()
    depot_visits: bool = True
    min_visit_minutes: float = 0
    search_seconds: float = 30

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Rules":
        """From what `dataclasses.asdict` gives. A rule that is missing has its default."""
        return cls(**{**fields, "costs": Costs(**fields.get("costs", {}))})

    @property
    def stay(self) -> int:
        """The seconds that a vehicle stands in its depot on a visit, at least."""
        return whole_seconds(self.min_visit_minutes)

    @property
    def service_day(self) -> int | None:
        """The date as a calendar counts it."""
        return date.fromisoformat(self.date).toordinal() if self.date else None

    def applied_to(self, calendar: "Calendar | None") -> "Rules":
        """The rules with their date settled."""
        if calendar:
            return replace(self, date=calendar.choose(self.date))
        if self.date:
            message = "A table of trips has no service dates: all its trips run. Leave `date` out."
            raise InvalidInputError([Fault("date", message)])
        return self


def whole_seconds(minutes: float) -> int:
    """Rounded up, but not for the error of binary fractions: 0.1 minutes is 6 seconds."""
    return math.ceil(round(minutes * 60, 6))
