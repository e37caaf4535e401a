"""The rules of a plan, as the user sets them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from app.errors import Fault, InvalidInputError

if TYPE_CHECKING:  # `--help` reads this module, and need not wait for NumPy.
    from app.fleet.calendar import Calendar

PoolBy = Literal["mode", "route", "agency", "network", "none"]
Objective = Literal["empty_running", "vehicles", "cost"]
Repeat = Literal["none", "day", "week"]

PEAK = "peak"
"""In place of a date: the first that needs the most vehicles."""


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
    repeat: Repeat = "none"
    shift_minutes: int = 0
    fixed: list[str] = field(default_factory=list)  # ids of trips and routes

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Rules":
        """From what `dataclasses.asdict` gives. A rule that is missing has its default."""
        return cls(**{**fields, "costs": Costs(**fields.get("costs", {}))})

    @property
    def stay(self) -> int:
        """The seconds that a vehicle stands in its depot on a visit, at least."""
        return whole_seconds(self.min_visit_minutes)

    @property
    def repeats(self) -> bool:
        return self.repeat != "none"

    @property
    def days(self) -> int:
        """How many a plan covers."""
        return 7 if self.repeat == "week" else 1

    @property
    def service_day(self) -> int | None:
        """The date as a calendar counts it. It must not be PEAK."""
        return date.fromisoformat(self.date).toordinal() if self.date else None

    def weekday(self, day: int) -> int | None:
        """So many days after the date, with Monday as 0. None if there is no date."""
        return (first - 1 + day) % 7 if (first := self.service_day) else None

    def applied_to(self, calendar: "Calendar | None") -> "Rules":
        """The rules with their date settled, unless it is PEAK, which takes a plan for each."""
        if calendar and self.date != PEAK:
            return replace(self, date=calendar.choose(self.date, self.days))
        if self.date and not calendar:
            message = "A table of trips has no service dates: all its trips run. Leave `date` out."
            raise InvalidInputError([Fault("date", message)])
        return self

    def require_supported(self, *, has_depots: bool) -> None:
        """Refuse a mix of rules that cannot be planned."""
        obstacles = {
            "depots: a vehicle never starts or ends, and stands overnight where its rotation "
            "leaves it. Send the timetable without them": has_depots,
            "`shift_minutes`. Shift one day first, and repeat its new times": self.shift_minutes,
            "`date: peak`, which compares single days. Give a date": self.date == PEAK,
        }
        for obstacle, applies in obstacles.items():
            if self.repeats and applies:
                message = f"A repeating timetable cannot be planned with {obstacle}."
                raise InvalidInputError([Fault("repeat", message)])


def whole_seconds(minutes: float) -> int:
    """Rounded up, but not for the error of binary fractions: 0.1 minutes is 6 seconds."""
    return math.ceil(round(minutes * 60, 6))
