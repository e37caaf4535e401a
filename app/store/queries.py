"""Queries that all resources share: one row, a page of rows, and packed values in pieces."""

import re
from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import insert
from sqlmodel import Session, col, select

from app.errors import NotFoundError
from app.store.packing import unpack
from app.store.tables import ID_PATTERN, Piece, Resource

Row = TypeVar("Row", bound=Resource)
Record = TypeVar("Record")

PIECE_BYTES = 4 * 2**20


def get(session: Session, table: type[Row], row_id: str) -> Row:
    row = session.get(table, row_id) if re.fullmatch(ID_PATTERN, row_id) else None
    if row is None:
        noun = table.__tablename__
        raise NotFoundError(
            f"There is no {noun} {row_id[:40]!r}. GET /{noun}s lists those there are."
        )
    return row


def page(
    session: Session, table: type[Row], limit: int, cursor: str | None, **equal: str | None
) -> tuple[Sequence[Row], str | None]:
    """The newest rows that are older than `cursor`, and the cursor for those after them."""
    wanted = {column: value for column, value in equal.items() if value is not None}
    query = select(table).filter_by(**wanted).order_by(col(table.id).desc()).limit(limit + 1)
    rows = session.exec(query.where(col(table.id) < cursor) if cursor else query).all()
    return rows[:limit], rows[limit - 1].id if len(rows) > limit else None


def write_pieces(session: Session, table: type[Piece], owner_id: str, packed: bytes) -> None:
    for position, start in enumerate(range(0, len(packed), PIECE_BYTES)):
        data = packed[start : start + PIECE_BYTES]
        piece = {"owner_id": owner_id, "position": position, "data": data}
        session.connection().execute(insert(table), piece)


def read_pieces(session: Session, table: type[Piece], owner_id: str, kind: type[Record]) -> Record:
    query = select(table.data).where(table.owner_id == owner_id).order_by(col(table.position))
    packed = bytearray()
    for data in session.connection().execute(query).scalars():
        packed += data
    return unpack(kind, packed)
