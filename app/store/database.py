"""Connections and transactions."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, OperationalError
from sqlmodel import Session

from app.errors import StorageError

_LOCK_WAIT_SECONDS = 15


class Database:
    def __init__(self, url: str) -> None:
        self.engine = _sqlite_engine(url)
        self._writer = self.engine.execution_options(begin="BEGIN IMMEDIATE")
        # SQLite makes a second writer sleep and retry; within a process, a lock is quicker.
        self._turn = threading.Lock()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """A session that sees one consistent state."""
        with _storage_errors(), Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """A transaction, committed unless the block raises."""
        with (
            _storage_errors(),
            self._turn,
            Session(self._writer, expire_on_commit=False) as session,
            session.begin(),
        ):
            yield session

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def _storage_errors() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        raise StorageError(f"The database cannot be used: {error.orig}.") from error


def _sqlite_engine(url: str) -> Engine:
    try:
        parsed = make_url(url)
    except ArgumentError:
        parsed = None
    if not parsed or parsed.drivername != "sqlite" or parsed.database in (None, "", ":memory:"):
        raise StorageError("MINFLOW_DATABASE_URL must name an SQLite file: sqlite:///minflow.db.")
    engine = create_engine(parsed, max_overflow=-1, connect_args={"timeout": _LOCK_WAIT_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.isolation_level = None  # The driver would begin too late, or not at all.
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer takes the lock at once: upgrading from a read would fail, not wait.
        connection.exec_driver_sql(connection.get_execution_options().get("begin", "BEGIN"))

    return engine
