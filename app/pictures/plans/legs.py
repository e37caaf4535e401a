"""A plan as intervals of time. A *leg* is a vehicle's trip, empty run or stay at the depot.

In a plan that repeats, a leg that outlasts its period is there again for the next vehicle of the
rotation, a period earlier: it is *carried* over. Each vehicle also has its whole period as a leg,
from where it stands in one night to where it does in the next. It may have no other.
"""

from typing import NamedTuple

import numpy as np

from app.fleet.day import Day
from app.fleet.measures import DIRECT, PULL_IN, PULL_OUT, runs_of
from app.fleet.plan import Plan
from app.fleet.repeating.nights import UNDER_WAY
from app.flow.arrays import BoolArray, Int64Array, stacked
from app.pictures.plans.period import period_of
from app.pictures.window import Window, refusal

TRIP, STAY, PERIOD = range(PULL_IN + 1, PULL_IN + 4)
"""The kinds of leg, besides those of empty run."""

RUN_NAMES = {DIRECT: "Empty run", PULL_OUT: "Pull-out", PULL_IN: "Pull-in"}

_AROUND_A_RIDE = (STAY, PULL_OUT, DIRECT, TRIP, PULL_IN)


class Leg(NamedTuple):
    vehicle: int  # numbered from 1
    pool: int
    kind: int
    trip: int  # if it is none, the trip that it leads to; for a PULL_IN, the one before
    origin: int
    destination: int
    start: int
    end: int  # A trip takes a second at least, unless an in-seat transfer follows at once.
    in_bottleneck: int
    carried: int  # over so many nights

    def arrival(self, day: Day) -> int:
        """That of its trip, in the day as it is run."""
        return int(day.trips.arrive[self.trip]) - self.carried * day.period


class Legs(NamedTuple):
    """The columns of `Leg`, ordered by vehicle and then by time, and so by pool."""

    vehicle: Int64Array
    pool: Int64Array
    kind: Int64Array
    trip: Int64Array
    origin: Int64Array
    destination: Int64Array
    start: Int64Array
    end: Int64Array
    in_bottleneck: BoolArray
    carried: Int64Array

    @classmethod
    def of(cls, plan: Plan) -> "Legs":
        day, blocks, runs = plan.as_run, plan.blocks, runs_of(plan.as_run, plan.blocks)
        trip, back = blocks.trip, runs.start + runs.seconds
        ends = day.trips.origin[trip], day.trips.destination[trip]
        lasting = plan.day.under_way_until - plan.day.trips.depart
        times = day.trips.depart[trip], (day.trips.depart + lasting)[trip]
        out = np.flatnonzero((runs.kind == PULL_OUT) & blocks.after_visit[runs.ride])
        depot = runs.origin[out]
        ride, kind, *columns = stacked(
            (np.arange(len(trip)), TRIP, blocks.block, *ends, *times),
            (runs.ride, runs.kind, runs.block, runs.origin, runs.destination, runs.start, back),
            (runs.ride[out], STAY, runs.block[out], depot, depot, back[out - 1], runs.start[out]),
        )
        order = np.lexsort((np.argsort(_AROUND_A_RIDE)[kind], ride))
        ride, kind = ride[order], kind[order]
        block, origin, destination, start, end = (each[order].astype(np.int64) for each in columns)
        legs = cls(
            vehicle=block + 1,
            pool=day.pool.of[trip[ride]].astype(np.int64),
            kind=kind,
            trip=trip[ride],
            origin=origin,
            destination=destination,
            start=start,
            end=end,
            in_bottleneck=plan.divide.forward[trip[ride]] & (kind == TRIP),
            carried=np.zeros(len(ride), np.int64),
        )
        if blocks.rotations is None or not (period := period_of(plan)):
            return legs
        return _with_periods(
            _carried_over(legs, blocks.rotations, *period), blocks.rotations, *period
        )

    def take(self, which: BoolArray | Int64Array | slice) -> "Legs":
        return Legs._make(column[which] for column in self)

    def each(self) -> list[Leg]:
        return list(map(Leg._make, zip(*(column.tolist() for column in self), strict=True)))

    def of_vehicles(self, first: int, last: int) -> "Legs":
        return self.take(slice(*np.searchsorted(self.vehicle, (first, last + 1))))

    def between(self, start: int, end: int) -> "Legs":
        return self.take((self.start < end) & (self.end > start))

    @property
    def rides(self) -> "Legs":
        return self.take(self.kind == TRIP)

    @property
    def runs(self) -> "Legs":
        return self.take(self.kind < TRIP)

    @property
    def periods(self) -> "Legs":
        return self.take(self.kind == PERIOD)

    @property
    def begun(self) -> "Legs":
        """Each leg once, however many nights it lasts."""
        return self.take((self.carried == 0) & (self.kind != PERIOD))

    @property
    def seconds(self) -> int:
        return int((self.end - self.start).sum())

    @property
    def vehicles(self) -> range:
        return range(self.vehicle[0], self.vehicle[-1] + 1) if len(self.vehicle) else range(0)

    def outings(self) -> tuple[Int64Array, Int64Array]:
        """When each time away from the depot starts and ends. With no depot, that is all day."""
        if len((periods := self.periods).start):
            return periods.start, periods.end
        opens = (np.diff(self.vehicle, prepend=0) > 0) | (self.kind == PULL_OUT)
        closes = (np.diff(self.vehicle, append=0) != 0) | (self.kind == PULL_IN)
        return self.start[opens], self.end[closes]


def _carried_over(legs: Legs, rotations: Int64Array, start: int, end: int) -> Legs:
    """Each leg in every period that it touches. A run may begin in a later one than its block's."""
    period = end - start
    first = (legs.start - start) // period
    pieces = np.maximum((legs.end - 1 - start) // period - first, 0) + 1
    legs = legs.take(np.repeat(np.arange(len(pieces)), pieces))
    carried = np.arange(pieces.sum()) - np.repeat(pieces.cumsum() - pieces, pieces)
    later = np.repeat(first, pieces) + carried
    legs = legs._replace(
        vehicle=vehicle_after(rotations, legs.vehicle, later),
        start=legs.start - later * period,
        end=legs.end - later * period,
        carried=carried,
    )
    return legs.take(np.lexsort((legs.start, legs.vehicle)))


def _with_periods(legs: Legs, rotations: Int64Array, start: int, end: int) -> Legs:
    vehicle = np.arange(1, rotations[-1] + 1)
    # A vehicle with no legs stands where the next of its rotation begins.
    rotation, first = rotations.searchsorted(vehicle), legs.vehicle.searchsorted(rotations + 1)
    opener = legs.vehicle.searchsorted(vehicle)
    opener = np.where(opener < first[rotation], opener, first[rotation - 1])
    has_left = (legs.vehicle[opener] == vehicle) & (legs.start[opener] <= start)
    place = np.where(has_left, UNDER_WAY, legs.origin[opener])
    ends = place, place[vehicle_after(rotations, vehicle, 1) - 1]
    periods = (vehicle, legs.pool[opener], PERIOD, legs.trip[opener], *ends, start, end, False, 0)
    legs = Legs._make(stacked(periods, legs))
    return legs.take(np.argsort(legs.vehicle, kind="stable"))


def vehicle_after(
    rotations: Int64Array, vehicle: Int64Array, periods: Int64Array | int
) -> Int64Array:
    """Whose block each vehicle runs so many periods later."""
    rotation = rotations.searchsorted(vehicle)
    first, size = rotations[rotation - 1] + 1, np.diff(rotations)[rotation - 1]
    after: Int64Array = first + (vehicle - first + periods) % size
    return after


def choose_legs(plan: Plan, window: Window) -> tuple[Legs, Legs]:
    """Those of the window's pool, and those of its vehicles in that pool."""
    window.forbid("node", subject="a timetable")
    pool, names = Legs.of(plan), plan.day.pool.names
    if window.pool is not None:
        if window.pool not in names:
            raise refusal("pool", "There is no such pool. Use a name from the fleet's `pools`.")
        pool = pool.take(pool.pool == names.index(window.pool))
    shown = pool.of_vehicles(*window.vehicles) if window.vehicles else pool
    if pool.vehicles and not shown.vehicles:
        span = f"{pool.vehicles[0]}-{pool.vehicles[-1]}"
        raise refusal("vehicles", f"There are no such vehicles. Choose among {span}.")
    return pool, shown
