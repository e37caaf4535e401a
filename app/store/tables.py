"""The tables. A change here needs a new migration."""

import secrets
import time
from datetime import UTC, datetime
from typing import Any, Literal

from sqlalchemy import BigInteger, DateTime, Dialect, Index, MetaData, String, TypeDecorator
from sqlmodel import Field, SQLModel

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")

ID_PATTERN = r"^[0-9a-f]{28}$"


def new_id() -> str:
    """Ids sort by time, which gives lists their order and the queue its own."""
    return f"{time.time_ns():016x}{secrets.token_hex(6)}"


def now() -> datetime:
    return datetime.now(UTC)


class Timestamp(TypeDecorator[datetime]):
    """A moment in UTC. SQLite keeps no zone, and PostgreSQL answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: Any, dialect: Dialect) -> datetime | None:
        if not isinstance(value, datetime):
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Table(SQLModel):
    # Named constraints can be altered by a later migration, on SQLite too.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )


class Resource(Table):
    id: str = Field(default_factory=new_id, primary_key=True)
    created_at: datetime = Field(default_factory=now, sa_type=Timestamp)


class NetworkRow(Resource, table=True):
    __tablename__ = "network"

    name: str | None
    horizon: int
    node_count: int
    arc_count: int
    copy_count: int = Field(sa_type=BigInteger)
    bipartite: bool


class JobRow(Resource, table=True):
    __tablename__ = "job"
    __table_args__ = (Index(None, "status", "id"),)

    network_id: str = Field(foreign_key="network.id", ondelete="CASCADE", index=True)
    algorithm: str
    time_limit_seconds: float | None = None
    status: Status = Field(default="queued", sa_type=String)
    attempt: int = 0
    stage: str | None = None
    outcome: str | None = None
    value: int | None = Field(default=None, sa_type=BigInteger)
    error_code: str | None = None
    error_detail: str | None = None
    started_at: datetime | None = Field(default=None, sa_type=Timestamp)
    finished_at: datetime | None = Field(default=None, sa_type=Timestamp)


class Piece(Table):
    """Part of a packed value, small enough to stay far from any database's limit."""

    owner_id: str
    position: int = Field(primary_key=True)
    data: bytes


class NetworkPiece(Piece, table=True):
    __tablename__ = "network_piece"

    owner_id: str = Field(foreign_key="network.id", ondelete="CASCADE", primary_key=True)


class ResultPiece(Piece, table=True):
    __tablename__ = "result_piece"

    owner_id: str = Field(foreign_key="job.id", ondelete="CASCADE", primary_key=True)
