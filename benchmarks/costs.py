"""The cheapest flows, beside LEMON and OR-Tools."""

import gzip
import os
import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from time import process_time

import numpy as np
import typer

from app.flow import checker, solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.arrays import Int64Array, stacked
from app.flow.choices import Objective
from app.flow.expansion import WAIT, expand
from app.flow.objectives import optimise
from app.flow.static import StaticNetwork
from app.formats.networks.reader import read_network
from benchmarks import cost_peers
from benchmarks.measure import Timing, print_machine, print_table, race
from benchmarks.workloads import FAMILIES

_AUTO = ALGORITHMS["auto"]
_NETGEN = ("netgen_8_08a.min", "netgen_8_13a.min.gz")
_PEERS = {
    "LEMON simplex": partial(cost_peers.lemon, "network_simplex"),
    "LEMON scaling": partial(cost_peers.lemon, "cost_scaling"),
    "OR-Tools": cost_peers.or_tools,
}


def netgen(path: Path) -> tuple[StaticNetwork, Int64Array]:
    """Node 0 is the source and the last the sink. Supplies are arcs with equal bounds."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    rows = [line.split() for line in data.decode().splitlines()]
    arcs, amounts = (np.array([r[1:] for r in rows if r[:1] == [k]], np.int64).T for k in "an")
    (node, supply), sink = amounts, arcs[:2].max() + 1
    ends = np.where(supply > 0, 0, node), np.where(supply > 0, node, sink)
    columns = stacked(arcs, (*ends, abs(supply), abs(supply), 0))
    tail, head, lower, upper, cost = np.array(columns)[:, np.argsort(columns[0], kind="stable")]
    nodes = np.arange(sink + 1)
    by_node = nodes == 0, nodes == sink, np.zeros(len(nodes), np.int32)
    ends = tail.astype(np.uint32), head.astype(np.uint32)
    return StaticNetwork(*ends, lower.copy(), upper.copy(), *by_node), cost.copy()


def with_costs(family: str, scale: float, seed: int, most: int) -> tuple[StaticNetwork, Int64Array]:
    """Each arc costs from 1 to `most` at all times. Waiting is free."""
    network = read_network(FAMILIES[family](random.Random(seed), scale))
    expansion, _ = expand(network)
    cost = np.random.default_rng(seed).integers(1, most + 1, len(network.arcs.tail))
    return expansion.static, np.where(expansion.arc == WAIT, 0, cost[expansion.arc])


def ours(network: StaticNetwork, cost: Int64Array, objective: Objective) -> Timing:
    start = process_time()
    best, _ = optimise(network, cost, objective, _AUTO, None)
    seconds = process_time() - start
    checker.check_flow(network, best.flow)
    return Timing(seconds, checker.check_prices(network, cost, best.priced))


def main(
    scale: float = 0.1, seed: int = 1, most_cost: int = 100, repeats: int = 3, cap: float = 20
) -> None:
    """Median processor seconds. The NETGEN files are in `data` under MINFLOW_TEST_DATA."""
    print_machine()
    solver.prepare(_AUTO, False)
    solver.prepare_objectives()
    cost_peers.lemon_library()
    ratios: dict[Objective, list[float]] = {"minimum": [], "cheapest": []}

    def instances() -> Iterator[tuple[str, tuple[StaticNetwork, Int64Array]]]:
        if folder := os.environ.get("MINFLOW_TEST_DATA"):
            yield from (
                (name.split(".")[0], netgen(Path(folder, "data", name))) for name in _NETGEN
            )
        yield from ((name, with_costs(name, scale, seed, most_cost)) for name in FAMILIES)

    def rows() -> Iterator[list[str]]:
        for name, (network, cost) in instances():
            cut = _AUTO.solve(network, None)[0].source_side
            for objective, inside in (("minimum", cut), ("cheapest", None)):
                problem = cost_peers.reduced(network, cost, inside)
                peers = {peer: partial(solve, problem) for peer, solve in _PEERS.items()}
                own = partial(ours, network, cost, objective)
                times = list(race({"Minflow": own, **peers}, repeats, cap).values())
                cells = [time if isinstance(time, str) else f"{time.seconds:.4f}" for time in times]
                finished = [time.seconds for time in times[1:] if isinstance(time, Timing)]
                if finished:  # If Minflow does not finish, the ratio is no more than this.
                    seconds = times[0].seconds if isinstance(times[0], Timing) else cap
                    ratios[objective].append(min(finished) / seconds)
                    cells.append(f"{ratios[objective][-1]:.2f}")
                yield [name, objective, f"{len(cost):,}", *cells]

    print_table(["", "objective", "copies", "Minflow", *_PEERS, "fastest peer / Minflow"], rows())
    for objective, found in ratios.items():
        print(f"Geometric mean for {objective}: {geometric_mean(found):.2f}, of {len(found)}")


if __name__ == "__main__":
    typer.run(main)
