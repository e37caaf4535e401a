"""The times that a repeating plan is drawn over, and the names of a week's days."""

from calendar import day_abbr

from app.fleet.plan import Plan
from app.fleet.rules import Rules
from app.pictures.window import Window, refusal


def period_of(plan: Plan) -> tuple[int, int] | None:
    """Its start and its end, if the plan repeats."""
    if not plan.repetition:
        return None
    return plan.repetition.start, plan.repetition.start + plan.day.period


def times_within(window: Window, first: int, last: int) -> tuple[int, int]:
    """What lies beyond the period is on another vehicle's row, so a window ends with it."""
    start, end = window.times(first, last)
    if start >= last or end <= first:
        message = f"This plan repeats. Choose times within its period, from {first} to {last}."
        raise refusal("start" if start >= last else "end", message)
    return max(start, first), min(end, last)


def day_names(rules: Rules) -> tuple[str, ...]:
    """None for a single day. A table has no date, so its days are numbered."""
    if rules.days == 1:
        return ()
    weekdays = enumerate(map(rules.weekday, range(rules.days)), 1)
    return tuple(f"Day {day}" if which is None else day_abbr[which] for day, which in weekdays)
