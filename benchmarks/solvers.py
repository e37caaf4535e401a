"""Minflow beside other flow libraries: the same arrays, in one run, taking turns."""

import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import numpy as np
import typer

from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.bipartition import Bipartition
from app.flow.checker import check_optimum
from app.flow.expansion import expand
from app.flow.network import Network
from app.flow.static import Optimum, StaticNetwork
from app.settings import Settings
from app.store import queries
from app.store.database import Database
from app.store.migrate import migrate
from app.store.packing import pack
from app.store.tables import JobRow
from benchmarks.measure import Timing, print_machine, print_table, race, seconds, timed, workload
from benchmarks.peers import PEERS, SLOW_PEERS, Solver
from benchmarks.shapes import SHAPES
from benchmarks.workloads import FAMILIES

AROUND = "expand, check and store"
Results = dict[str, dict[str, Timing | str]]


def ours(network: Network, algorithm: str) -> Timing:
    result = solver.solve(network, ALGORITHMS[algorithm])
    return Timing(result.stats.seconds["solve"], result.value)


def around_the_solve(network: Network) -> Timing:
    result = solver.solve(network, ALGORITHMS["auto"])
    with TemporaryDirectory() as folder:
        database = Database(Settings(database_url=f"sqlite:///{Path(folder, 'benchmark.db')}"))
        migrate(database)

        def store() -> None:
            job = queries.Prepared({"algorithm": "auto"}, {"result": pack(result)})
            with database.writing() as session:
                queries.add(session, JobRow, job)

        storing = timed(store).seconds
    stages = result.stats.seconds
    return Timing(stages["expand"] + stages["verify"] + storing, result.value)


def on_arrays(static: StaticNetwork) -> Timing:
    elapsed, (answer, _) = timed(ALGORITHMS["auto"].solve, static, None)
    assert isinstance(answer, Optimum)
    return Timing(elapsed, check_optimum(static, answer))


def peers_on(static: StaticNetwork, peers: dict[str, Solver]) -> dict[str, Callable[[], Timing]]:
    return {name: partial(timed, peer, static) for name, peer in peers.items()}


def report(title: str, results: Results, cap: float) -> None:
    names = dict.fromkeys(name for column in results.values() for name in column)
    rows = [[name, *(seconds(c.get(name, "")) for c in results.values())] for name in names]
    ratios = []
    for column in results.values():
        times = {name: t.seconds for name, t in column.items() if isinstance(t, Timing)}
        peers = [times[name] for name in PEERS | SLOW_PEERS if name in times]
        ratios.append(min(peers, default=cap) / times.get("auto", cap))
    rows.append(["fastest peer / auto", *(f"{ratio:.1f}" for ratio in ratios)])
    print_table([title, *results], rows)
    print(f"\nGeometric mean of the last row: {statistics.geometric_mean(ratios):.1f}", flush=True)


def main(
    scale: float = 1,
    seed: int = 1,
    repeats: int = 5,
    cap: Annotated[float, typer.Option(help="Seconds after which a run is stopped.")] = 20,
    small: Annotated[float, typer.Option(help="The scale for the slow peers; 0 skips it.")] = 0.02,
    shapes: Annotated[int, typer.Option(help="The awkward shapes' size; 0 skips them.")] = 10**6,
    every_algorithm: bool = False,
    peer: Annotated[list[str] | None, typer.Option(help="Only these peers.")] = None,
) -> None:
    """Median seconds from the arrays of copies to the answer. All values are asserted equal."""
    print_machine()
    algorithms = list(ALGORITHMS) if every_algorithm else ["auto", "bipartite-fifo"]
    peers = {name: PEERS[name] for name in peer or PEERS}
    for name in algorithms:
        for wide in (False, True):
            solver.prepare(ALGORITHMS[name], wide)

    for size, rivals in ((scale, peers), (small, peers | SLOW_PEERS))[: 2 if small else 1]:
        results: Results = {}
        for family in FAMILIES:
            network = workload(family, size, seed)
            two_sided = Bipartition(network).exists
            fitting = [a for a in algorithms if two_sided or not ALGORITHMS[a].bipartite_only]
            contenders = {name: partial(ours, network, name) for name in fitting}
            contenders[AROUND] = partial(around_the_solve, network)
            static = expand(network)[0].static
            results[family] = race(contenders | peers_on(static, rivals), repeats, cap)
        report(f"Scale {size:g}", results, cap)

    if shapes:
        results = {}
        rivals = {name: peers[name] for name in peers if name.startswith(("OR", "pseudoflow"))}
        for name, shape in SHAPES.items():
            static = shape(np.random.default_rng(seed), shapes)
            field = {"auto": partial(on_arrays, static)} | peers_on(static, rivals)
            results[name] = race(field, repeats, cap)
        report(f"Size {shapes:,}", results, cap)


if __name__ == "__main__":
    typer.run(main)
