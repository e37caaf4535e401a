"""Why no fewer: in a scheduler's words, and then as the exact count across the divide."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.plan import Plan
from app.fleet.words import count, listed, moment
from app.flow.arrays import IndexArray, Int64Array

_ROUTES_NAMED, _PLACES_NAMED = 4, 3
_LONGEST_CODE = 4


class Peak(NamedTuple):
    units: int
    time: int  # the first moment with so many


def peak(day: Day) -> Peak:
    """The most units on trips under way at one moment."""
    return _most_at_once(day.trips.depart, day.under_way_until, day.trips.units)


def _most_at_once(start: Int64Array, end: Int64Array, units: Int64Array) -> Peak:
    times, which = np.unique(np.concatenate((start, end)), return_inverse=True)
    change = np.zeros(len(times), np.int64)
    np.add.at(change, which, np.concatenate((units, -units)))
    at_once = change.cumsum()
    return Peak(int(at_once.max()), int(times[at_once.argmax()]))


def divided_places(plan: Plan) -> dict[tuple[int, int], tuple[int | None, int | None]]:
    """By pool and place: the last departure before the divide, and the first vehicle free after."""
    day, trips = plan.day, plan.day.trips
    found = []
    for which, place, time, latest in (
        (plan.divide.departs_before & day.opens_chain, trips.origin, trips.depart, True),
        (~plan.divide.free_before & day.closes_chain, trips.destination, day.ready, False),
    ):
        order = np.flatnonzero(which)[np.argsort(time[which])[:: 1 if latest else -1]]
        spots = zip(day.pool.of[order].tolist(), place[order].tolist(), strict=True)
        found.append(dict(zip(spots, time[order].tolist(), strict=True)))
    last, first = found
    return {spot: (last.get(spot), first.get(spot)) for spot in sorted(last.keys() | first.keys())}


def explain(plan: Plan) -> str:
    """From the peak up to the bound, a rule at a time.

    Each figure on the way is the fleet that would do if the rules that follow it were dropped.
    """
    day, trips = plan.day, plan.day.trips
    if not plan.fewest:
        return "No trip needs a vehicle."
    held_until = day.ready.copy()
    held_until[day.in_seat.earlier] = trips.depart[day.in_seat.later]
    under_way, held = peak(day), _most_at_once(trips.depart, held_until, trips.units)
    by_pool = np.argsort(day.pool.of, kind="stable")
    pools = np.split(by_pool, np.flatnonzero(np.diff(day.pool.of[by_pool])) + 1)
    apart = sum(_most_at_once(trips.depart[p], held_until[p], trips.units[p]).units for p in pools)

    sentences = [
        f"{_at_which_times(plan)} fewer than {count(plan.fewest, 'vehicle')} will do.",
        _the_peak(day, under_way),
    ]
    if held.units > under_way.units:
        sentences.append(
            f"Layovers{' and in-seat transfers' * bool(len(day.in_seat.earlier))} add "
            f"{held.units - under_way.units:,}: at {_recurring(day, held.time)}, {held.units:,} "
            "are on a trip or not yet free after one."
        )
    if apart > held.units:
        sentences.append(
            f"Keeping the pools apart adds {apart - held.units:,}, as each has its peak at its own "
            "time."
        )
    if plan.fewest > apart:
        sentences.append(
            f"Getting from one trip to the next adds {plan.fewest - apart:,}: vehicles that are "
            f"free are elsewhere, and cannot reach the next departures in time.{_tightest(plan)}"
        )
    if plan.fewest == under_way.units:
        sentences.append("That alone sets the number.")
    if plan.vehicles > plan.fewest:
        sentences.append(_beyond_the_bound(plan))
    if plan.shifts and plan.shifts.fewest == plan.fewest:
        than = f" than {plan.fewest:,}" * (plan.vehicles > plan.fewest)
        sentences.append(f"No allowed shifts can do with fewer{than}.")
    elif plan.shifts:
        sentences.append(f"Other shifts might do with fewer, but not below {plan.shifts.fewest:,}.")
    return " ".join(sentences)


def _recurring(day: Day, seconds: int) -> str:
    """What happens in every period is told of the first."""
    return moment(day.rules, seconds % day.period if day.period else seconds)


def _at_which_times(plan: Plan) -> str:
    if not plan.shifts:
        return "No"
    return "With these shifts, no" if plan.shifts.minutes.any() else "With no shifts, no"


def _the_peak(day: Day, most: Peak) -> str:
    trips, routes = day.trips, day.routes
    on = (trips.depart <= most.time) & (most.time < day.under_way_until) & (trips.units > 0)
    how_many = "1 is on a trip" if most.units == 1 else f"{most.units:,} are on trips at once"
    text = f"The peak is at {_recurring(day, most.time)}, when {how_many}"
    if routes and any(routes.names[route] for route in routes.of[on].tolist()):
        names = [_route_in_words(name) for name in routes.names]
        text += f": {_shares(names, routes.of[on], trips.units[on], 'on', 'route', _ROUTES_NAMED)}"
    places = _shares(day.places.names, trips.origin[on], trips.units[on], "from", "place")
    return f"{text}. Of these, {places.replace(' from ', ' set out from ', 1)}."


def _route_in_words(name: str) -> str:
    """A name such as Baby Bullet speaks for itself, and 6 does not."""
    if not name:
        return "trips with no route"
    return f"route {name}" if len(name) <= _LONGEST_CODE else name


def _tightest(plan: Plan) -> str:
    """Nothing if the divide is spread over the day, as where vehicles pile up at one end."""
    day, across = plan.day, plan.divide.forward
    most = _most_at_once(day.trips.depart[across], day.ready[across], day.trips.units[across])
    is_in_one_spot = 2 * most.units > plan.fewest
    return f" That is tightest around {_recurring(day, most.time)}." * is_in_one_spot


def _shares(
    names: Sequence[str],
    which: IndexArray,
    units: Int64Array,
    preposition: str,
    noun: str,
    most: int = _PLACES_NAMED,
) -> str:
    """The largest shares of `units`, as "9 on route 6, 7 on route 1 and 12 on 5 other routes"."""
    totals = Counter[str]()
    for each, number in zip(which.tolist(), units.tolist(), strict=True):
        totals[names[each]] += number
    named = totals.most_common(most + (len(totals) == most + 1))
    shares = [f"{number:,} {preposition} {name}" for name, number in named]
    if others := len(totals) - len(named):
        rest = totals.total() - sum(number for _, number in named)
        shares.append(f"{rest:,} {preposition} {count(others, f'other {noun}')}")
    return listed(shares)


def _beyond_the_bound(plan: Plan) -> str:
    rules, text = plan.day.rules, f"This plan has {plan.vehicles - plan.fewest:,} more"
    if rules.objective != "cost" or rules.costs.vehicle is None:
        return (
            f"{text}. That count leaves out which depot each vehicle belongs to, and the search "
            "found no plan with fewer."
        )
    if plan.is_proven:
        return f"{text}, as at {rules.costs.vehicle:,} a vehicle no plan with fewer is cheaper."
    return f"{text}: at {rules.costs.vehicle:,} a vehicle, it is the cheapest that was found."


def argument(plan: Plan) -> str:
    """Each pool has a bottleneck of its own, so the largest one is told."""
    day, trips, divide = plan.day, plan.day.trips, plan.divide
    needs = np.zeros(len(day.pool.names), np.int64)
    np.add.at(needs, day.pool.of, trips.units * divide.forward - trips.max_units * divide.backward)
    if not needs.any():
        return "No trip needs a vehicle."
    pool, others = needs.argmax(), int(np.count_nonzero(needs)) - 1
    forward = np.flatnonzero(divide.forward & (trips.units > 0) & (day.pool.of == pool))
    backward = np.flatnonzero(divide.backward & (trips.max_units > 0) & (day.pool.of == pool))

    name = day.pool.names[pool] or "with no name"
    sentences = [f"In the pool {name}, " * bool(others) + _demand(day, forward)]
    if len(backward):
        sentences.append(
            "A vehicle can get from one of them to another only by way of "
            f"{count(len(backward), 'other trip')}, with room for "
            f"{trips.max_units[backward].sum():,}. Taking that off leaves {needs[pool]:,}."
        )
    elif len(forward) > 1:
        sentences.append("No vehicle can run one of them and be in time for another.")
    if plan.shifts:
        sentences.append("That is with the times as this plan has them.")
    if (day.pool.of[day.in_seat.earlier] == pool).any():
        sentences.append("Trips that in-seat transfers join count as one here.")
    if others:
        sentences.append(
            f"The same argument gives {needs.sum() - needs[pool]:,} for "
            f"{count(others, 'other pool')}, which makes {needs.sum():,}."
        )
    if day.feed_blocks and not plan.feed_plan:
        sentences.append(f"The feed groups the day's trips into {count(day.feed_blocks, 'block')}.")
    return " ".join(sentences)


def _demand(day: Day, which: Int64Array) -> str:
    """When and where these trips depart, and how many vehicles they take."""
    depart, units = day.trips.depart[which], day.trips.units[which]
    first, last = (moment(day.rules, int(time)) for time in (depart.min(), depart.max()))
    when = f"at {first}" if first == last else f"between {first} and {last}"
    places = _shares(day.places.names, day.trips.origin[which], units, "from", "place")
    return (
        f"{count(len(which), 'trip')} departing {when} need{'s' * (len(which) == 1)} "
        f"{count(int(units.sum()), 'vehicle')} ({places})."
    )
