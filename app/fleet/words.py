"""Numbers, lists and times as a sentence has them."""

from calendar import day_name
from collections.abc import Sequence

from app.fleet.rules import Rules
from app.fleet.timetable import DAY_SECONDS, clock


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(items: Sequence[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(part for part in (", ".join(items[:-1]), *items[-1:]) if part)


def short_clock(seconds: int) -> str:
    """With no seconds if they are 0."""
    return clock(seconds).removesuffix(":00")


def moment(rules: Rules, seconds: int) -> str:
    """A time, with its day if the timetable repeats: "08:16 on Friday", or "07:00 on day 2"."""
    day, time = divmod(seconds, DAY_SECONDS)
    if not rules.repeats or (rules.days == 1 and not day):
        return short_clock(seconds)
    if rules.days == 1 or (weekday := rules.weekday(day)) is None:
        return f"{short_clock(time)} on day {day + 1}"
    week = f" of week {day // 7 + 1}" * (day >= 7)
    return f"{short_clock(time)} on {day_name[weekday]}{week}"
