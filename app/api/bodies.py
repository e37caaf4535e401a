"""Large bodies, in and out.

FastAPI would parse a request on the event loop and build a response whole. Routes that carry a
network or a result take bytes and return a stream instead, and declare their schemas here.
"""

from itertools import chain
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from app.api.service import ServiceDep
from app.errors import BodyTooLargeError
from app.formats import json_text


async def _read_body(request: Request, service: ServiceDep) -> bytes:
    limit = service.settings.max_body_bytes
    too_large = BodyTooLargeError(
        f"The body is larger than {limit:,} bytes. Send less, or raise MINFLOW_MAX_BODY_BYTES."
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    chunks, size = [], 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise too_large
        chunks.append(chunk)
    return b"".join(chunks)


RawBody = Annotated[bytes, Depends(_read_body)]


def json_body(model: type[BaseModel], examples: dict[str, Any]) -> dict[str, Any]:
    """The `openapi_extra` of a route that validates its `RawBody` against `model` itself."""
    media = {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}, "examples": examples}
    return {"requestBody": {"required": True, "content": {"application/json": media}}}


def streamed(document: Any) -> Response:
    """A JSON response that is written as it is sent, unless one chunk holds it all."""
    chunks = json_text.stream(document)
    first, second = next(chunks), next(chunks, None)
    if second is None:
        return Response(first, media_type="application/json")
    return StreamingResponse(chain((first, second), chunks), media_type="application/json")
