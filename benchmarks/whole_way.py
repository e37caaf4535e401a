"""What a user waits for: storing a network, expanding it, and the whole way to its result."""

import gzip
import json
import random
import statistics
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import polars as pl
import typer
from pydantic_core import from_json, to_json

from benchmarks import plain_script
from benchmarks.measure import print_machine, print_table, running, timed
from benchmarks.workloads import FAMILIES, Json
from tests.support.server import Server


def labelled(rng: random.Random, scale: float) -> Json:
    """Only for storing: ends at random among whole numbers, names, costs and null bounds."""
    count = max(10, int(1_000_000 * scale))
    arcs = [
        {
            "from": rng.randrange(count // 4) if arc else "source",
            "to": rng.randrange(count // 4) if arc else "sink",
            "name": f"link {arc}",
            "upper": rng.choice([None, rng.randrange(1000)]),
            "cost": rng.randrange(10**6),
        }
        for arc in range(count)
    ]
    return {"source": "source", "sink": "sink", "arcs": arcs}


STORED = FAMILIES | {"labelled": labelled}


def write_forms(network: Json, folder: Path) -> None:
    """As CSV only if each arc is one row."""
    text = json.dumps(network).encode()
    (folder / "JSON").write_bytes(text)
    (folder / "indented").write_bytes(to_json(network, indent=2))
    (folder / "gzip").write_bytes(gzip.compress(text, 1))
    (folder / "CSV").unlink(missing_ok=True)
    if not any(isinstance(each, list | dict) for arc in network["arcs"] for each in arc.values()):
        pl.DataFrame(network["arcs"], strict=False).write_csv(folder / "CSV")


def medians(contenders: Mapping[str, Callable[[], float]], repeats: int) -> dict[str, float]:
    turns = [{name: each() for name, each in contenders.items()} for _ in range(repeats)]
    return {name: statistics.median(turn[name] for turn in turns) for name in contenders}


def storing(server: Server, folder: Path, horizon: int, repeats: int) -> list[str]:
    """Each form in units of `json.loads` on the JSON; the indented, on its own."""

    def post(form: str) -> float:
        data, headers = (folder / form).read_bytes(), {"content-encoding": "gzip"}
        send = partial(server.http.post, "/networks", content=data)
        if form == "CSV":
            fields = {"source": "source", "sink": "sink", "horizon": horizon}
            send = partial(server.http.post, "/networks/import", files={"file": data}, data=fields)
        seconds, response = timed(partial(send, headers=headers) if form == "gzip" else send)
        server.http.delete(response.raise_for_status().headers["location"])
        return seconds

    def loads(form: str) -> float:
        return timed(json.loads, (folder / form).read_bytes()).seconds

    forms = ("JSON", "indented", "gzip", "CSV")
    contenders = {form: partial(post, form) for form in forms if (folder / form).exists()}
    contenders |= {f"loads {form}": partial(loads, form) for form in forms[:2]}
    found = medians(contenders, repeats)
    unit = {form: found.get(f"loads {form}", found["loads JSON"]) for form in forms}
    ratios = (f"{found[form] / unit[form]:.2f}" if form in found else "" for form in forms)
    return [f"{unit['JSON']:.3f}", *ratios]


def whole_way(server: Server, file: Path, repeats: int) -> list[str]:
    def run() -> list[float]:
        def solve() -> Any:
            body = b'{"network": %b}' % file.read_bytes()
            return server.http.post("/solve?wait=60", content=body).raise_for_status().json()

        to_value, job = timed(solve)
        url = f"/jobs/{job['id']}"
        flows, table = timed(server.http.get, f"{url}/flows?format=parquet")
        download, response = timed(server.http.get, f"{url}/result")
        script, value = timed(plain_script.minimum, file)
        result = from_json(response.raise_for_status().content)
        assert job["value"] == result["value"] == value, f"{job} against {value}"
        assert pl.read_parquet(table.content).height == len(result["flows"])
        stages = result["stats"]["seconds"]
        ours = to_value, to_value + flows, to_value + download
        return [stages["expand"], stages["solve"], script, *ours]

    runs = zip(*(run() for _ in range(repeats)), strict=True)
    expand, solve, script, *ours = map(statistics.median, runs)
    stages = f"{expand:.3f}", f"{solve:.3f}", f"{expand / solve:.2f}"
    return [*stages, f"{script:.2f}", *(f"{each:.2f} ({script / each:.1f}x)" for each in ours)]


def main(
    family: Annotated[list[str] | None, typer.Option(help="By default, all.")] = None,
    scale: float = 1,
    seed: int = 1,
    repeats: int = 3,
) -> None:
    """Over HTTP to a warm server on SQLite, beside a warm script that reads the same file."""
    stored, solved = [], []
    with running(max_body_bytes=2**31) as server, TemporaryDirectory() as name:
        folder = Path(name)
        write_forms(FAMILIES["cover"](random.Random(seed), 0.02), folder)
        storing(server, folder, 0, 1)
        whole_way(server, folder / "JSON", 1)
        for each in family or STORED:
            network = STORED[each](random.Random(seed), scale)
            write_forms(network, folder)
            size = [f"{len(network['arcs']):,}", f"{(folder / 'JSON').stat().st_size / 1e6:.1f}"]
            horizon = network.get("horizon", 0)
            del network  # The garbage collector would go through it during `json.loads`.
            stored.append([each, *size, *storing(server, folder, horizon, repeats)])
            if each in FAMILIES:
                solved.append([each, *whole_way(server, folder / "JSON", repeats)])

    print_machine()
    print_table(
        ["Storing", "arcs", "MB", "`json.loads`, s", "JSON", "indented", "gzip", "CSV"], stored
    )
    stages = ["expand, s", "solve, s", "expand / solve"]
    ways = ["script, s", "to the value, s", "with flows as Parquet", "with the whole result"]
    print_table(["Whole way", *stages, *ways], solved)


if __name__ == "__main__":
    typer.run(main)
