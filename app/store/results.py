"""What a job that has succeeded leaves: its result, and for a timetable its network and plan."""

from sqlmodel import Session

from app.errors import NoResultError
from app.fleet.plan import Plan
from app.flow.network import Network
from app.flow.result import Result
from app.store import networks, queries
from app.store.tables import UNFINISHED, JobRow


def load_result(session: Session, job_id: str) -> Result:
    return queries.read_part(session, _succeeded(session, job_id), "result", Result)


def load_network(session: Session, job_id: str) -> Network:
    job = queries.get(session, JobRow, job_id)
    if job.network_id:
        return networks.load(session, job.network_id)
    return queries.read_part(session, _succeeded(session, job_id), "network", Network)


def load_plan(session: Session, job_id: str) -> Plan:
    job = _succeeded(session, job_id)
    if not job.timetable_id:
        raise NoResultError(
            f"The job solved a network, not a timetable: GET /jobs/{job_id}/result."
        )
    if job.outcome == "infeasible" and (witness := load_result(session, job_id).witness):
        raise NoResultError(f"No fleet can run the timetable. {witness.explanation}")
    return queries.read_part(session, job, "plan", Plan)


def _succeeded(session: Session, job_id: str) -> JobRow:
    job = queries.get(session, JobRow, job_id)
    if job.status in UNFINISHED:
        raise NoResultError(f"The job is {job.status}. Wait for it: GET /jobs/{job_id}?wait=60.")
    if job.status != "succeeded":
        cause = f"failed: {job.error_detail}" if job.status == "failed" else "was cancelled."
        raise NoResultError(f"There is no result, because the job {cause}")
    return job
