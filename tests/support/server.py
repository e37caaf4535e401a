"""A real `minflow serve` on loopback."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time

import httpx
import psutil


def until(condition, seconds=120):
    """Poll until `condition` returns something true, and return that."""
    began = time.monotonic()
    while not (found := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, "the condition never came true"
        time.sleep(min(0.02 + waited / 20, 0.1))  # Each poll takes time from what is awaited.
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Worker:
    """A `minflow worker`, and what a server has in common with one."""

    def __init__(self, folder, command=(sys.executable, "-m", "app"), **settings):
        self.folder, self.command = folder, command
        self.settings = {"database_url": f"sqlite:///{folder}/minflow.db", **settings}
        self.log = folder / f"minflow-{secrets.token_hex(4)}.log"

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        return self.spawn()

    def spawn(self):
        """Start the process, without waiting for it."""
        settings = {f"MINFLOW_{key.upper()}": str(value) for key, value in self.settings.items()}
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.command, *self._arguments()],
                env=os.environ | settings,
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )
        return self

    def _arguments(self):
        return ["worker"]

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def children(self):
        return [c for c in psutil.Process(self.process.pid).children() if not has_ended(c)]

    def solvers(self):
        """Linux only: elsewhere a process cannot name itself."""
        return [child for child in self.children() if child.name() == "minflow-solver"]

    def events(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]


class Server(Worker):
    port = None

    def start(self):
        return self.spawn().ready()

    def _arguments(self):
        if self.port is None:
            with socket.create_server(("127.0.0.1", 0)) as free:
                self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=300, trust_env=False)
        return ["serve", "--port", str(self.port)]

    def ready(self):
        until(self._answers)
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return self.http.get("/health")
        except httpx.TransportError:
            return False

    def stop(self):
        super().stop()
        self.http.close()

    def submit(self, network=None, **fields):
        response = self.http.post("/solve", json={"network": network, **fields})
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, wait=0):
        return self.http.get(f"/jobs/{job_id}", params={"wait": wait}).raise_for_status().json()

    def solve(self, network=None, **fields):
        job = self.job(self.submit(network, **fields), wait=240)
        assert job["status"] == "succeeded", job
        return self.http.get(f"/jobs/{job['id']}/result").raise_for_status().json()


def problem(response, status, code):
    """Assert that `response` is this problem document, and return it."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert (document["status"], document["code"]) == (status, code)
    assert document["title"]
    assert document["detail"]
    return document
