"""The plan of the fewest points, as a minimum-cost flow.

A plan has the fewest vehicles exactly if it keeps to the cut: vehicles start inside it and end
outside, nothing else leaves it, and the trips that cross it are at their bounds. So where vehicles
come first, whatever crosses the cut is left out. The flow starts with few links. The rest are held
against the prices, and only those that would lower the cost are built.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.fleet.cost_network import Arcs, CostNetwork
from app.fleet.day import Day
from app.fleet.limits import require_few_rides
from app.fleet.links.candidates import likely_links
from app.fleet.numbering import clusterings, numbering
from app.fleet.plan import Prices
from app.fleet.pricing import Pricing
from app.fleet.vehicles import Fewest, movements_of
from app.flow.arrays import UNBOUNDED, Int64Array, stacked
from app.flow.costs.problem import Problem

_MANY_NODES = 50_000
_NODES_A_LINK = 20  # With fewer new links than that in a round, the empty time is nearly settled.


class Round(NamedTuple):
    """A flow on the links so far."""

    vehicles: int
    points: int
    least_points: int  # of any flow


class Cheapest(NamedTuple):
    riding: Int64Array  # by trip
    arcs: Arcs  # those that were built
    flow: Int64Array
    prices: Prices


def cheapest(
    day: Day,
    network: CostNetwork,
    fewest: Fewest,
    *,
    balanced: bool = False,
    report: Callable[[Round], None] | None = None,
) -> Cheapest | None:
    """A vehicle may visit and end at any depot of its pool.

    If `balanced`, as many end at each depot as started there. Only then may there be no flow.
    """
    trips, start, end, vehicle = day.trips, network.start, network.end, network.weights.vehicle
    size = len(network.moment)
    inside = network.inside(fewest.cut) if vehicle is None else np.ones(size, np.bool_)
    riding = np.where(inside[end] & ~inside[start], trips.max_units, trips.units)
    name, supply = numbering(network), np.zeros(size, np.int64)
    np.add.at(supply, name[end], riding)
    np.subtract.at(supply, name[start], riding)
    problem = Problem(supply, clusterings(day, network, inside, name))

    # The root stands for each end of the day that needs no node of its own.
    capacity = np.append(day.depots.capacity, UNBOUNDED)
    name[network.sink[-1 if balanced else 0 :]] = problem.root
    merged = (capacity == UNBOUNDED) & (name[network.sink] == problem.root)
    name[network.source[merged]] = problem.root
    own = np.flatnonzero(~merged & (capacity > 0))
    problem.add(name[network.sink[own]], name[network.source[own]], 0, capacity[own])
    roomy = np.flatnonzero((trips.max_units > trips.units) & (inside[start] == inside[end]))
    extra = problem.add(
        name[start[roomy]], name[end[roomy]], 0, (trips.max_units - trips.units)[roomy]
    )

    # Where route changes only break ties, a large day is quicker with the empty time alone first.
    starts_roughly = day.rules.objective == "empty_running" and size > _MANY_NODES
    unit = network.weights.empty if starts_roughly else 1
    pricings = [
        Pricing(day, each, network.weights, each.at_events(inside)) for each in network.linkings
    ]
    built: list[Arcs] = []
    arcs = Arcs._make(stacked(network.arcs, *_first_links(day, network, fewest)))
    while True:
        arcs = Arcs._make(column[inside[arcs.tail] == inside[arcs.head]] for column in arcs)
        cost = arcs.cost + vehicle * np.isin(arcs.tail, network.source) if vehicle else arcs.cost
        problem.add(name[arcs.tail], name[arcs.head], cost)
        built.append(arcs)
        if not problem.solve(unit):
            return None
        arcs, gain = _gainful(day, network, pricings, problem.price[name])
        if unit == 1 and not len(arcs.tail):
            break
        if report:
            starts = extra.stop + np.flatnonzero(np.isin(built[0].tail, network.source))
            report(_round(problem, int(problem.arcs.flow[starts].sum()), unit, gain))
        if _NODES_A_LINK * len(arcs.tail) <= size:
            unit = 1

    riding[roomy] += problem.arcs.flow[extra]
    require_few_rides(day, riding, network.linkings[0].layout.most)
    price = problem.price[name]
    if vehicle is None:
        # Inside, prices are raised by that of a vehicle, which is so high that none outside is
        # above them. Then they hold for the arcs, links and trips that cross the cut too.
        vehicle = int(price[~inside].max() - price[inside].min())
        price += vehicle * inside
    else:
        price[network.source] += vehicle
    flow, prices = problem.arcs.flow[extra.stop :], prices_of(day, network, price, vehicle)
    return Cheapest(riding, Arcs._make(stacked(*built)), flow, prices)


def prices_of(day: Day, network: CostNetwork, price: Int64Array, vehicle: int) -> Prices:
    """For each depot's vehicles, they count from the price of one that is back there."""
    at_home = price[network.sink[np.maximum(day.layers, -1)]][:, day.pool.of]
    departing, free = ((price[nodes] - at_home).ravel() for nodes in (network.start, network.end))
    room = np.maximum(price[network.source] - price[network.sink] - vehicle, 0)[:-1]
    return Prices(vehicle, departing, free, room if len(room) else None)


def _first_links(day: Day, network: CostNetwork, fewest: Fewest) -> list[Arcs]:
    """Those of a plan, so that there is one, and the likely ones."""
    common = network.linkings[0]
    known = network.links(common, *movements_of(day, common.layout, fewest).links)
    return [known, *(network.links(k, *likely_links(day, k.layout)) for k in network.linkings)]


def _gainful(
    day: Day, network: CostNetwork, pricings: list[Pricing], price: Int64Array
) -> tuple[Arcs, int]:
    """Some links that would lower the cost, if any would; and the most that all could save."""
    arcs, most = [], 0.0
    for linking, pricing in zip(network.linkings, pricings, strict=True):
        links, *gains = pricing.gainful(linking.at_events(price))
        arcs.append(network.links(linking, *links))
        for gain, lines in zip(gains, linking.layout[:2], strict=True):
            most += float((gain * np.bincount(lines.event, day.trips.max_units)).sum())
    return Arcs._make(stacked(*arcs)), math.ceil(most)


def _round(problem: Problem, vehicles: int, unit: int, gain: int) -> Round:
    """`gain` is the most that links which are not built could save."""
    used = np.flatnonzero(problem.arcs.flow)
    flow, cost = problem.arcs.flow[used].astype(float), problem.arcs.cost[used]
    points, rounded = (int((flow * each).sum()) for each in (cost, cost // unit))
    return Round(vehicles, points, max(rounded * unit - gain, 0))
