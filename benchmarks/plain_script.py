"""What a capable user would write without Minflow: read the file, expand it, call OR-Tools.

    plain_script.py network.json

It trusts the file to be valid and feasible, and finds the minimum's value alone, by the one
maximum flow that `peers.py` describes. It checks nothing, and gives no flow and no proof.
"""

import json
import sys
from collections import defaultdict
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from ortools.graph.python import max_flow
from scipy import sparse

NO_BOUND = 2**50


def values_at(profile: Any, times: np.ndarray) -> np.ndarray:
    if isinstance(profile, dict):
        starts, values = np.array(profile["steps"]).T
        return values[starts.searchsorted(times, "right") - 1]
    if isinstance(profile, list):
        return np.array(profile)
    return np.full(len(times), NO_BOUND if profile is None else profile)


def static_copies(arcs: list[Any], number: dict[Any, int]) -> list[np.ndarray]:
    return [
        np.array([number[arc["from"]] for arc in arcs]),
        np.array([number[arc["to"]] for arc in arcs]),
        np.array([arc.get("lower", 0) for arc in arcs]),
        np.array([arc.get("upper", NO_BOUND) for arc in arcs]),
    ]


def timed_copies(network: Any, number: dict[Any, int]) -> list[np.ndarray]:
    """The copy of node v at time t is v * periods + t."""
    periods, parts = network["horizon"] + 1, []
    for arc in network["arcs"]:
        times = np.array(arc["departures"], int) if "departures" in arc else np.arange(periods)
        arrivals = times + values_at(arc.get("transit", 0), times)
        tail, head = number[arc["from"]] * periods + times, number[arc["to"]] * periods + arrivals
        bounds = values_at(arc.get("lower", 0), times), values_at(arc.get("upper"), times)
        in_time = arrivals < periods
        parts.append([column[in_time] for column in (tail, head, *bounds)])
    if network.get("waiting"):
        tail = np.arange(len(number) * periods).reshape(-1, periods)[:, :-1].ravel()
        parts.append([tail, tail + 1, np.zeros_like(tail), np.full_like(tail, NO_BOUND)])
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def reached(tail: np.ndarray, head: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    ends = np.append(tail, np.full(len(starts), size)), np.append(head, starts)
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), (size + 1, size + 1))
    found = np.zeros(size + 1, bool)
    found[sparse.csgraph.breadth_first_order(graph, size, return_predecessors=False)] = True
    return found


def minimum(file: Path) -> int:
    network, number = json.loads(file.read_bytes()), defaultdict(count().__next__)
    periods = network.get("horizon", 0) + 1
    copies = (
        timed_copies(network, number) if periods > 1 else static_copies(network["arcs"], number)
    )
    size = len(number) * periods
    if periods > 1:  # Copies on no walk from the source to the sink are dropped.
        source, sink = (
            number[network[end]] * periods + np.arange(periods) for end in ("source", "sink")
        )
        tail, head = copies[:2]
        kept = reached(tail, head, source, size)[tail] & reached(head, tail, sink, size)[head]
        copies = [column[kept] for column in copies]

    tail, head, lower, upper = copies
    excess = (np.bincount(head, lower, size) - np.bincount(tail, lower, size)).astype(int)
    over, under = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    surplus, solver = int(excess[over].sum()), max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(tail, head, np.minimum(upper - lower, surplus))
    solver.add_arcs_with_capacity(np.full(len(over), size), over, excess[over])
    solver.add_arcs_with_capacity(under, np.full(len(under), size + 1), -excess[under])
    solver.solve(size, size + 1)
    return surplus - solver.optimal_flow()


if __name__ == "__main__":
    print(minimum(Path(sys.argv[1])))
