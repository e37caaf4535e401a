"""The spatial searches against trying every two trips, on days with trees of many levels."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from app.fleet import cheapest, planner
from app.fleet.checker import staircases
from app.fleet.day import NO_RUN, Day
from app.fleet.distance import EARTH_RADIUS_METRES
from app.fleet.lines import lay_out
from app.fleet.links import candidates, ruler
from app.fleet.links.matching import match
from app.fleet.links.offers import Bids, offers
from app.fleet.numbering import clusterings
from app.fleet.reach import by_pool
from app.fleet.rules import Rules
from app.fleet.space import in_curve_order, longest_run
from app.fleet.timetable import EmptyRuns, Labels, Places, Routes, Timetable, Trips
from app.fleet.vehicles import fewest_vehicles
from app.fleet.watch import Watch
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.costs import balancing
from app.flow.kernel import kernel

SEEDS = range(24)
VEHICLE = 10**9


def random_day(seed, trips=240):
    """A town, the globe, or a street along the equator on which runs take whole seconds."""
    rng = np.random.default_rng(seed)
    count, kind = rng.choice([3, 40, 300]), seed % 3
    lat, lon = [
        (rng.uniform(50, 50.1, count), rng.uniform(179.9, 180.1, count) % 360 - 180),
        (rng.uniform(-90, 90, count), rng.uniform(-180, 180, count)),
        (np.zeros(count), np.degrees(100 * rng.integers(90, size=count) / EARTH_RADIUS_METRES)),
    ][kind]
    lat[rng.random(count) < 0.1 * (seed % 2)] = np.nan
    lon[np.isnan(lat)] = np.nan
    rules = Rules(
        same_place_metres=rng.choice([0, 200]),
        empty_speed_kmh=18_000 if kind == 1 else 18,
        max_empty_minutes=rng.choice([None, None, 0, 10]),
    )
    routes = np.unique(rng.integers(count**2, size=rng.choice([0, count])))
    depart, ones = rng.integers(0, 900, trips) * 20, np.ones(trips, np.int64)
    ends, arrive = (
        rng.integers(count, size=(2, trips), dtype=np.uint32),
        depart + 20 * rng.integers(60, size=trips),
    )
    names = [str(number) for number in range(max(count, trips))]
    return Day(
        rules,
        Places(names[:count], names[:count], lat, lon),
        EmptyRuns(routes, rng.integers(1500, size=len(routes))),
        Trips(names[:trips], *ends, depart, arrive, ones, ones, ones < 0),
        Labels(names[:3], rng.integers(rng.choice([1, 3]), size=trips, dtype=np.uint32)),
        None,
    )


def day_of(origin, destination, depart, lat, units=1, **rules):
    """Trips of half an hour, between places on a meridian."""
    names, ones = [str(number) for number in range(max(len(depart), len(lat)))], 0 * depart + 1
    ends, units = np.array([origin, destination], np.uint32), ones * units
    return Day(
        Rules(**rules),
        Places(names[: len(lat)], names[: len(lat)], 1.0 * lat, 0.0 * lat),
        EmptyRuns(ones[:0], ones[:0]),
        Trips(names[: len(depart)], *ends, depart, depart + 1800, units, units, ones < 0),
        Labels(["all"], 0 * ends[0]),
        None,
    )


def connections(day):
    """By earlier and later trip: whether they may follow each other, and the run between."""
    earlier, later = np.indices((len(day.trips.ids),) * 2)
    seconds = day.empty_seconds(day.trips.destination[earlier], day.trips.origin[later])
    in_time = day.ready[earlier] + seconds <= day.trips.depart[later]
    return in_time & (seconds != NO_RUN) & (day.pool.of[earlier] == day.pool.of[later]), seconds


def best(day):
    legal, seconds = connections(day)
    costs = np.where(legal, seconds, VEHICLE)
    return divmod(costs[linear_sum_assignment(costs)].sum(), VEHICLE)


def proven_plan(day, reports=None):
    tables = day.places, day.empty_runs, day.trips, day.pool
    timetable = Timetable(None, *tables, None, [], day.routes)
    watch = Watch() if reports is None else Watch(reports.append)
    found = planner.plan_fleet(timetable, day.rules, ALGORITHMS["auto"], 10**7, watch=watch).plan
    assert found.is_proven
    return found


def plan(day, reports=None):
    found = proven_plan(day, reports)
    return found.vehicles, found.empty_seconds


def falling_prices(rng, lines):
    price = rng.integers(8, size=len(lines.time)) * 100
    return price[np.lexsort((-price, lines.line))]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_is_the_best_assignment_and_its_reports_are_true(seed, monkeypatch):
    monkeypatch.setattr(candidates, "_MANY_PLACES", 50)
    day, reports = random_day(seed), []
    vehicles, empty = best(day)
    assert plan(day, reports) == (vehicles, empty)
    assert reports[-1].vehicles == vehicles
    for report in reports:
        assert report.least_vehicles <= vehicles <= report.vehicles
        assert report.empty_seconds is None or (
            report.least_empty_seconds <= empty <= report.empty_seconds
        )


@pytest.mark.parametrize("seed", range(6))
def test_route_changes_that_are_weighed_last_are_still_the_fewest(seed, monkeypatch):
    monkeypatch.setattr(cheapest, "_MANY_NODES", 0)
    day, reports = random_day(seed), []
    route = np.random.default_rng(seed).integers(3, size=len(day.trips.ids), dtype=np.uint32)
    legal, seconds = connections(day)
    costs = np.where(legal, len(route) * seconds + (route[:, None] != route), 1000 * VEHICLE)
    vehicles, points = divmod(costs[linear_sum_assignment(costs)].sum(), 1000 * VEHICLE)
    empty, changes = divmod(points, len(route))

    found = proven_plan(replace(day, routes=Routes(list("abc"), list("abc"), route)), reports)
    assert (found.vehicles, found.empty_seconds) == (vehicles, empty)
    assert found.measures.changes.sum() == changes
    assert reports[-1].least_empty_seconds <= empty <= reports[-1].empty_seconds


@pytest.mark.parametrize("seed", SEEDS)
def test_the_matching_is_a_maximum(seed):
    day, unmet = random_day(seed), []
    match(day, lay_out(day, 10**7), unmet.append)
    assert unmet[-1] == best(day)[0]


@pytest.mark.parametrize("per_second", [-1, 0, 1])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_event_is_offered_its_best_gain_and_the_checker_sees_the_same(seed, per_second):
    day, rng = random_day(seed), np.random.default_rng(seed)
    layout, (legal, seconds) = lay_out(day, 10**7), connections(day)
    sides = layout.arrivals, layout.departures
    free, needed = prices = [falling_prices(rng, lines) for lines in sides]
    free, needed = free[layout.arrivals.event], needed[layout.departures.event]
    gain = np.where(legal, needed - free[:, None] - per_second * seconds, 0).clip(0)

    offered = offers(layout, *(Bids(price, price >= 0) for price in prices), per_second, 2)
    for made, lines, axis in zip(offered, sides, (1, 0), strict=True):
        assert made.most_gain[lines.event].tolist() == gain.max(axis).tolist()

    for margin in (gain.max(), gain.max() - 1) if gain.any() else (0,):
        ends = (staircases.Priced(np.arange(len(free)), each) for each in (free + margin, needed))
        found = staircases.gainful_connection(day, by_pool(day), *ends, per_second)
        assert gain[found] > margin if margin < gain.max() else found is None


@pytest.mark.parametrize("seed", SEEDS)
def test_every_link_allows_just_the_legal_connections(seed):
    day = random_day(seed, trips=60)
    arrivals, departures, *_ = layout = lay_out(day, 10**7)
    links, (legal, seconds) = candidates.every_link(day, layout, 10**7), connections(day)
    free, needed = arrivals.event[:, None], departures.event[:, None]
    takes = (arrivals.line[free] == arrivals.line[links.arrival]) & (free <= links.arrival)
    makes = departures.line[needed] == departures.line[links.departure]
    makes &= needed >= links.departure
    assert ((takes @ makes.T) == legal).all()
    assert seconds[legal].max(initial=0) <= longest_run(day)
    assert candidates.every_link(day, layout, len(links.arrival) - 1) is None


def test_a_pair_of_lines_counts_towards_the_limit_once_and_only_if_it_has_a_link():
    """Ten trips in a row, each at a place of its own, with coordinates and a full table."""
    place = np.arange(10)
    day = day_of(place, place, 3600 * place, lat=place / 100)
    day = replace(day, empty_runs=EmptyRuns(np.arange(100), np.full(100, 60)))
    assert len(candidates.every_link(day, lay_out(day, 10**7), 45).arrival) == 45


@kernel
def run_seconds(scale, origin, goal):
    return ruler.run_seconds(scale, origin, goal)


def test_the_day_has_the_last_word_on_a_run_in_doubt():
    day = replace(random_day(2), rules=Rules(same_place_metres=0, empty_speed_kmh=18))
    places = np.flatnonzero(~np.isnan(day.places.lat))[:80].astype(np.uint32)
    origin, goal = (each.ravel() for each in np.meshgrid(places, places))
    attempts = []

    def measure(scale):
        attempts.append([run_seconds(scale, *ends) for ends in zip(origin, goal, strict=True)])
        return attempts[-1]

    assert ruler.Ruler(day).exactly(measure) == day.empty_seconds(origin, goal).tolist()
    assert attempts[0] != attempts[-1]


def test_places_with_the_same_coordinates_raise_no_doubt():
    place = np.arange(2)
    day = day_of(place, place, place, lat=np.full(2, 50), same_place_metres=0)
    scale = ruler.Ruler(day).scale
    assert run_seconds(scale, *place.astype(np.uint32)) == 0
    assert (scale.doubts < 0).all()


def test_convoys_may_meet_every_need_and_leave_some_to_spare():
    """Sixteen units come singly to a hub, and then stay together."""
    origin = np.append(np.arange(1, 17), np.zeros(5, np.int64))
    depart = 3600 * np.cumsum(origin == 0)
    day = day_of(origin, 0 * origin, depart, lat=np.arange(17), units=np.where(origin, 1, 16))
    assert plan(day) == (16, 0)


def test_units_that_ride_along_take_few_rounds(monkeypatch):
    """The matching knows nothing of them, and the cuts alone would find their links one by one."""
    rng, rounds = np.random.default_rng(0), []
    ends, depart = rng.integers(500, size=(2, 3000)), rng.integers(60_000, size=3000)
    day = day_of(*ends, depart, lat=np.arange(500) / 300, max_empty_minutes=5)
    day = replace(day, trips=day.trips._replace(max_units=3 * day.trips.units))
    monkeypatch.setattr("app.fleet.vehicles.require_few_links", lambda *given: rounds.append(given))
    fewest_vehicles(day, lay_out(day, 10**7), ALGORITHMS["auto"])
    assert 1 < len(rounds) <= 6


def test_close_headways_are_first_planned_roughly(monkeypatch):
    """Convoys for the matching, and clusters for the costs."""
    day, rng, found = random_day(0, trips=600), np.random.default_rng(0), []
    line, depart = np.divmod(np.arange(600), 100)
    depart = 30 * depart + rng.integers(10, size=600) + 3000 * line
    ends = rng.integers(len(day.places.ids), size=(2, 6), dtype=np.uint32)[:, line]
    trips = day.trips._replace(
        origin=ends[0], destination=ends[1], depart=depart, arrive=depart + 3500
    )
    day = replace(day, rules=Rules(), trips=trips, pool=Labels(["all"], 0 * ends[0]))
    monkeypatch.setattr(balancing, "_by_searches", lambda *_: True)
    monkeypatch.setattr(balancing, "_SLOW", -1)
    monkeypatch.setattr(
        cheapest, "clusterings", lambda *given: found.append(clusterings(*given)) or found[-1]
    )
    reports = []
    assert plan(day, reports) == best(day)
    assert len(found[-1]) == 2
    assert min(report.vehicles for report in reports) == best(day)[0]


def test_the_curve_goes_from_each_cell_to_one_beside_it():
    cells = np.indices((16, 16, 1)).reshape(3, -1).T * 1.0
    steps = np.diff(cells[in_curve_order(np.zeros(256, np.uint32), cells)], axis=0)
    assert (np.abs(steps).sum(axis=1) == 1).all()
