"""One job, from its stored network to its stored result. This runs in the solver process."""

from app.flow import solver
from app.flow.algorithms import catalog
from app.store import jobs, networks, queries
from app.store.database import Database
from app.store.packing import pack
from app.store.tables import JobRow


def run_job(database: Database, claim: jobs.Claim, progress: solver.Progress) -> None:
    with database.reading() as session:
        job = queries.get(session, JobRow, claim.job_id)
        network = networks.load(session, job.network_id)
    result = solver.solve(network, catalog.find(job.algorithm), progress)
    progress("store")
    packed = pack(result)
    with database.writing() as session:
        jobs.succeed(session, claim, result, packed)
