"""The rules of a network that only show once its profiles are laid side by side."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from app.errors import MAX_FAULTS, Fault, InvalidInputError, TooManyCopiesError
from app.flow.arrays import IndexArray, Int64Array
from app.flow.network import MAX_COST_TOTAL, MAX_LOWER_TOTAL, Network, Runs, stamp


def validate(network: Network) -> None:
    """Raise `InvalidInputError` unless the bounds, departures and totals of `network` agree."""
    arcs, waiting = network.arc_runs(), network.waiting_runs()
    network.count_copies(arcs)
    faults = chain(
        _crossed_bounds("arcs", arcs),
        _crossed_bounds("waiting", waiting),
        _late_arrivals(network, arcs),
        _excessive_total(arcs, waiting),
        _excessive_costs(arcs, waiting),
    )
    if found := list(islice(faults, MAX_FAULTS)):
        raise InvalidInputError(found)


def cautions(network: Network) -> list[str]:
    """What is valid, but seldom meant."""
    arcs = network.arcs
    never = ~arcs.scheduled & (arcs.transit.initial > network.horizon)
    if never.any():
        runs = network.arc_runs(only_times=True)
        never[runs.arc[runs.length > 0]] = False
    if not never.any():
        return []
    return [
        f"{never.sum():,} of the arcs, arcs[{never.argmax()}] first, never exist: they would "
        f"arrive after the horizon {network.horizon}. Their bounds play no part."
    ]


def require_size(copy_count: int, limit: int) -> None:
    """Raise `TooManyCopiesError` if an expansion of `copy_count` copies is past `limit`."""
    if copy_count > limit:
        message = (
            f"The network expands to {copy_count:,} copies of its arcs and the limit is "
            f"{limit:,}. Give the arcs `departures`, use a coarser unit of time, or raise "
            "MINFLOW_MAX_COPIES."
        )
        raise TooManyCopiesError([Fault("horizon", message)])


def _first_of_each_arc(runs: Runs, faulty: Int64Array) -> Int64Array:
    return faulty[np.unique(runs.arc[faulty], return_index=True)[1]]


def _crossed_bounds(field: str, runs: Runs) -> Iterator[Fault]:
    for run in _first_of_each_arc(runs, np.flatnonzero(runs.lower > runs.upper)):
        yield Fault(
            f"{field}[{runs.arc[run]}].upper",
            f"At time {runs.start[run]} the lower bound {runs.lower[run]} is above the upper "
            f"bound {runs.upper[run]}. Raise `upper` or reduce `lower`.",
        )


def _late_arrivals(network: Network, runs: Runs) -> Iterator[Fault]:
    late = np.flatnonzero(runs.length == 0)
    late = _first_of_each_arc(runs, late[network.arcs.scheduled[runs.arc[late]]])
    arc, start = runs.arc[late], runs.start[late]
    arrivals = start + network.arcs.transit.at(arc, stamp(arc, start))
    for run, arrive in zip(late, arrivals, strict=True):
        position = run - np.searchsorted(runs.arc, runs.arc[run])
        yield Fault(
            f"arcs[{runs.arc[run]}].departures[{position}]",
            f"The departure at {runs.start[run]} arrives at {arrive}, after the horizon "
            f"{network.horizon}. Remove it or raise `horizon`.",
        )


def _total(amounts: Int64Array, copies: IndexArray) -> float:
    """Sums of whole floats are exact below 2^53, and rounding never brings one back under it."""
    return float(np.einsum("i,i", amounts, copies, dtype=np.float64))


def _excessive_total(*all_runs: Runs) -> Iterator[Fault]:
    total = sum(_total(runs.lower, runs.length) for runs in all_runs)
    if total > MAX_LOWER_TOTAL:
        yield Fault(
            "arcs",
            f"The lower bounds of all copies, waiting included, add up to {total:.3g} and must "
            "stay below 2^53 (about 9e15). Count in larger units.",
        )


def _excessive_costs(*all_runs: Runs) -> Iterator[Fault]:
    total = sum(_total(runs.cost, runs.length) for runs in all_runs if len(runs.cost))
    if total > MAX_COST_TOTAL:
        yield Fault(
            "arcs",
            f"The costs of all copies, waiting included, add up to {total:.3g} and must stay "
            "below 2^53 (about 9e15). Count in larger units.",
        )
