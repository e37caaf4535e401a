"""A table of a result as a Parquet download.

Parquet is not written piece by piece as CSV is. So a helper writes a large table to a temporary
file, and the server sends that on without ever holding it.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import Response

from app.api.bodies import download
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


def download_of(caller: Caller, part: Part[Result], build: Build, name: str) -> Response:
    def chunks() -> Iterator[bytes]:
        with TemporaryDirectory(prefix="minflow-") as folder:
            path = Path(folder, name)
            caller.compute(with_records, caller.holding, _write, part, build, path)
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK_BYTES):
                    yield chunk

    if part.small:
        return download(iter([as_parquet(build(part.small))]), MEDIA_TYPE, f"{name}.parquet")
    rest = chunks()
    first = next(rest)  # Whatever can fail does so before the answer begins.
    return download(chain([first], rest), MEDIA_TYPE, f"{name}.parquet")


def _write(result: Result, build: Build, path: Path) -> None:
    data = as_parquet(build(result))
    try:
        path.write_bytes(data)
    except OSError as error:
        message = (
            f"A temporary file cannot be written ({error.strerror}). Free some space, or take CSV."
        )
        raise StorageError(message) from None
