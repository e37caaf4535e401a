"""The best plan where each pool has at most one depot, which is a flow."""

from collections.abc import Callable
from typing import NamedTuple

from app.errors import UnprovenError
from app.fleet.cheapest import Round, cheapest
from app.fleet.cost_network import cost_network
from app.fleet.day import Day
from app.fleet.handout import hand_out
from app.fleet.limits import require_few_rides
from app.fleet.lines import Layout
from app.fleet.measures import Weights
from app.fleet.plan import Prices
from app.fleet.rounds import Rounds
from app.fleet.vehicles import Fewest, movements_of
from app.flow.arrays import Int64Array


class Found(NamedTuple):
    rounds: Rounds
    home: Int64Array  # by vehicle
    prices: Prices | None = None


def best_plan(
    day: Day,
    layout: Layout,
    fewest: Fewest,
    weights: Weights,
    report: Callable[[Round], None] | None = None,
) -> Found:
    network = cost_network(day, layout, weights)
    best = cheapest(day, network, fewest, report=report)
    if best is None:
        raise UnprovenError("No flow was found that keeps to the cut, though one is known.")
    return Found(*hand_out(network, best.riding, best.arcs, best.flow), best.prices)


def any_fewest(day: Day, layout: Layout, fewest: Fewest) -> Found:
    """The minimum flow as it stands, for a day with no depots."""
    network, moves = (
        cost_network(day, layout, Weights(None, 0, 0, 0)),
        movements_of(day, layout, fewest),
    )
    require_few_rides(day, moves.riding, layout.most)
    links = network.links(network.linkings[0], *moves.links)
    return Found(*hand_out(network, moves.riding, links, moves.amount))
