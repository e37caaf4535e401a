"""Large bodies, in and out.

FastAPI would parse a request on the event loop and build a response whole. Routes that carry a
network or a result take bytes and return a stream instead, and declare their schemas here.
"""

import zlib
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass
from gzip import GzipFile
from io import BytesIO
from itertools import chain
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from app import errors
from app.formats import json_text
from app.settings import Settings

BODY_ERRORS = (
    errors.MalformedJsonError,
    errors.BodyTooLargeError,
    errors.UnsupportedEncodingError,
    errors.InvalidInputError,
    errors.TookTooLongError,
)

_LIGHT_BYTES = 2**16
_BODIES_A_HELPER = 2  # of the largest size: one in work, and one ready


@dataclass(eq=False)
class Body:
    data: bytes
    content_type: str
    held: int = 0  # bytes in memory, counted as they arrive and as they are unpacked

    @property
    def is_heavy(self) -> bool:
        return len(self.data) > _LIGHT_BYTES

    def discard(self) -> None:
        """For a request that may go on to wait."""
        self.data, self.held = b"", 0


async def _read_body(request: Request) -> AsyncIterator[Body]:
    settings, headers = request.app.state.service.settings, request.headers
    encoding = headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise errors.UnsupportedEncodingError("Send the body as it is, or compressed with gzip.")
    _require_within(int(headers.get("content-length", 0)), settings.max_body_bytes)
    body, own = Body(b"", headers.get("content-type", "")), request.state.large_bodies

    def hold(size: int) -> None:
        _require_within(size, settings.max_body_bytes)
        if size > _LIGHT_BYTES:
            body.held = size
            own.add(body)
            _require_room([*own], settings)

    try:
        body.data = await _receive(request, hold)
        if encoding != "identity":
            body.data = await run_in_threadpool(_gunzip, body.data, hold)
        yield body
    finally:
        own.discard(body)
        body.discard()


async def _receive(request: Request, hold: Callable[[int], None]) -> bytes:
    with BytesIO() as received:
        async for chunk in request.stream():
            received.write(chunk)
            hold(received.tell())
        return received.getvalue()


def _gunzip(data: bytes, hold: Callable[[int], None]) -> bytes:
    try:
        with GzipFile(fileobj=BytesIO(data)) as stream, BytesIO() as unpacked:
            while unpacked.write(stream.read(2**20)):
                hold(unpacked.tell())
            return unpacked.getvalue()
    except (OSError, EOFError, zlib.error) as error:
        message = f"The body is not the gzip that Content-Encoding says ({error}). Send it again."
        raise errors.UnsupportedEncodingError(message) from None


def _require_room(bodies: list[Body], settings: Settings) -> None:
    """A body waits for its helper in the server's memory, which all keys share."""
    limit = _BODIES_A_HELPER * settings.helpers * settings.max_body_bytes
    if sum(body.held for body in bodies) > limit:
        raise errors.QueueFullError(
            f"This key has more than {limit:,} bytes of requests in work. Send fewer at once."
        )


def _require_within(size: int, limit: int) -> None:
    if size > limit:
        raise errors.BodyTooLargeError(
            f"The body is larger than {limit:,} bytes, unpacked. Send less, or raise "
            "MINFLOW_MAX_BODY_BYTES."
        )


BodyDep = Annotated[Body, Depends(_read_body)]
"""Put it after the caller, so that no body is read for a request without a key."""


def takes(
    model: type[BaseModel] | None = None,
    examples: dict[str, Any] | None = None,
    form: type[BaseModel] | None = None,
) -> dict[str, Any]:
    """The `openapi_extra` of a route that reads its own `Body`: as JSON, as a form, or either."""
    content: dict[str, Any] = {}
    for media, schema in (("multipart/form-data", form), ("application/json", model)):
        if schema:
            content[media] = {"schema": {"$ref": f"#/components/schemas/{schema.__name__}"}}
    if examples:
        content["application/json"]["examples"] = examples
    return {"requestBody": {"required": True, "content": content}}


def also_gives(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route whose answer can be a file."""
    return {200: {"content": {media: {"schema": {"type": "string"}} for media in media_types}}}


def streamed(document: Any) -> Response:
    """A JSON response that is written as it is sent, unless one chunk holds it all."""
    chunks = json_text.stream(document)
    first, second = next(chunks), next(chunks, None)
    if second is None:
        return Response(first, media_type="application/json")
    return StreamingResponse(chain((first, second), chunks), media_type="application/json")


def download(chunks: Iterator[bytes], media_type: str, name: str) -> Response:
    return StreamingResponse(chunks, media_type=media_type, headers=attachment(name))


def attachment(name: str) -> dict[str, str]:
    """The headers that have a response saved as a file of this name."""
    return {"Content-Disposition": f'attachment; filename="{name}"'}
