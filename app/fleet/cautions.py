"""What can make the number of vehicles mislead, though it is right for the trips and the rules."""

from collections import defaultdict
from itertools import chain

import numpy as np

from app.fleet.calendar import iso
from app.fleet.chains import fold
from app.fleet.crossings import warn_of_crossings
from app.fleet.dates import trips_by_date, trips_on
from app.fleet.day import Day
from app.fleet.measures import gaps_of
from app.fleet.plan import Plan
from app.fleet.pools import pools_of
from app.fleet.rules import Rules
from app.fleet.timetable import DAY_SECONDS, Feed, Labels, Stands, Timetable
from app.fleet.warnings import Warnings
from app.fleet.words import count
from app.flow.arrays import BoolArray, IndexArray, Int64Array

_DAYS_SEARCHED = 14  # for a trip that is still under way; the longest take about a week


def feed_cautions(timetable: Timetable, plan: Plan) -> list[str]:
    """What a feed says of the plan's date that the plan does not show."""
    feed, rules, warnings = timetable.feed, plan.day.rules, Warnings()
    if not (feed and rules.service_day):
        return []
    dates = trips_by_date(feed, rules)
    today = np.concatenate([*dates.values()])
    if feed.original is None:
        warnings.texts.append(
            "This feed was stored by an earlier Minflow, without its in-seat transfers, and with "
            "a pool for each route_type. Send it again to have it read in full."
        )
    else:
        twins = (_duplicates(timetable.trips.ids, feed.original, each) for each in dates.values())
        when = f"{'a day in the week from ' * (rules.days > 1)}{rules.date}"
        warnings.add(
            f"Trips that run more than once on {when}, by the same stops at the same times",
            [*dict.fromkeys(chain(*twins))],
            "Each is given a vehicle. If two services overlap by mistake, choose another `date`.",
        )
    if not rules.repeats:
        _warn_of_overlaps(timetable, feed, rules, rules.service_day, warnings)
    warn_of_crossings(timetable, feed, plan, today, warnings)
    warnings.add(
        "Depots that house several modes, as their `pool` is blank",
        _mixed_depots(plan, Labels(timetable.pool.names, timetable.pool.of[today])),
        "If that is not meant, give each depot its `pool`.",
    )
    if feed.stands:
        warnings.add(
            "Trips in a row that would overlap while their vehicle stands at an end",
            _overlapping_stands(plan, Stands._make(each[today] for each in feed.stands)),
            "A trip holds its vehicle only from departure to arrival, and the exported feed cuts "
            "these stands short. To keep them, raise `layover_minutes`.",
        )
    return warnings.texts


def warn_of_odd_periods(timetable: Timetable, day: Day, warnings: Warnings) -> None:
    """Where the trips look meant for another period than the one in which they repeat."""
    rules, span = day.rules, int(np.ptp(day.trips.depart))
    if timetable.feed:
        served = timetable.feed.calendar.busy_days()[0]
        dates = trips_by_date(timetable.feed, rules)
        warnings.add(
            "Dates of this week that are outside the feed's calendar",
            [iso(date) for date in dates if not served[0] <= date <= served[-1]],
            "They have no trips. If the service does run on such days, choose another `date`.",
        )
    elif span > day.period + DAY_SECONDS // 2 or (span >= day.period and _is_listed_again(day)):
        warnings.texts.append(
            f"The departures are spread over {count(span // DAY_SECONDS + 1, 'day')}, and every "
            f"trip is taken to run every {rules.repeat}. If the table lists a trip once for each "
            f"date, keep the rows of one {rules.repeat}"
            f"{', or set `repeat` to `week`' * (rules.days == 1)}."
        )
    elif rules.days > 1 and span < DAY_SECONDS:
        warnings.texts.append(
            "The departures are all within one day, and every trip is taken to run once a week. "
            "If they run daily, set `repeat` to `day`."
        )


def _is_listed_again(day: Day) -> bool:
    """Whether some trip is just like another that departs whole periods before it."""
    trips = day.trips
    laps, depart = np.divmod(trips.depart, day.period)
    likeness = (day.pool.of, trips.origin, trips.destination, depart, trips.arrive - trips.depart)
    kinds = np.unique(np.stack((*likeness, laps), axis=1), axis=0)
    return bool((kinds[1:, :-1] == kinds[:-1, :-1]).all(axis=1).any())


def _mixed_depots(plan: Plan, mode: Labels) -> list[str]:
    blocks, depots = plan.blocks, plan.day.depots
    if not depots.names:
        return []
    opener = blocks.trip[blocks.first[:-1]]
    modes: defaultdict[int, set[str]] = defaultdict(set)
    for depot, kind in zip(blocks.home, mode.of[opener], strict=True):
        modes[int(depot)].add(mode.names[kind])
    return [
        f"{name} ({' and '.join(sorted(modes[depot]))})"
        for depot, name in enumerate(depots.names)
        if len(modes[depot]) > 1 and not depots.pool[depot]
    ]


def warn_of_missing_places(plan: Plan, warnings: Warnings) -> None:
    """Name the places that no empty run can reach or leave, in the pools that one might help."""
    day, trips, count = plan.day, plan.day.trips, len(plan.day.places.ids)
    is_cut_off = np.isnan(day.places.lat)
    origin, destination = np.divmod(day.empty_runs.routes, count)
    is_cut_off[origin[origin != destination]] = False
    is_cut_off[destination[origin != destination]] = False
    if day.rules.max_empty_minutes == 0 or not is_cut_off.any():
        return
    which = _could_gain(plan)[day.pool.of]
    used = np.union1d(trips.origin[which], trips.destination[which])
    is_partial = not is_cut_off.all()
    warnings.add(
        f"No empty run is possible{' to or from some places' * is_partial}, so "
        f"{'a better plan may exist' if is_partial else 'fewer vehicles may do'}. "
        "Places with neither coordinates nor an entry in `empty_runs`",
        [day.places.names[place] for place in used[is_cut_off[used]].tolist()],
        "Give `places` (name, lat, lon) or `empty_runs` (from, to, minutes). If vehicles never "
        "run empty, set `max_empty_minutes` to 0.",
    )


def _could_gain(plan: Plan) -> BoolArray:
    """By pool: whether it has several places, and would do better if they were all one."""
    day, trips, blocks = plan.day, plan.day.trips, plan.blocks
    size, pool = len(day.pool.names), np.tile(day.pool.of, 2)
    vehicles = np.bincount(day.pool.of[blocks.last_trip], minlength=size)
    runs_empty = np.bincount(day.pool.of[blocks.trip], blocks.empty, size) > 0
    ends, some_place = np.concatenate((trips.origin, trips.destination)), np.zeros(size, np.uint32)
    some_place[pool] = ends
    has_several = np.bincount(pool[ends != some_place[pool]], minlength=size) > 0
    could_gain: BoolArray = has_several & ((vehicles > _busy_at_once(fold(day))) | runs_empty)
    return could_gain


def _busy_at_once(day: Day) -> Int64Array:
    """By pool: the most units that are on a trip, or not yet free after one."""
    pool, time = np.tile(day.pool.of, 2), np.concatenate((day.ready, day.trips.depart))
    change = np.concatenate((-day.trips.units, day.trips.units))
    at_start, most = np.zeros((2, len(day.pool.names)), np.int64)
    if day.period:  # Then some are still busy from earlier periods.
        laps, time = np.divmod(time, day.period)
        np.subtract.at(at_start, pool, change * laps)
    # Each pool's changes add up to nothing, so one running total serves them all.
    order = np.lexsort((time, pool))
    np.maximum.at(most, pool[order], change[order].cumsum())
    busy: Int64Array = at_start + most
    return busy


def _duplicates(ids: list[str], original: IndexArray, today: Int64Array) -> list[str]:
    groups = defaultdict(list)
    for trip in today[np.bincount(original[today])[original[today]] > 1].tolist():
        groups[original[trip]].append(ids[trip])
    return [" = ".join(group) for group in groups.values()]


def _overlapping_stands(plan: Plan, stands: Stands) -> list[str]:
    trips, (earlier, later) = plan.day.trips, plan.blocks.connections
    gaps = gaps_of(plan.day, plan.blocks)[plan.blocks.follows]
    overlap = stands.after[earlier] + stands.before[later] > gaps
    return trips.name_pairs(earlier[overlap], later[overlap])


def _warn_of_overlaps(
    timetable: Timetable, feed: Feed, rules: Rules, day: int, warnings: Warnings
) -> None:
    trips, pool = timetable.trips, pools_of(timetable, rules)

    def unfinished(earlier: int, later: int) -> list[int]:
        """The trips of one date that end after their pool's first departure of a later one."""
        running, following = trips_on(feed, earlier), trips_on(feed, later)
        opens = np.full(len(pool.names), np.inf)
        np.minimum.at(opens, pool.of[following], trips.depart[following].astype(np.float64))
        ends = trips.arrive[running] - (later - earlier) * DAY_SECONDS
        late: list[int] = running[ends > opens[pool.of[running]]].tolist()
        return late

    apart = range(1, min(int(trips.arrive.max()) // DAY_SECONDS, _DAYS_SEARCHED) + 1)
    outgoing = {trip for days in apart for trip in unfinished(day, day + days)}
    # A trip that runs over every night is named once.
    incoming = {trip for days in apart for trip in unfinished(day - days, day)} - outgoing
    for what, late in (
        ("Trips that run into the next day's service", outgoing),
        ("Trips of an earlier date that run into this day's", incoming),
    ):
        advice = (
            "Each date is planned alone, so the two together may need more vehicles. To count "
            "those, set `repeat` to `day` or `week`."
        )
        warnings.add(what, [trips.ids[trip] for trip in sorted(late)], advice)
