"""A day with in-seat transfers is planned as one without, in which each chain is a single trip."""

from dataclasses import replace

import numpy as np

from app.fleet.blocks import Blocks
from app.fleet.bottleneck import peak
from app.fleet.day import Day
from app.fleet.in_seat import chain_positions
from app.fleet.measures import HOUR, Weights, in_seat_points, weights_of
from app.fleet.plan import Divide, Plan, Prices
from app.fleet.rounds import Rounds
from app.fleet.timetable import NO_TRANSFERS, Labels
from app.fleet.watch import Standing, Watch
from app.flow.arrays import Int64Array


def fold(day: Day) -> Day:
    """Each chain as one trip, which sets its vehicle free just when the chain's last trip does."""
    if not len(day.in_seat.earlier):
        return day
    first, members = _chains(day)
    head, tail, trips = members[first[:-1]], members[first[1:] - 1], day.trips
    names = [
        trips.ids[start] if start == end else f"{trips.ids[start]} through to {trips.ids[end]}"
        for start, end in zip(head.tolist(), tail.tolist(), strict=True)
    ]
    chains = trips.take(head)._replace(
        ids=names, destination=trips.destination[tail], arrive=trips.arrive[tail]
    )
    return replace(
        day,
        trips=chains,
        pool=Labels(day.pool.names, day.pool.of[head]),
        in_seat=NO_TRANSFERS,
        routes=day.routes and day.routes._replace(of=day.routes.of[head]),
        route_at_end=day.first_route[tail],
        layover=day.ready[tail] - trips.arrive[tail],
    )


def unfold(plan: Plan, day: Day) -> Plan:
    """The plan for `day`, from one for `fold(day)`."""
    if not len(day.in_seat.earlier):
        return plan
    blocks, divide = unfold_blocks(plan.blocks, day), _divide(plan, day, *_chains(day))
    prices = plan.prices and unfold_prices(plan.prices, day, weights_of(day))
    return replace(plan, day=day, blocks=blocks, divide=divide, prices=prices)


def folded_watch(watch: Watch, day: Day) -> Watch:
    """For a search on `fold(day)`, whose costs lack those of the in-seat transfers."""
    in_seat = sum(in_seat_points(day, weights_of(day)).tolist()) / HOUR

    def report(standing: Standing) -> None:
        cost, least = (
            None if folded is None else folded + in_seat
            for folded in (standing.cost, standing.least_cost)
        )
        watch.report(standing._replace(cost=cost, least_cost=least))

    return watch._replace(report=report)


def _chains(day: Day) -> tuple[Int64Array, Int64Array]:
    """The trips of chain k are members[first[k]:first[k + 1]]. A lone trip is a chain too."""
    head, position = chain_positions(day.in_seat, len(day.trips.ids))
    members = np.lexsort((position, head))
    return np.append(np.flatnonzero(position[members] == 0), len(members)), members


def unfold_blocks(folded: Blocks, day: Day) -> Blocks:
    """A ride on a chain becomes one on each of its trips, with the empty run before the first."""
    start, trip = Rounds(*_chains(day)).take(folded.trip)
    empty, visit = np.zeros(len(trip), np.int64), np.zeros(len(trip), np.bool_)
    empty[start[:-1]], visit[start[:-1]] = folded.empty, folded.after_visit
    visits = None if folded.visit is None else visit
    return Blocks(start[folded.first], trip, empty, folded.depot, visits)


def unfold_prices(folded: Prices, day: Day, weights: Weights) -> Prices:
    """A chain is charged on its first trip. Then a vehicle gains what each transfer costs."""
    first, members = _chains(day)
    points = np.zeros(len(members), np.int64)
    points[day.in_seat.later] = in_seat_points(day, weights.times(folded.scale))
    so_far, sizes = points[members].cumsum(), np.diff(first)
    to_come = np.repeat(so_far[first[1:] - 1], sizes) - so_far
    free = np.empty((len(day.layers), len(members)), np.int64)
    free[:, members] = np.repeat(folded.free.reshape(len(free), -1), sizes, axis=1) - to_come
    departing = free.copy()
    departing[:, members[first[:-1]]] = folded.departing.reshape(len(free), -1)
    return folded._replace(departing=departing.ravel(), free=free.ravel())


def _divide(folded: Plan, day: Day, first: Int64Array, members: Int64Array) -> Divide:
    """A chain that crosses the divide may do so on any one of its trips.

    The one nearest the day's busiest moment is taken, which keeps the bottleneck in one piece.
    """
    chain = np.empty(len(members), np.int64)
    chain[members] = np.repeat(np.arange(len(first) - 1), np.diff(first))
    start_side, end_side = folded.divide.departs_before[chain], folded.divide.free_before[chain]
    moment = np.maximum(peak(folded.day)[1], folded.day.trips.depart)[chain]
    departs_before = np.where(day.trips.depart <= moment, start_side, end_side)
    free_before = end_side.copy()
    free_before[day.in_seat.earlier] = departs_before[day.in_seat.later]
    return Divide(departs_before, free_before)
