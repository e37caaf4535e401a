"""One vehicle's day as a running board. It is HTML, so that a long one breaks into pages."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from app.errors import NotFoundError
from app.fleet.day import NO_DEPOT, Day
from app.fleet.measures import PULL_IN, PULL_OUT
from app.fleet.plan import Plan
from app.fleet.repeating.nights import UNDER_WAY
from app.pictures import ink
from app.pictures.axis import Axis, clock, whole_day
from app.pictures.plans.bars import Bars, shift_in_words
from app.pictures.plans.legs import PERIOD, RUN_NAMES, STAY, TRIP, Leg, Legs, vehicle_after
from app.pictures.plans.livery import Livery
from app.pictures.plans.period import day_names, period_of
from app.pictures.svg import Markup, rect, tag, text

MAX_LEGS = 2000

_COLUMNS = ("Route", "Trip", "Departs", "From", "Arrives", "To", "Layover")
_BLANK = "\u00a0"  # HTML has no <td/>.
_STRIP_WIDTH, _STRIP_HEIGHT = 720, 26
_FIRST_AND_LAST = slice(1), slice(-1, None)


def running_board(plan: Plan, vehicle: int) -> str:
    """An <article>, with classes for a style sheet and no style of its own."""
    if not 1 <= vehicle <= plan.vehicles:
        fleet = ink.counted(plan.vehicles, "vehicle")
        raise NotFoundError(f"There is no vehicle {vehicle}. The plan has {fleet}, from 1 up.")
    livery, whole = Livery(plan.day), Legs.of(plan).of_vehicles(vehicle, vehicle)
    legs = whole._replace(in_bottleneck=np.zeros_like(whole.in_bottleneck)).take(slice(MAX_LEGS))
    rows = list(_rows(plan, livery, legs.take(legs.kind != PERIOD).each()))
    for period in whole.periods.each():
        rows = [
            _night(plan, period.start, period.origin),
            *rows,
            _night(plan, period.end, period.destination),
        ]
    head = tag("tr", *(tag("th", name, scope="col") for name in _COLUMNS))
    table = tag("table", tag("thead", head), tag("tbody", *rows))
    facts = _facts(plan, vehicle, whole).items()
    parts = [
        tag("header", tag("h1", f"Vehicle {vehicle}"), tag("p", _subtitle(plan, whole))),
        tag("dl", *(tag("div", tag("dt", name), tag("dd", fact)) for name, fact in facts)),
        _strip(plan, livery, legs),
        tag("div", table, class_="legs"),
    ]
    if left_out := len(whole.trip) - len(legs.trip):
        parts.append(tag("p", f"And {left_out:,} more rows. The blocks' CSV has them all."))
    return tag("article", *parts, class_="board", data_vehicles=plan.vehicles)


def _subtitle(plan: Plan, legs: Legs) -> str:
    day, depot = plan.day, plan.blocks.home[legs.vehicle[0] - 1]
    pool = day.pool.names[legs.pool[0]] if len(day.pool.names) > 1 else ""
    home = "" if depot == NO_DEPOT else f"depot {ink.brief(day.depots.names[depot])}"
    when = day.rules.date and "the week from " * (day.rules.days > 1) + day.rules.date
    parts = (f"of {plan.vehicles:,}", when, pool and f"pool {ink.brief(pool)}", home)
    return " · ".join(filter(None, parts))


def _facts(plan: Plan, vehicle: int, legs: Legs) -> dict[str, str]:
    empty, waiting, changes = (int(column[vehicle - 1]) for column in plan.measures)
    trip, rotations = legs.begun.rides.trip, plan.blocks.rotations
    if rotations is None:
        first, last = (_as_shown(plan.day, legs.take(end).each())[0] for end in _FIRST_AND_LAST)
        frame = {"Starts": clock(first.start), "Ends": clock(last.end)}
    else:
        following = vehicle_after(rotations, np.array([vehicle]), 1)[0]
        frame = {
            "Rotation": f"{rotations.searchsorted(vehicle):,}",
            f"Next {plan.day.rules.repeat} as": f"vehicle {following}",
        }
    return frame | {
        "Trips": f"{len(trip):,}",
        "In service": ink.duration(_in_service(plan, legs.rides)),
        "Empty running": ink.duration(empty) if empty else "none",
        "Waiting": ink.duration(waiting) if waiting else "none",
        "Route changes": f"{changes:,}",
    }


def _in_service(plan: Plan, rides: Legs) -> int:
    trips = plan.day.trips
    times = np.array((rides.start, rides.start + (trips.arrive - trips.depart)[rides.trip]))
    if period := period_of(plan):
        times = times.clip(*period)
    return int((times[1] - times[0]).sum())


def _strip(plan: Plan, livery: Livery, legs: Legs) -> Markup:
    span, days = period_of(plan) or whole_day(legs.start, legs.end), day_names(plan.day.rules)
    axis = Axis(*span, 18, _STRIP_WIDTH - 18, is_clock=True, days=days)
    times = (text(words, x, _STRIP_HEIGHT + 12) for words, x in axis.labels())
    bars = Bars(axis, plan.as_run, livery, _STRIP_HEIGHT, plan.shifts and plan.shifts.minutes)
    return tag(
        "svg",
        axis.grid(0, _STRIP_HEIGHT + 4),
        *bars.row(legs, _STRIP_HEIGHT / 2),
        tag("g", *times, fill=ink.MUTED, font_size=10, text_anchor="middle"),
        viewBox=f"0 0 {_STRIP_WIDTH} {_STRIP_HEIGHT + 20}",
        fill=ink.INK,
        class_="strip",
        aria_hidden="true",
    )


def _night(plan: Plan, time: int, place: int) -> Markup:
    where = "Under way" if place == UNDER_WAY else f"At {ink.brief(plan.day.places.names[place])}"
    return _across(f"{where} at {clock(time, day_names(plan.day.rules))}")


def _across(words: str) -> Markup:
    return tag("tr", tag("td", words, colspan=len(_COLUMNS)), class_="visit")


def _rows(plan: Plan, livery: Livery, legs: list[Leg]) -> Iterator[Markup]:
    day, days = plan.as_run, day_names(plan.day.rules)
    legs = _as_shown(day, legs)
    seated = set(day.in_seat.earlier.tolist())
    for leg, following in zip_longest(legs, legs[1:]):
        here, there = (ink.brief(day.places.names[p]) for p in (leg.origin, leg.destination))
        start, end = clock(leg.start + leg.carried * day.period, days), clock(leg.end, days)
        lasting = ink.duration(leg.end - leg.start)
        if leg.carried:
            start += f", {ink.counted(leg.carried, day.rules.repeat)} before"
        if leg.kind == STAY:
            yield _across(f"At {here} from {start} to {end}, for {lasting}")
            continue
        rest = following.start - leg.end if following else 0
        layover = ink.duration(rest) if rest else ""
        if leg.kind == TRIP:
            what: tuple[str, str] = _route(livery, leg.trip), ink.brief(day.trips.ids[leg.trip])
            if plan.shifts and (minutes := int(plan.shifts.minutes[leg.trip])):
                start += f" ({shift_in_words(minutes)})"
            if leg.trip in seated:
                layover = f"{layover}, riders stay on".lstrip(", ")
        else:
            what = RUN_NAMES[leg.kind], lasting
        kind = {TRIP: "ride", PULL_OUT: "run out", PULL_IN: "run in"}.get(leg.kind, "run")
        cells = (*what, start, here, end, there, layover)
        yield tag("tr", *(tag("td", cell or _BLANK) for cell in cells), class_=kind)


def _route(livery: Livery, trip: int) -> str:
    if not (name := livery.name(trip)):
        return ""
    colour = rect(0, 0, 10, 10, rx=2, fill=livery.fill(int(livery.of[trip])))
    return tag("b", tag("svg", colour, viewBox="0 0 10 10", aria_hidden="true"), ink.brief(name))


def _as_shown(day: Day, legs: list[Leg]) -> list[Leg]:
    """Trips keep the timetable's times. A run's are estimates, so they are given in whole minutes.

    It leaves the depot no later than planned, and arrives no earlier, where the next leg allows.
    """
    shown: list[Leg] = []
    for leg, following in zip_longest(legs, legs[1:]):
        start, end = leg.start, leg.end
        if leg.kind == TRIP:
            end = leg.arrival(day)
        elif leg.kind == STAY:
            start = shown[-1].end
            end = max(end - end % 60, start)
        else:
            if leg.kind == PULL_OUT:
                start = shown[-1].end if shown else start - start % 60
            end += -end % 60
            if following:
                end = min(end, following.end if following.kind == STAY else following.start)
        shown.append(leg._replace(start=start, end=end))
    return shown
