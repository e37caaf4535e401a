"""Documents derived from stored parts: made once, in a helper process, and read block by block.

A derived document is one more part of the row that it comes from, with a block in each piece, so
it goes when that row does. It holds nothing that cannot be made again.
"""

import logging
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy.exc import IntegrityError

from app.errors import StorageError
from app.flow.compiler.sparing import sparingly
from app.store import blocks, queries
from app.store.holding import Holding
from app.store.queries import Part
from app.store.tables import Resource

logger = logging.getLogger(__name__)

Value = TypeVar("Value")

PREFIX = "derived/"
EDITION = 7
"""Raise it when any derived document changes. Those of earlier editions are then made again."""

MAX_UNKEPT_BYTES = 64 * 2**20
"""If the database refuses a document, one up to this size is served from memory."""

_PATIENCE_SECONDS = 120
_waiting_places = threading.Semaphore(32)  # Each holds one of the server's threads.
_turns = WeakValueDictionary[tuple[str, str], Any]()
_turns_guard = threading.Lock()


class Caller(Protocol):
    holding: Holding

    def compute(
        self, function: Callable[..., Value], *arguments: Any, heavy: bool = True
    ) -> Value: ...


def document(
    caller: Caller,
    name: str,
    build: Callable[..., Any],
    *arguments: Any,
    heavy: bool = False,
    searched: Collection[str] = (),
) -> Any:
    """What the module's function `build` gives, with the record of each `Part` in `arguments`.

    If all those are small and the work is not `heavy`, it is simply called. Otherwise its document
    is kept with the first, under a `name` that must tell it from every other, and comes back as
    `blocks.decode` gives it.
    """
    parts = [each for each in arguments if isinstance(each, Part)]
    if not heavy and all(part.small for part in parts):
        with sparingly():
            return with_records(caller.holding, build, *arguments)
    kept = _Kept(caller.holding, parts[0].table, parts[0].row_id, f"{PREFIX}{EDITION}/{name}")
    if not (head := kept.head()):
        with _turn((kept.row_id, kept.part)):
            if not (head := kept.head()):
                made = caller.compute(_make, kept, build, arguments, searched)
                return blocks.decode(made[0], made.__getitem__ if len(made) > 1 else kept.read)
    return blocks.decode(head, kept.read)


def with_records(holding: Holding, function: Callable[..., Value], *arguments: Any) -> Value:
    """Call `function` with the record of each `Part` in its place. Large ones need a helper."""

    def record(part: Part[Any]) -> Any:
        if part.small:
            return part.small
        with holding.reading() as session:
            row = queries.get(session, part.table, part.row_id)
            return queries.read_part(session, row, part.name, part.kind)

    return function(*(record(each) if isinstance(each, Part) else each for each in arguments))


@dataclass(frozen=True)
class _Kept:
    """Where a document is kept. Each read is a transaction of its own, so none awaits a client."""

    holding: Holding
    table: type[Resource]
    row_id: str
    part: str

    def head(self) -> bytes | None:
        block = self._piece(0)
        if block is None or blocks.is_sound(block):
            return block
        self._discard()
        return None

    def read(self, number: int) -> bytes:
        block = self._piece(number)
        if block is None or not blocks.is_sound(block):
            self.require_row()
            self._discard()
            raise StorageError("A stored copy of this answer was damaged. Ask again for a new one.")
        return block

    def write(self, made: list[bytes]) -> None:
        """All blocks or none. Of two writers, the second fails on block 0."""
        earlier = [f"{PREFIX}{edition}/" for edition in range(EDITION)]
        with self.holding.writing() as session:
            queries.write_pieces(session, self.table, self.row_id, self.part, made)
            queries.remove_parts(session, self.table, self.row_id, prefixes=earlier)

    def require_row(self) -> None:
        with self.holding.reading() as session:
            queries.get(session, self.table, self.row_id)

    def _piece(self, position: int) -> bytes | None:
        with self.holding.reading() as session:
            return queries.read_piece(session, self.table, self.row_id, self.part, position)

    def _discard(self) -> None:
        logger.warning("%s of %s is damaged, and will be made again", self.part, self.row_id)
        with suppress(StorageError), self.holding.writing() as session:
            queries.remove_parts(session, self.table, self.row_id, names=[self.part])


def _make(
    kept: _Kept, build: Callable[..., Any], arguments: tuple[Any, ...], searched: Collection[str]
) -> list[bytes]:
    """Block 0 if the document is now kept, and otherwise all its blocks."""
    if head := kept.head():
        return [head]
    made = blocks.encode(with_records(kept.holding, build, *arguments), searched)
    try:
        kept.write(made)
    except IntegrityError:  # Another writer came first, or the row is gone.
        if head := kept.head():
            return [head]
        kept.require_row()
        raise StorageError("The database did not take this answer. Try again shortly.") from None
    except StorageError as error:
        if sum(map(len, made)) > MAX_UNKEPT_BYTES:
            raise
        logger.warning("%s of %s is not kept: %s", kept.part, kept.row_id, error)
        return made
    return made[:1]


@contextmanager
def _turn(key: tuple[str, str]) -> Iterator[None]:
    """Let whoever is making this document go first. If they fail, the next one tries.

    The wait only saves work. A request that finds no place to wait, or runs out of patience,
    goes on to the helpers, which have their own limits.
    """
    with _turns_guard:
        lock = _turns.setdefault(key, threading.Lock())
    is_ours = lock.acquire(blocking=False)
    if not is_ours and _waiting_places.acquire(blocking=False):
        is_ours = lock.acquire(timeout=_PATIENCE_SECONDS)
        _waiting_places.release()
    try:
        yield
    finally:
        if is_ours:
            lock.release()
