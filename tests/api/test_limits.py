"""Limits, repeated requests, compression, and what an operator sees."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.networks import PAPER, line
from tests.support.server import Server, problem, until

GZIP = {"Content-Encoding": "gzip"}


def test_limits_that_are_settings(tmp_path, new_database):
    limits = {"max_queued_jobs": 2, "max_page_size": 1, "max_copies": 50, "max_json_depth": 4}
    with Server(tmp_path, workers=0, **limits, **new_database()) as server:
        past = server.http.post("/solve", json={"network": line({}, horizon=50)})
        problem(past, 422, "too_many_copies")
        names = range(8)
        trips = [{"from": i, "to": i, "depart": "7:00", "arrive": "8:00"} for i in names]
        places = [{"name": i, "lat": i, "lon": 0} for i in names]
        stored = server.http.post("/timetables", json={"trips": trips, "places": places}).json()
        past = server.http.post("/solve", json={"timetable_id": stored["id"]})
        assert "64 pairs" in problem(past, 422, "too_many_copies")["detail"]
        deep = server.http.post("/solve", json={"network": line({"lower": [1]})})
        assert "MINFLOW_MAX_JSON_DEPTH" in problem(deep, 400, "malformed_json")["detail"]
        first = server.submit(line({"name": '\\"[[[[\\'}, horizon=49))
        server.submit(line({}))
        full = server.http.post("/solve", json={"network": line({})})
        problem(full, 429, "queue_full")
        assert int(full.headers["retry-after"]) > 0
        server.http.post(f"/jobs/{first}/cancel")
        server.submit(line({}))
        assert len(server.http.get("/jobs").json()["items"]) == 1
        problem(server.http.get("/jobs?limit=2"), 422, "invalid_input")


def test_retention_removes_old_jobs_and_what_only_they_needed(tmp_path, new_database):
    with Server(tmp_path, retention_seconds=0.3, workers=0, **new_database()) as server:
        stored = server.http.post("/networks", json=PAPER).json()["id"]
        waiting = server.job(server.submit(PAPER))
        for job_id in (server.submit(network_id=stored), server.submit(PAPER)):
            server.http.post(f"/jobs/{job_id}/cancel")

        def ids(kind):
            return {item["id"] for item in server.http.get(f"/{kind}").json()["items"]}

        until(lambda: ids("jobs") == {waiting["id"]} and len(ids("networks")) == 2)
        assert ids("networks") == {stored, waiting["network_id"]}


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("/networks", {"json": PAPER}),
        ("/solve", {"json": {"network": PAPER}}),
        ("/networks/import", {"files": {"file": ("a.json", json.dumps(PAPER))}}),
        ("/timetables", {"files": {"file": ("a.csv", "from,to,depart,arrive\na,b,7:00,8:00")}}),
    ],
)
def test_a_repeated_post_creates_one_thing(server, route, request_):
    key = {"Idempotency-Key": f"key for {route}"}
    with ThreadPoolExecutor(6) as pool:
        answers = list(
            pool.map(lambda _: server.http.post(route, headers=key, **request_), range(6))
        )
    assert all(answer.is_success for answer in answers)
    assert len({(a.status_code, a.json()["id"], a.headers["location"]) for a in answers}) == 1
    problem(server.http.post(route, headers=key, json={}), 422, "idempotency_key_reused")
    assert server.http.post(route, **request_).json()["id"] != answers[0].json()["id"]


def test_gzip_bodies_count_as_unpacked(server):
    limit, body = server.settings["max_body_bytes"], json.dumps(PAPER).encode()
    at, past = (gzip.compress(body.ljust(size)) for size in (limit, limit + 1))
    assert server.http.post("/networks", content=at, headers=GZIP).status_code == 201
    problem(server.http.post("/networks", content=past, headers=GZIP), 413, "body_too_large")
    for content, headers in ((at[:-9], GZIP), (body, GZIP), (body, {"Content-Encoding": "br"})):
        problem(
            server.http.post("/networks", content=content, headers=headers),
            415,
            "unsupported_encoding",
        )


def test_a_fault_in_a_large_body_is_placed(server):
    refusal = server.http.post("/networks", json=line(*[{}] * 9000, {"lower": -1}))
    assert problem(refusal, 422, "invalid_input")["errors"][0]["location"] == "arcs[9000].lower"


def test_a_helper_that_has_died_is_replaced(server):
    large = line(*[{}] * 9000)
    assert server.http.post("/networks", json=large).status_code == 201
    for child in server.children():
        if child.name() == "minflow-helper":
            child.kill()
    assert server.http.post("/networks", json=large).status_code == 201


def test_results_are_streamed_and_compressed_on_request(server):
    job_id = server.job(server.submit(line({"lower": 1}, horizon=20_000)), wait=120)["id"]
    plain, packed = (
        server.http.get(f"/jobs/{job_id}/result", headers={"Accept-Encoding": encoding})
        for encoding in ("identity", "gzip")
    )
    assert plain.headers["transfer-encoding"] == "chunked"
    assert "content-encoding" not in plain.headers
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 4
    assert packed.content == plain.content


def test_logs_tie_a_request_to_its_job(server):
    response = server.http.post(
        "/solve", json={"network": PAPER}, headers={"X-Request-ID": "mine-1"}
    )
    assert response.headers["x-request-id"] == "mine-1"

    def about(**fields):
        return [event for event in server.events() if event.items() >= fields.items()]

    assert until(lambda: about(request_id="mine-1", status=202))[0]["path"] == "/solve"
    assert about(request_id="mine-1", job_id=response.json()["id"])
    assert until(lambda: about(job_id=response.json()["id"], outcome="optimal"))


def test_metrics_count_the_queue_the_stages_and_the_outcomes(server):
    def sample(name, **labels):
        families = text_string_to_metric_families(server.http.get("/metrics").text)
        return sum(
            s.value for f in families for s in f.samples if (s.name, s.labels) == (name, labels)
        )

    names = {
        "minflow_attempts_total": {"outcome": "optimal"},
        "minflow_stage_seconds_count": {"stage": "solve"},
        "minflow_jobs": {"status": "succeeded"},
    }
    before = {name: sample(name, **labels) for name, labels in names.items()}
    server.solve(PAPER)
    until(lambda: all(sample(name, **labels) > before[name] for name, labels in names.items()))
    assert sample("minflow_jobs", status="queued") == 0
