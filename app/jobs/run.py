"""One job, from what is stored to its stored result. This runs in the solver process."""

import math
import time
from collections.abc import Callable

from app.errors import StorageError, StorageFullError
from app.fleet.rules import Rules
from app.fleet.watch import Standing, Watch
from app.flow import solver
from app.flow.algorithms import catalog
from app.flow.progress import Gauge
from app.settings import Settings
from app.solving import plan_fleet, solve
from app.store import jobs, networks, owners, queries, timetables
from app.store.database import Database
from app.store.packing import pack
from app.store.tables import JobRow

_STORE_PATIENCE_SECONDS = 60


def time_limit(settings: Settings, claim: jobs.Claim) -> float:
    """In seconds, from the stage `expand`."""
    return min(claim.time_limit_seconds or math.inf, settings.max_solve_seconds or math.inf)


def run_job(
    settings: Settings,
    database: Database,
    claim: jobs.Claim,
    progress: solver.Progress,
    report: Callable[[Standing], None],
    gauge: Gauge | None = None,
) -> str | None:
    """The outcome, or None if the job was no longer this attempt's to finish."""
    with database.reading() as session:
        job = queries.get(session, JobRow, claim.job_id)
        timetable = timetables.load(session, job.timetable_id) if job.timetable_id else None
        network = networks.load(session, job.network_id) if job.network_id else None
    algorithm = catalog.find(job.algorithm)
    if timetable:
        rules, watch = Rules.of(job.rules or {}), Watch(report, time_limit(settings, claim))
        found = plan_fleet(timetable, rules, algorithm, settings.max_copies, progress, watch)
        records = {"result": found.result, "network": found.network, "plan": found.plan}
        answer = jobs.Answer(found.outcome, found.value, why_not=found.why_not)
    else:
        assert network is not None
        result = solve(network, algorithm, progress, job.objective or "minimum", gauge)
        records = {"result": result}
        answer = jobs.Answer(result.outcome, result.value, result.cost)
    progress("store")
    parts = {part: pack(record) for part, record in records.items() if record}

    # An answer is worth keeping through a restart of the database.
    deadline = time.monotonic() + _STORE_PATIENCE_SECONDS
    while True:
        try:
            with database.writing() as session:
                owners.require_room(session, job.owner, parts, settings)
                return answer.outcome if jobs.succeed(session, claim, answer, parts) else None
        except StorageError as error:
            if isinstance(error, StorageFullError) or time.monotonic() > deadline:
                raise
            time.sleep(0.5)
