"""Minflow beside other flow libraries: the same arrays, in one run, taking turns."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

import numpy as np
import typer

from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.bipartition import Bipartition
from app.flow.checker import check_optimum
from app.flow.expansion import expand
from app.flow.network import Network
from app.flow.objectives import optimise
from app.flow.static import Optimum, StaticNetwork
from app.settings import Settings
from app.store import queries
from app.store.database import Database
from app.store.migrate import migrate
from app.store.packing import pack
from app.store.tables import JobRow
from benchmarks.cost_peers import lemon_library
from benchmarks.measure import Timing, print_machine, print_table, race, seconds, timed, workload
from benchmarks.peers import ALL_PEERS, PEERS, Solver
from benchmarks.shapes import SHAPES, Shape
from benchmarks.structures import STRUCTURES
from benchmarks.workloads import FAMILIES

AROUND = "expand, check and store"
Networks = Literal["workloads", "structures", "shapes"]
Field = dict[str, Callable[[], Timing]]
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
    elapsed, (best, _) = timed(optimise, static, None, "minimum", ALGORITHMS["auto"], None)
    return Timing(elapsed, check_optimum(static, Optimum(best.flow, best.source_side)))


def peers_on(static: StaticNetwork, peers: dict[str, Solver]) -> Field:
    return {name: partial(timed, peer, static) for name, peer in peers.items()}


def report(title: str, results: Results, cap: float) -> None:
    names = dict.fromkeys(name for column in results.values() for name in column)
    rows = [[name, *(seconds(c.get(name, "")) for c in results.values())] for name in names]
    ratios = []
    for column in results.values():
        times = {name: t.seconds for name, t in column.items() if isinstance(t, Timing)}
        peers = [times[name] for name in ALL_PEERS if name in times]
        ratios.append(min(peers, default=cap) / times.get("auto", cap))
    rows.append(["fastest peer / auto", *(f"{ratio:.1f}" for ratio in ratios)])
    print_table([title, *results], rows)
    print(f"\nGeometric mean of the last row: {statistics.geometric_mean(ratios):.1f}", flush=True)


def on_workloads(
    scale: float, seed: int, algorithms: list[str], peers: dict[str, Solver]
) -> Iterator[tuple[str, Field]]:
    for family in FAMILIES:
        network = workload(family, scale, seed)
        two_sided = Bipartition(network).exists
        fitting = [a for a in algorithms if two_sided or not ALGORITHMS[a].bipartite_only]
        field = {name: partial(ours, network, name) for name in fitting}
        field[AROUND] = partial(around_the_solve, network)
        yield family, field | peers_on(expand(network)[0].static, peers)


def on_generated(
    generators: dict[str, Shape], size: int, seed: int, peers: dict[str, Solver]
) -> Iterator[tuple[str, Field]]:
    for name, generate in generators.items():
        static = generate(np.random.default_rng(seed), size)
        yield name, {"auto": partial(on_arrays, static)} | peers_on(static, peers)


def main(
    networks: Annotated[Networks, typer.Argument()] = "workloads",
    scale: Annotated[float, typer.Option(help="At 1, one to two million copies.")] = 1,
    seed: int = 1,
    repeats: int = 3,
    cap: Annotated[float, typer.Option(help="Seconds after which a run is stopped.")] = 5,
    every_algorithm: Annotated[bool, typer.Option(help="On the workloads.")] = False,
    every_peer: Annotated[bool, typer.Option(help="The slow ones too.")] = False,
    peer: Annotated[list[str] | None, typer.Option(help="Only these peers.")] = None,
) -> None:
    """Median seconds from the arrays of copies to the answer. All values are asserted equal."""
    print_machine()
    algorithms = list(ALGORITHMS) if every_algorithm else ["auto"]
    peers = {name: ALL_PEERS[name] for name in peer or (ALL_PEERS if every_peer else PEERS)}
    for name in algorithms:
        for wide in (False, True):
            solver.prepare(ALGORITHMS[name], wide)
    if "LEMON" in peers:
        lemon_library()

    if networks == "workloads":
        title, fields = f"Scale {scale:g}", on_workloads(scale, seed, algorithms, peers)
    else:
        size, generators = int(scale * 10**6), SHAPES if networks == "shapes" else STRUCTURES
        title, fields = f"Size {size:,}", on_generated(generators, size, seed, peers)
    report(title, {name: race(field, repeats, cap) for name, field in fields}, cap)


if __name__ == "__main__":
    typer.run(main)
