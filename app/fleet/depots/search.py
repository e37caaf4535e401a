"""The search for a plan with several depots to a pool. It ends as soon as the bound is met.

1. One flow, in which a vehicle may change its depot, gives a bound, and rounds to house and mend.
2. A `blend` raises the bound, and settles on a depot for each trip.
3. HiGHS solves the linear program if that is small, and the integer one on the moves of least
   slack, more and more of them. Once it has had all that could better the plan, the search ends.
"""

from time import monotonic
from typing import NamedTuple

import numpy as np

from app.errors import NoPlanError, UnprovenError
from app.fleet.cheapest import cheapest
from app.fleet.cost_network import CostNetwork, cost_network
from app.fleet.day import Day
from app.fleet.depots.annealing import Annealing
from app.fleet.depots.blend import Blend
from app.fleet.depots.exchange import mend
from app.fleet.depots.graph import Graph, graph_of
from app.fleet.depots.homes import Tariff, house
from app.fleet.depots.record import Record
from app.fleet.depots.widening import Widening
from app.fleet.exact import Found
from app.fleet.handout import hand_out
from app.fleet.lines import Layout, lay_out
from app.fleet.measures import Weights, weights_of
from app.fleet.rounds import Housed
from app.fleet.vehicles import Cut, Fewest
from app.fleet.watch import Watch

_TRIES = 3  # to settle a blend, which often ends with a vehicle too many, before HiGHS has its turn


class Searched(NamedTuple):
    found: Found | None  # None if there is no plan
    is_through: bool  # HiGHS has ruled out every better plan, which no certificate shows.


def prepare(day: Day) -> None:
    """Compile or load the kernels, on a small day."""
    graph = Graph(day, cost_network(day, lay_out(day, 100), weights_of(day)), [])
    Blend(graph, graph.no_charges).spread(1.0, 1, 1.0)


def search(
    day: Day, layout: Layout, fewest: Fewest, weights: Weights, seconds: float, watch: Watch
) -> Searched:
    """The first plan is made however short the time is."""
    began = monotonic()
    network = cost_network(day, layout, weights)
    relaxed = cheapest(day, network, fewest, balanced=True) or cheapest(day, network, fewest)
    if relaxed is None:
        raise UnprovenError("No flow was found that keeps to the cut, though one is known.")
    tariff = Tariff.of(day, weights, float(relaxed.flow @ relaxed.arcs.cost.astype(float)))
    record = Record(tariff, fewest.result.value or 0, (began, began + seconds), watch)
    record.offer_prices(relaxed.prices)
    first = house(tariff, hand_out(network, relaxed.riding, relaxed.arcs, relaxed.flow)[0])
    record.offer_plan(first)
    is_through = _improve(record, first, network, fewest.cut, layout.most)
    record.report()
    if not (record.best or is_through):
        raise NoPlanError
    return Searched(record.best and Found(*record.best, record.prices), is_through)


def _improve(
    record: Record, latest: Housed | None, network: CostNetwork, cut: Cut, most: int
) -> bool:
    """Returns whether HiGHS is through. `latest` need not be legal."""
    rng = np.random.default_rng(0)
    if latest and (record.goes_on() or not record.best):
        latest = mend(record, latest, most, rng)
    if not (record.goes_on() and (graph := graph_of(record.tariff.day, network))):
        while (latest := record.best or latest) and record.goes_on():
            latest = mend(record, latest, most, rng)
        return False

    annealing, widening = (
        Annealing(record, graph, network.inside(cut), rng),
        Widening(record, graph),
    )
    while record.goes_on():
        for _ in range(_TRIES):
            if not (settled := record.goes_on() and annealing.settle(most)):
                break
            settled = mend(record, settled, most, rng)
            annealing.cool()
            if record.is_a_rival(settled):
                break
        if record.goes_on() and widening.step():
            return True
        if (latest := record.best or latest) and record.goes_on():
            latest = mend(record, latest, most, rng)
    return False
