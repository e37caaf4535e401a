"""The rules of a plan in plain words."""

import datetime

from app.fleet.day import Day
from app.fleet.rules import PEAK, Rules
from app.fleet.timetable import BY_THE_RULES
from app.fleet.words import count, listed

_WITHIN = {
    "mode": "mode",
    "route": "route",
    "agency": "agency",
    "network": "network of routes that share stations",
}


def assumptions(rules: Rules, has_depots: bool, day: Day | None = None) -> list[str]:
    """With the `day`, they also say what the timetable's own tables add to the rules."""
    sentences = [
        _date(rules),
        _repeating(rules),
        _shifting(rules),
        _layover(rules, day),
        _empty_runs(rules, day) + _longest_run(rules, has_depots),
        _pools(rules, day),
        _depots(rules, has_depots, day),
        _objective(rules, day),
        _costs(rules),
    ]
    return [sentence for sentence in sentences if sentence]


def _date(rules: Rules) -> str:
    if not rules.date:
        return ""
    if rules.date == PEAK:
        return "The trips are those of the date that needs the most vehicles."
    week = "the week from " * (rules.days > 1)
    weekday = f"{datetime.date.fromisoformat(rules.date):%A}"
    return f"The trips are those of {week}{weekday} {rules.date}."


def _repeating(rules: Rules) -> str:
    text = (
        f"The timetable repeats every {rules.repeat}, for ever. Every trip has a next one, so the "
        "night's empty runs and waiting count too."
    )
    return text * rules.repeats


def _shifting(rules: Rules) -> str:
    if not rules.shift_minutes:
        return ""
    unless = ", unless it or its route is `fixed`" * bool(rules.fixed)
    return (
        f"A trip may run up to {_amount(rules.shift_minutes, 'minute')} earlier or later{unless}."
    )


def _layover(rules: Rules, day: Day | None) -> str:
    rests = [_amount(rules.layover_minutes, "minute")] * bool(rules.layover_minutes)
    rests += [f"{rules.layover_percent:g}% of the trip's time"] * bool(rules.layover_percent)
    longer = ", whichever is longer" * (len(rests) > 1)
    text = f"After each trip a vehicle rests for at least {' or '.join(rests)}{longer}."
    if not rests:
        text = "There is no layover: a vehicle may leave as soon as it has arrived."
    if day and day.layover is not None and (own := int((day.layover != BY_THE_RULES).sum())):
        text += f" In place of that, the timetable gives a layover for {count(own, 'trip')}."
    if day and (kept := len(day.in_seat.earlier)):
        text += f" It goes straight on at {count(kept, 'in-seat transfer')}."
    return text


def _empty_runs(rules: Rules, day: Day | None) -> str:
    text = f"Empty runs go in a straight line at {rules.empty_speed_kmh:,.10g} km/h"
    if day and len(day.empty_runs.routes):
        text += f", but for {count(len(day.empty_runs.routes), 'run')} whose time is given"
    return f"{text}. Places within {rules.same_place_metres:,.10g} m of each other count as one."


def _longest_run(rules: Rules, has_depots: bool) -> str:
    if rules.max_empty_minutes is None:
        return ""
    most = _amount(rules.max_empty_minutes, "minute")
    text = f" No run from one trip to the next takes more than {most}"
    if rules.max_empty_minutes == 0:
        text = " No vehicle runs empty from one trip to the next"
    if has_depots and rules.depot_visits:
        text += ", unless it goes by way of the depot"
    return f"{text}." + " Runs to and from a depot may be of any length." * has_depots


def _pools(rules: Rules, day: Day | None) -> str:
    keys = [rules.pool_by] if isinstance(rules.pool_by, str) else rules.pool_by
    pools = len(set(day.pool.of.tolist())) if day else None
    if pools == 1 or (not day and keys == ["none"]):
        return "Any vehicle may run any trip."
    within = [_WITHIN[key] for key in dict.fromkeys(keys) if key in _WITHIN]
    text = f"A vehicle stays within {f'one of {pools:,} pools' if pools else 'its pool'}"
    # Only a feed has a date. A table's pools are its own.
    if rules.date and within:
        return f"{text}: its {listed(within)}, unless a table of pools says otherwise."
    return f"{text}."


def _depots(rules: Rules, has_depots: bool, day: Day | None) -> str:
    if rules.repeats:
        return ""
    if not has_depots:
        return "There is no depot: vehicles start and end the day anywhere."
    text = "A vehicle starts and ends the day at its own depot"
    text += f", and {'may' if rules.depot_visits else 'does not'} go back there between trips"
    stays = rules.depot_visits and rules.min_visit_minutes
    text += f", for at least {_amount(rules.min_visit_minutes, 'minute')}." if stays else "."
    if day and not all(day.homes[pool] for pool in set(day.pool.of.tolist())):
        text += " In a pool with no depot it starts and ends anywhere."
    return text


def _objective(rules: Rules, day: Day | None) -> str:
    if rules.objective == "cost":
        first = "the fewest vehicles, then " * (rules.costs.vehicle is None)
        return f"The aim is {first}the least cost."
    if rules.objective == "vehicles":
        return "The aim is the fewest vehicles alone, however much they run empty."
    last = "" if day and not day.routes else ", then the fewest route changes"
    return f"The aim is the fewest vehicles, then the least empty running{last}."


def _costs(rules: Rules) -> str:
    costs = rules.costs
    prices = [] if costs.vehicle is None else [f"{costs.vehicle:,} a vehicle"]
    prices += [
        f"{costs.empty_hour:,} an hour of empty running",
        f"{costs.waiting_hour:,} an hour of waiting",
        f"{costs.route_change:,} a route change",
    ]
    idle = " It plays no part in choosing the plan, unless `objective` is `cost`."
    return f"The cost is counted at {listed(prices)}." + idle * (rules.objective != "cost")


def _amount(number: float, unit: str) -> str:
    return f"{number:,.10g} {unit}{'s' * (number != 1)}"
