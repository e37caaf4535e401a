"""Routes about the service itself."""

from fastapi import APIRouter

from app import __version__
from app.api.models import Algorithm, AlgorithmPage, Health
from app.api.service import ServiceDep
from app.flow.algorithms.catalog import ALGORITHMS
from app.store import jobs

router = APIRouter(tags=["Service"])


@router.get("/algorithms", summary="List the algorithms")
async def list_algorithms() -> AlgorithmPage:
    return AlgorithmPage(items=[Algorithm.model_validate(each) for each in ALGORITHMS.values()])


@router.get("/health", summary="Check that the service works")
def health(service: ServiceDep) -> Health:
    with service.database.reading() as session:
        jobs.has_queued(session)
    return Health(status="ok", version=__version__)
