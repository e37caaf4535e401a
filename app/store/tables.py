"""The tables. A change here needs a new migration."""

import secrets
import time
from datetime import UTC, datetime
from typing import Any, Literal, get_args

from sqlalchemy import JSON, BigInteger, DateTime, Dialect, Index, MetaData, String, TypeDecorator
from sqlmodel import Field, SQLModel

from app.flow.choices import Objective

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATUSES = get_args(Status)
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
    owner: str = ""  # a hash of the API key, or nothing on a server without keys
    idempotency_key: str | None = None
    request_digest: str | None = None


def _indexes(*others: Index) -> tuple[Index, ...]:
    return Index(None, "owner", "id"), Index(None, "owner", "idempotency_key", unique=True), *others


class NetworkRow(Resource, table=True):
    __tablename__ = "network"
    __table_args__ = _indexes()

    name: str | None
    horizon: int
    node_count: int
    arc_count: int
    copy_count: int = Field(sa_type=BigInteger)
    bipartite: bool
    warnings: list[str] = Field(sa_type=JSON)
    inline: bool = False  # It came in a solve, and retention removes it with its last job.


class TimetableRow(Resource, table=True):
    __tablename__ = "timetable"
    __table_args__ = _indexes()

    name: str | None
    format: Literal["gtfs", "table"] = Field(sa_type=String)
    trip_count: int
    place_count: int
    dates: list[dict[str, Any]] = Field(sa_type=JSON)
    warnings: list[str] = Field(sa_type=JSON)


class JobRow(Resource, table=True):
    __tablename__ = "job"
    __table_args__ = _indexes(
        Index(None, "status", "id"),
        Index(None, "status", "turn", "id"),
        Index(None, "status", "owner", "turn"),
    )

    network_id: str | None = Field(None, foreign_key="network.id", ondelete="CASCADE", index=True)
    timetable_id: str | None = Field(
        None, foreign_key="timetable.id", ondelete="CASCADE", index=True
    )
    rules: dict[str, Any] | None = Field(default=None, sa_type=JSON)
    algorithm: str
    objective: Objective | None = Field(default=None, sa_type=String)  # for a network
    time_limit_seconds: float | None = None
    status: Status = Field(default="queued", sa_type=String)
    turn: int = Field(default=0, sa_column_kwargs={"server_default": "0"})  # in the queue
    dispatcher_id: str | None = None  # on SQLite, whose job it is while it runs
    attempt: int = 0  # rises with every claim
    losses: int = 0  # the attempts that ended with no answer and were not handed back
    stage: str | None = None
    search: dict[str, Any] | None = Field(default=None, sa_type=JSON)  # its `jobs.Figures`
    outcome: str | None = None
    why_not: str | None = None  # Why there is no plan, where the result is no witness of that.
    value: int | None = Field(default=None, sa_type=BigInteger)
    cost: str | None = None  # in decimal digits, as it may pass 64 bits
    error_code: str | None = None
    error_detail: str | None = None
    started_at: datetime | None = Field(default=None, sa_type=Timestamp)
    finished_at: datetime | None = Field(default=None, sa_type=Timestamp)


class Heartbeat(Table, table=True):
    __tablename__ = "dispatcher_heartbeat"

    dispatcher_id: str = Field(primary_key=True)
    beat_at: datetime = Field(sa_type=Timestamp)


class AddedKey(Table, table=True):
    """A key that sees another's data, and has none of its own."""

    __tablename__ = "added_key"

    key_hash: str = Field(primary_key=True)
    owner: str


class Piece(Table):
    """A stretch of one of a resource's packed parts, far smaller than any database's limit."""

    resource_id: str
    part: str = Field(primary_key=True)
    position: int = Field(primary_key=True)
    data: bytes


def _piece_of(table: str) -> Any:
    return Field(foreign_key=f"{table}.id", ondelete="CASCADE", primary_key=True)


class NetworkPiece(Piece, table=True):
    __tablename__ = "network_piece"
    resource_id: str = _piece_of("network")


class TimetablePiece(Piece, table=True):
    __tablename__ = "timetable_piece"
    resource_id: str = _piece_of("timetable")


class JobPiece(Piece, table=True):
    __tablename__ = "job_piece"
    resource_id: str = _piece_of("job")


PIECES: dict[type[Resource], type[Piece]] = {
    NetworkRow: NetworkPiece,
    TimetableRow: TimetablePiece,
    JobRow: JobPiece,
}
