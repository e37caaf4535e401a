"""The parameters of a page."""

from typing import Annotated, NamedTuple

from fastapi import Depends, Query, Request

from app.errors import Fault, InvalidInputError
from app.store.tables import ID_PATTERN

_DEFAULT_SIZE = 100
_CURSOR = "The `next` of the page before."

_Limit = Annotated[
    int | None,
    Query(
        ge=1, description=f"Items on a page: {_DEFAULT_SIZE}, and at most MINFLOW_MAX_PAGE_SIZE."
    ),
]


class AfterRow(NamedTuple):
    limit: int
    cursor: str | None


class AtOffset(NamedTuple):
    offset: int
    limit: int


def _size(request: Request, limit: int | None) -> int:
    most: int = request.app.state.service.settings.max_page_size
    if limit and limit > most:
        message = f"A page holds at most {most:,} items. Ask for fewer, and follow `next`."
        raise InvalidInputError([Fault("limit", message)])
    return limit or min(_DEFAULT_SIZE, most)


async def _after_row(
    request: Request,
    limit: _Limit = None,
    cursor: Annotated[str | None, Query(pattern=ID_PATTERN, description=_CURSOR)] = None,
) -> AfterRow:
    return AfterRow(_size(request, limit), cursor)


async def _at_offset(
    request: Request,
    limit: _Limit = None,
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,15}$", description=_CURSOR)] = None,
) -> AtOffset:
    return AtOffset(int(cursor or 0), _size(request, limit))


RowPage = Annotated[AfterRow, Depends(_after_row)]
OffsetPage = Annotated[AtOffset, Depends(_at_offset)]
