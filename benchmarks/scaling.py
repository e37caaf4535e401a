"""The workloads through HTTP: the time a user waits, the solver's memory, and how both grow."""

import json
import random
import statistics
from collections.abc import Iterator
from typing import Any

import typer

from benchmarks.measure import memory, print_machine, print_table, reset_peak, running, timed
from benchmarks.workloads import FAMILIES
from tests.support.networks import PAPER


def measure(family: str, scale: float, seed: int) -> dict[str, float]:
    body = json.dumps(FAMILIES[family](random.Random(seed), scale)).encode()
    with running(max_body_bytes=2**31) as server:
        server.solve(PAPER)
        [solver] = server.solvers()
        idle = reset_peak(solver.pid)
        post, stored = timed(lambda: server.http.post("/networks", content=body).raise_for_status())
        network_id = stored.json()["id"]
        jobs = [
            timed(lambda: server.job(server.submit(network_id=network_id), 290)) for _ in range(3)
        ]
        get, response = timed(server.http.get, f"/jobs/{jobs[0].value['id']}/result")
        result = response.raise_for_status().json()
        return {
            "value": result["value"],
            "copies": result["stats"]["arcs"],
            "post": post,
            "job": statistics.median(job.seconds for job in jobs),
            "get": get,
            "memory": memory(solver.pid) - idle,
        }


def main(scale: float = 1, factor: float = 3, seed: int = 1) -> None:
    """Each family at `scale`, and unless `factor` is 0 at that many times the size. Linux only."""

    def rows() -> Iterator[list[Any]]:
        for family in FAMILIES:
            small = measure(family, scale, seed)
            growth = ["", ""]
            if factor:
                large = measure(family, scale * factor, seed)
                growth = [f"{large[key] / small[key]:.1f}" for key in ("memory", "job")]
            times = (f"{small[key]:.2f}" for key in ("post", "job", "get"))
            per_copy = round(small["memory"] / small["copies"])
            yield [family, small["value"], f"{small['copies']:,}", *times, per_copy, *growth]

    print_machine()
    header = ["Family", "value", "copies", "post, s", "job, s", "download, s", "bytes a copy"]
    print_table([*header, f"memory at {factor:g}x", f"job at {factor:g}x"], rows())


if __name__ == "__main__":
    typer.run(main)
