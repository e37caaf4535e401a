"""What the benchmarks share: workloads, capped and interleaved timing, and tables."""

import multiprocessing
import os
import platform
import random
import statistics
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from app.flow.network import Network
from app.formats.networks.reader import read_network
from benchmarks.workloads import FAMILIES
from tests.support.server import Server


class Timing(NamedTuple):
    seconds: float
    value: Any


def workload(family: str, scale: float = 1, seed: int = 1) -> Network:
    return read_network(FAMILIES[family](random.Random(seed), scale))


@contextmanager
def running(**settings: Any) -> Iterator[Server]:
    with TemporaryDirectory() as folder, Server(Path(folder), **settings) as server:
        yield server


def timed(function: Callable[..., Any], *arguments: Any) -> Timing:
    start = perf_counter()
    value = function(*arguments)
    return Timing(perf_counter() - start, value)


def race(
    contenders: Mapping[str, Callable[[], Timing]], repeats: int, cap: float
) -> dict[str, Timing | str]:
    """Each contender's median time, taking turns; or why it has none, such as passing `cap`.

    Each has a forked process of its own, so that it can be stopped and starts from the same memory.
    Raises `AssertionError` unless all find the same value.
    """
    context, workers = multiprocessing.get_context("fork"), {}
    for name, contender in contenders.items():
        ours, theirs = context.Pipe()
        workers[name] = (
            context.Process(target=_contend, args=(contender, theirs), daemon=True),
            ours,
        )
        workers[name][0].start()
        theirs.close()
    runs: dict[str, list[Timing]] = {name: [] for name in contenders}
    excuses: dict[str, str] = {}
    for name in [*contenders] * repeats:
        process, pipe = workers[name]
        if name in runs:
            pipe.send(None)
            outcome = pipe.recv() if pipe.poll(cap) else f"over {cap:g}"
            if isinstance(outcome, Timing):
                runs[name].append(outcome)
            else:
                excuses[name] = outcome
                process.kill()
                del runs[name]
    for process, _ in workers.values():
        process.kill()
        process.join()
    values = {name: {run.value for run in found} for name, found in runs.items()}
    assert len(set().union(*values.values())) <= 1, f"The values differ: {values}"
    medians = {
        n: Timing(statistics.median(r.seconds for r in f), f[0].value) for n, f in runs.items()
    }
    return {name: medians.get(name) or excuses[name] for name in contenders}


def _contend(contender: Callable[[], Timing], pipe: Connection) -> None:
    while True:
        pipe.recv()
        try:
            pipe.send(contender())
        except OverflowError:
            pipe.send("overflows")


def seconds(timing: Timing | str) -> str:
    return timing if isinstance(timing, str) else f"{timing.seconds:.3f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """As Markdown, a row as soon as it is known."""
    print(f"\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def print_machine() -> None:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    processor = next(models, platform.processor())
    print(f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}")


def memory(pid: int, field: str = "VmHWM") -> int:
    """A process's peak resident bytes, or with `VmRSS` its present ones. Linux only."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))


def reset_peak(pid: int) -> int:
    """Forget the process's peak so far, and return its resident bytes."""
    Path(f"/proc/{pid}/clear_refs").write_text("5")
    return memory(pid, "VmRSS")
