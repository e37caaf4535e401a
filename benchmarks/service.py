"""The service under load: responsiveness, memory while serving, throughput, and a second worker."""

import json
import multiprocessing
import random
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from multiprocessing.connection import Connection
from typing import Any

import typer

from benchmarks.measure import memory, print_machine, print_table, reset_peak, running, timed
from benchmarks.workloads import FAMILIES
from tests.support.networks import PAPER
from tests.support.postgres import Cluster
from tests.support.server import Worker

Row = tuple[str, str]


def call(connection: HTTPConnection, path: str, body: bytes | None = None) -> Any:
    """The standard library's client leaves more of the machine to the server than others do."""
    connection.request("POST" if body else "GET", path, body)
    response = connection.getresponse()
    assert response.status < 300, response.read()
    return json.loads(response.read())


def probe_health(port: int, pipe: Connection) -> None:
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        waits = []
        while not pipe.poll(0.005):
            waits.append(timed(call, connection, "/health").seconds)
    pipe.send(waits)


def responsiveness() -> Iterator[Row]:
    body = json.dumps(FAMILIES["cover"](random.Random(1), 1)).encode()
    with running() as server:
        server.solve(PAPER)
        ours, theirs = multiprocessing.Pipe()
        multiprocessing.Process(
            target=probe_health, args=(server.port, theirs), daemon=True
        ).start()
        network_id = server.http.post("/networks", content=body).json()["id"]
        job = server.job(server.submit(network_id=network_id), 290)
        idle = reset_peak(server.process.pid)
        size = len(server.http.get(f"/jobs/{job['id']}/result").raise_for_status().content)
        added = memory(server.process.pid) - idle
        ours.send("stop")
        worst = statistics.quantiles(ours.recv(), n=100, method="inclusive")[-1]
    yield (
        "`GET /health` while `cover` is posted, solved and fetched: 99th percentile",
        f"{worst * 1000:.0f} ms",
    )
    yield f"Memory that serving its {size / 1e6:.0f} MB result adds", f"{added / 1e6:.0f} MB"


def throughput(clients: int, jobs: int, whole: bool) -> Iterator[Row]:
    """If `whole`, each job also brings its own network, and its result is fetched."""

    def client(count: int) -> None:
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            for _ in range(count):
                job = call(connection, "/solve", body)
                assert call(connection, f"/jobs/{job['id']}?wait=60")["value"] == 14
                assert not whole or call(connection, f"/jobs/{job['id']}/result")["value"] == 14

    with running() as server, ThreadPoolExecutor(clients) as pool:
        stored = server.job(server.submit(PAPER), 290)["network_id"]
        body = json.dumps({"network": PAPER} if whole else {"network_id": stored}).encode()
        shares = [len(range(each, jobs, clients)) for each in range(clients)]
        seconds = timed(lambda: list(pool.map(client, shares))).seconds
    what = f"{clients} clients post and await {jobs:,} solves of the paper's example on SQLite"
    if whole:
        what = "The same, each with the network inside it and its result fetched"
    yield what, f"{jobs / seconds:.0f} a second"


@contextmanager
def deployment(workers: int, cluster: Cluster | None) -> Iterator[Callable[[], float]]:
    """Gives a function that times a batch of long jobs on this many workers."""
    with ExitStack() as stack:
        if cluster:
            url = cluster.new_database()
            server = stack.enter_context(running(database_url=url, workers=0))
            for _ in range(workers):
                stack.enter_context(Worker(server.folder, database_url=url))
        else:
            server = stack.enter_context(running(workers=workers))
        stored = server.http.post(
            "/networks", json=FAMILIES["bipartite"](random.Random(1), 1)
        ).json()

        def batch() -> None:
            ids = [server.submit(network_id=stored["id"], algorithm="fifo") for _ in range(4)]
            assert {server.job(job_id, 290)["value"] for job_id in ids} == {52199}

        batch()  # so that every worker is warm
        yield lambda: timed(batch).seconds


def second_worker(postgres: bool, rounds: int = 5) -> Iterator[Row]:
    with ExitStack() as stack:
        cluster = stack.enter_context(Cluster()) if postgres else None
        one, two = (stack.enter_context(deployment(workers, cluster)) for workers in (1, 2))
        ratio = statistics.median(one() / two() for _ in range(rounds))
    name = "PostgreSQL" if postgres else "SQLite"
    yield f"Long jobs on {name}: two workers against one", f"{ratio:.2f} times as fast"


def main(clients: int = 32, jobs: int = 5000, postgres: bool = True) -> None:
    """Linux only."""
    print_machine()
    parts = [responsiveness(), *(throughput(clients, jobs, whole) for whole in (False, True))]
    parts += [second_worker(False), *[second_worker(True)] * postgres]
    print_table(["", "measured"], (row for part in parts for row in part))


if __name__ == "__main__":
    typer.run(main)
