"""A real `minflow serve` on loopback."""

import os
import socket
import subprocess
import sys
import time

import httpx
import psutil


def until(condition, seconds=120):
    """Poll until `condition` returns something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Server:
    def __init__(self, folder, command=(sys.executable, "-m", "app"), **settings):
        self.folder, self.command = folder, command
        self.settings = {"database_url": f"sqlite:///{folder}/minflow.db", **settings}

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        settings = {f"MINFLOW_{key.upper()}": str(value) for key, value in self.settings.items()}
        self.log = self.folder / f"server-{self.port}.log"
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.command, "serve", "--port", str(self.port)],
                env=os.environ | settings,
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=300, trust_env=False)
        until(self._answers)
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return self.http.get("/health").is_success
        except httpx.TransportError:
            return False

    def stop(self):
        self.http.close()
        self.process.terminate()
        self.process.wait(60)

    def solvers(self):
        children = psutil.Process(self.process.pid).children()
        return [c for c in children if not has_ended(c) and c.name() == "minflow-solver"]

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
