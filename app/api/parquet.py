"""A table of a result as a Parquet download.

Parquet is not written piece by piece as CSV is. So a helper writes a large table to a temporary
file, and the server sends that on without ever holding it.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from fastapi import Response
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from app.api.bodies import attachment
from app.api.service import Caller
from app.errors import StorageError
from app.flow.result import Result
from app.formats.json_text import Rows
from app.formats.results.views import as_parquet
from app.store.derived import with_records
from app.store.queries import Part

Build = Callable[[Result], Rows]

MEDIA_TYPE = "application/vnd.apache.parquet"

_CHUNK_BYTES = 2**20


class _Download(StreamingResponse):
    """Closes what it holds at once, even if the client hangs up."""

    def __init__(self, file: BinaryIO, name: str, held: ExitStack) -> None:
        chunks = iter(partial(file.read, _CHUNK_BYTES), b"")
        super().__init__(chunks, media_type=MEDIA_TYPE, headers=attachment(name))
        self._held = held

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._held:
            await super().__call__(scope, receive, send)


def download_of(caller: Caller, part: Part[Result], build: Build, table: str) -> Response:
    name = f"{table}.parquet"
    if part.small:
        data = caller.compute(_encoded, part.small, build, heavy=False)
        return Response(data, media_type=MEDIA_TYPE, headers=attachment(name))
    with ExitStack() as held:
        with _writing_temporarily():
            folder = TemporaryDirectory(prefix="minflow-", ignore_cleanup_errors=True)
        path = Path(held.enter_context(folder), name)
        caller.compute(with_records, caller.holding, _write, part, build, path)
        file = held.enter_context(path.open("rb"))
        folder.cleanup()  # Where an open file can be removed, not even a killed server leaves it.
        return _Download(file, name, held.pop_all())


def _encoded(result: Result, build: Build) -> bytes:
    return as_parquet(build(result))


def _write(result: Result, build: Build, path: Path) -> None:
    data = _encoded(result, build)
    with _writing_temporarily():
        path.write_bytes(data)


@contextmanager
def _writing_temporarily() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"A temporary file cannot be written ({error.strerror}). Take CSV, or set the "
            "server's TMPDIR to a folder with room."
        ) from None
