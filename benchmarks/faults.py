"""Kills real servers and workers at random moments, and checks that no accepted job is lost."""

import random
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import httpx
import typer

import app
from benchmarks.workloads import FAMILIES
from tests.support.networks import PAPER
from tests.support.postgres import Cluster
from tests.support.server import Server, Worker, has_ended, until

_MOST_UNFINISHED = 6


class Client(threading.Thread):
    """Keeps a few jobs in the queue. A post that gets no answer is sent again, with its key."""

    def __init__(self, server: Server, rng: random.Random) -> None:
        super().__init__(daemon=True)
        self.http = httpx.Client(base_url=server.url, timeout=30, trust_env=False)
        self.rng, self.done, self.accepted = rng, threading.Event(), dict[str, int]()
        networks = [
            PAPER,
            *(family(rng, 0.15) for family in map(FAMILIES.get, ("bipartite", "patrol"))),
        ]
        self.cases = [(network, app.solve(network)["value"]) for network in networks]

    def run(self) -> None:
        while not self.done.is_set():
            network, value = self.rng.choice(self.cases)
            key = {"Idempotency-Key": str(len(self.accepted))}
            job = self.insist("POST", "/solve", json={"network": network}, headers=key)
            self.accepted[job["id"]] = value
            while len(self.insist("GET", "/jobs?status=queued")["items"]) > _MOST_UNFINISHED:
                time.sleep(0.05)

    def insist(self, method: str, url: str, **request: Any) -> Any:
        while True:
            try:
                return self.http.request(method, url, **request).raise_for_status().json()
            except httpx.TransportError:
                time.sleep(0.05)


def survive(folder: Path, settings: dict[str, Any], kills: int, seed: int) -> tuple[int, int]:
    """How many jobs were accepted and how many attempts repeated. Asserts that all is well."""
    rng = random.Random(seed)
    with ExitStack() as stack:
        server = stack.enter_context(Server(folder, **settings))
        processes = [server]
        if "database_url" in settings:
            processes.append(stack.enter_context(Worker(folder, **settings)))
        server.solve(PAPER)
        client = Client(server, random.Random(seed))
        client.start()
        for _ in range(kills):
            victim = rng.choice(processes)
            if rng.random() < 0.8:  # Otherwise it may still be starting.
                lines = victim.log.read_text().count("job started")
                until(lambda v=victim, n=lines: v.log.read_text().count("job started") > n)
            time.sleep(rng.uniform(0, 0.6))
            children = victim.children()
            victim.kill()
            until(lambda orphans=children: all(map(has_ended, orphans)))
            victim.spawn()
        assert client.is_alive(), "A request failed."
        client.done.set()
        client.join()

        for job_id, value in client.accepted.items():
            job = server.job(job_id, wait=120)
            assert (job["status"], job["value"]) == ("succeeded", value), job
            result = server.http.get(f"/jobs/{job_id}/result").raise_for_status().json()
            assert result["value"] == result["cut"]["capacity"] == value
        assert len(_all_jobs(server)) == 1 + len(client.accepted), "A job was made twice."

    events = [event for process in processes for event in process.events()]
    ends = [
        e["job_id"] for e in events if e["message"] == "job ended" and e["outcome"] == "optimal"
    ]
    assert len(ends) == len(set(ends)), "A job was finished twice."
    starts = [event for event in events if event["message"] == "job started"]
    return len(client.accepted), sum(event["attempt"] > 1 for event in starts)


def _all_jobs(server: Server) -> list[Any]:
    page = server.http.get("/jobs").json()
    jobs = page["items"]
    while page["next"]:
        page = server.http.get("/jobs", params={"cursor": page["next"]}).json()
        jobs += page["items"]
    return jobs


def main(kills: int = 50, seed: int = 1, postgres: bool = False) -> None:
    with TemporaryDirectory() as folder, ExitStack() as stack:
        settings = {}
        if postgres:
            url = stack.enter_context(Cluster()).new_database()
            settings = {"database_url": url, "stalled_seconds": 3}
        jobs, repeated = survive(Path(folder), settings, kills, seed)
    print(f"{kills} kills, {jobs} jobs, {repeated} attempts repeated: none lost, stuck or wrong.")


if __name__ == "__main__":
    typer.run(main)
