"""The plan of the date that needs the most vehicles."""

from collections.abc import Callable

from app.fleet.planned import Means, Planned
from app.fleet.rules import Rules
from app.fleet.timetable import Timetable

PlanDate = Callable[[Timetable, Rules, Means], Planned]


def plan_peak(timetable: Timetable, rules: Rules, means: Means, plan_date: PlanDate) -> Planned:
    raise NotImplementedError
