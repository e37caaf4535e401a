"""What a timetable's job stores and serves, for each way in which the planner can end."""

import json
import math
from dataclasses import asdict, replace

import pytest
from sqlalchemy import update

from app.api.models import Job
from app.fleet.planner import plan_fleet
from app.fleet.rules import Costs, Rules
from app.fleet.watch import Standing
from app.formats.networks.reader import read_network
from app.formats.results import claims
from app.jobs import run
from app.jobs.board import Status
from app.jobs.progress import ProgressRecorder
from app.settings import Settings
from app.store import jobs, queries, timetables
from app.store.tables import JobRow, TimetableRow
from tests.support.files import timetable_of
from tests.support.inline import inline_caller
from tests.support.server import problem, until
from tests.support.town import TOWN


@pytest.fixture
def caller(tmp_path, monkeypatch):
    with inline_caller(tmp_path, {}, monkeypatch) as made:
        yield made


def claimed(caller, time_limit_seconds=None, **rules):
    prepared = timetables.prepare(timetable_of(json.dumps(TOWN | {"depots": []})), b"", None)
    with caller.writing() as session:
        columns = {
            "algorithm": "auto",
            "timetable_id": queries.add(session, TimetableRow, prepared).id,
            "rules": asdict(Rules(**rules)),
            "time_limit_seconds": time_limit_seconds,
        }
        job = queries.add(session, JobRow, queries.Prepared(columns, {}))
        return jobs.claim(session, job.id, 9)


def job_of(caller, claim):
    with caller.reading() as session:
        return Job.of(queries.get(session, JobRow, claim.job_id))


def finish(caller, claim, settings=None):
    run.run_job(settings or caller.settings, caller.database, claim, lambda _: None, lambda _: None)
    return job_of(caller, claim), f"/jobs/{claim.job_id}"


def test_the_value_is_the_plan_s_vehicles_though_fewer_would_do(caller):
    job, url = finish(caller, claimed(caller, objective="cost", costs=Costs(vehicle=100)))
    assert (job.outcome, job.value) == ("optimal", 3)
    result = caller.get(f"{url}/result").json()
    assert result["value"] == caller.get(f"{url}/fleet").json()["bounds"]["vehicles"] == 2
    assert "only that no plan has fewer vehicles than 2" in result["note"]
    assert result["outcome"] == "bound"
    verdict = claims.verify(read_network(caller.get(f"{url}/network").json()), result)
    assert (verdict.optimal, verdict.value) == (True, 2)


def test_the_flow_is_optimal_where_the_plan_is_and_has_its_value(caller):
    result = caller.get(f"{finish(caller, claimed(caller))[1]}/result").json()
    assert (result["outcome"], result["value"], "note" in result) == ("optimal", 2, False)


def test_a_plan_that_is_not_proven_is_feasible(caller, monkeypatch):
    def unproven(*arguments):
        found = plan_fleet(*arguments)
        proof = found.plan.proof._replace(is_best=False)
        return found._replace(plan=replace(found.plan, proof=proof))

    monkeypatch.setattr(run, "plan_fleet", unproven)
    job, url = finish(caller, claimed(caller))
    assert (job.status, job.outcome, job.value) == ("succeeded", "feasible", 2)
    assert caller.get(f"{url}/fleet").json()["proven"] is False
    assert caller.get(f"{url}/summary").json()["fleet"]["proven"] is False
    result = caller.get(f"{url}/result").json()
    assert result["outcome"] == "bound"
    assert "outcome is `feasible`" in result["note"]


def test_a_reason_that_the_flow_does_not_give_is_kept(caller, monkeypatch):
    def no_room(*arguments):
        return plan_fleet(*arguments)._replace(plan=None, why_not="The depots hold 1 of 2.")

    monkeypatch.setattr(run, "plan_fleet", no_room)
    job, url = finish(caller, claimed(caller, layover_minutes=4))
    assert (job.outcome, job.value) == ("infeasible", None)
    assert "hold 1 of 2" in problem(caller.get(f"{url}/fleet"), 409, "no_result")["detail"]
    summary = caller.get(f"{url}/summary").json()
    assert (summary["explanation"], summary["fleet"]) == ("The depots hold 1 of 2.", None)
    assert "at least 4 minutes" in summary["assumptions"][0]
    assert caller.get(f"{url}/result").json()["outcome"] == "bound"
    assert "hold 1 of 2" in problem(caller.get(f"{url}/picture"), 409, "no_result")["detail"]


@pytest.mark.parametrize(
    ("own", "ceiling", "limit"), [(None, None, math.inf), (50, None, 50), (50, 40, 40)]
)
def test_the_search_is_told_the_limit_that_would_stop_it(caller, monkeypatch, own, ceiling, limit):
    watches = []

    def watched(*arguments):
        watches.append(arguments[-1])
        return plan_fleet(*arguments)

    monkeypatch.setattr(run, "plan_fleet", watched)
    finish(caller, claimed(caller, own), Settings(max_solve_seconds=ceiling))
    assert [watch.time_limit_seconds for watch in watches] == [limit]


def test_a_search_s_standing_is_shown_until_the_job_has_its_answer(caller):
    claim = claimed(caller)
    recorder = ProgressRecorder(caller.database, claim)

    def shown(standing):
        recorder.note(Status("search", standing=standing))
        search = job_of(caller, claim).search
        return search and search.seconds == standing.seconds and search.model_dump()

    first, second = Standing(0.5, None, None, 2, -math.inf), Standing(2.0, 3, 70.5, 2, 61.0, 90, 80)
    assert until(lambda: shown(first))["bounds"] == {
        "vehicles": 2,
        "cost": None,
        "empty_seconds": None,
    }
    assert until(lambda: shown(second)) == {
        "seconds": 2.0,
        "vehicles": 3,
        "cost": 70.5,
        "empty_seconds": 90,
        "bounds": {"vehicles": 2, "cost": 61.0, "empty_seconds": 80},
    }
    assert job_of(caller, claim).progress.model_dump() == {"stage": "search", "step": 2, "steps": 5}
    assert finish(caller, claim)[0].search is None


def test_a_job_that_was_stopped_when_the_column_held_a_search_alone_keeps_its_figures(caller):
    claim = claimed(caller)
    search = {"seconds": 2, "vehicles": 3, "cost": None, "bounds": {"vehicles": 2, "cost": None}}
    with caller.writing() as session:
        session.connection().execute(update(JobRow).values(search=search))
    job = job_of(caller, claim)
    assert (job.search.model_dump(exclude_unset=True), job.bounds, job.compiling) == (
        search,
        None,
        False,
    )
