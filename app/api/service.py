"""What the routes work with, and the dependencies that hand it to them."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request

from app.jobs.embedded import EmbeddedDispatcher
from app.jobs.endings import Endings
from app.settings import Settings
from app.store.database import Database
from app.store.tables import ID_PATTERN

MAX_PAGE_SIZE = 1000


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.endings = Endings()
        self.dispatcher = EmbeddedDispatcher(settings, self.database, self.endings)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


@dataclass
class _Paging:
    limit: int
    cursor: str | None


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE_SIZE, description="Items on a page.")] = 100,
    cursor: Annotated[
        str | None, Query(pattern=ID_PATTERN, description="The `next` of the page before.")
    ] = None,
) -> _Paging:
    return _Paging(limit, cursor)


ServiceDep = Annotated[Service, Depends(_service)]
Paging = Annotated[_Paging, Depends(_paging)]
