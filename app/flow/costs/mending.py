"""Makes flow and prices agree again, after arcs were added or costs have changed.

An arc that is cheaper than the prices could be filled, but its room may be vast. So the price at
its head is lowered, and at all that follow. Then the arcs that are too dear for their flow lose it.
"""

from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.costs.dijkstra import Search, label, widen
from app.flow.costs.graph import Graph, fill_cheap_darts
from app.flow.kernel import kernel


def mend(graph: Graph, search: Search, price: Int64Array, excess: Int64Array) -> None:
    _lower_prices(graph, search, price, int(price.min()) - 1)
    price -= price[-1]
    fill_cheap_darts(graph, price, excess)  # Only those that lead back are left.


@kernel
def _lower_prices(graph: Graph, search: Search, price: Int64Array, floor: int) -> None:
    """Dijkstra's search along the arcs with room, in which the distance is the price."""
    scanned = count = entries = filled = radius = 0
    for node in range(len(price)):
        search.distance[node] = price[node] - floor
    for node in range(len(price)):
        for slot in range(graph.first[node], graph.outward[node]):
            other, found = graph.other[slot], price[node] - floor + graph.cost[slot]
            if found < search.distance[other] and not graph.dart[slot] & 1:
                count, entries, filled = label(search, other, found, radius, count, entries, filled)
    while scanned < count or filled:
        if scanned == count:
            filled, count, radius = widen(search, filled, count)
            continue
        node = search.settled[scanned]
        scanned += 1
        for slot in range(graph.first[node], graph.outward[node]):
            other, found = graph.other[slot], radius + graph.cost[slot]
            if found < search.distance[other] and not graph.dart[slot] & 1:
                count, entries, filled = label(search, other, found, radius, count, entries, filled)
    for node in range(len(price)):
        price[node], search.distance[node] = search.distance[node] + floor, UNBOUNDED
