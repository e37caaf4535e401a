"""Puts the application together, and serves it."""

import asyncio
import gc
import socket
from collections.abc import Sequence

import uvicorn
from anyio import to_thread
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.middleware.gzip import GZipMiddleware
from fastapi_offline import FastAPIOffline
from starlette.middleware.gzip import DEFAULT_EXCLUDED_CONTENT_TYPES

from app import __version__, collector, errors
from app.api import intake, parquet
from app.api.methods import HeadAsGet
from app.api.middleware import Envelope
from app.api.prefix import Prefix
from app.api.problems import documented, handle_errors
from app.api.routes import (
    about,
    jobs,
    networks,
    page,
    pictures,
    previews,
    results,
    solve,
    summary,
    timetables,
)
from app.api.schema import complete_schema
from app.api.service import Service
from app.jobs.sharing import MAX_CALLERS
from app.logs import configure_logging
from app.settings import Settings

_DESCRIPTION = """\
Minimum flows over time: the least that must move through a network whose arcs have transit times
and lower and upper bounds. Every answer comes with a cut that proves it minimal, or a witness
that no flow exists.

To try it, open **POST /solve**, choose *Try it out* and execute the example. Its `value` is 14.
"""


def create_api(origins: Sequence[str] = ()) -> FastAPI:
    """The routes. They need a `Service` in `state.service` before they can answer."""
    api = FastAPIOffline(
        title="Minflow",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    anywhere = documented(
        errors.UnauthorizedError,
        errors.ForeignRequestError,
        errors.TookTooLongError,
        errors.QueueFullError,
        errors.StorageError,
        errors.HelperDiedError,
        errors.StorageFullError,
        errors.QuotaExceededError,
    )
    for resource in (
        solve,
        jobs,
        results,
        summary,
        pictures,
        networks,
        timetables,
        previews,
        about,
    ):
        api.include_router(resource.router, responses=anywhere)
    api.include_router(about.open_router)
    api.include_router(page.router)
    packed = (*DEFAULT_EXCLUDED_CONTENT_TYPES, parquet.MEDIA_TYPE)
    api.add_middleware(
        GZipMiddleware, minimum_size=4096, compresslevel=1, exclude_content_types=packed
    )
    api.add_middleware(HeadAsGet)
    api.add_middleware(Envelope)
    api.add_middleware(Prefix)
    if origins:
        api.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=("GET", "HEAD", "POST", "DELETE"),
            allow_headers=("*",),
            expose_headers=("Content-Disposition", "Location", "Retry-After", "X-Request-ID"),
        )
    handle_errors(api)
    complete_schema(api)
    return api


class _Server(uvicorn.Server):
    """Runs the dispatcher for as long as it has its port."""

    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        waiting = 2 * MAX_CALLERS + self._service.gate.owner_count  # with each owner's share
        to_thread.current_default_thread_limiter().total_tokens += waiting
        await super().startup(sockets)
        self._service.dispatcher.start()
        self._service.helpers.warm_up(intake.warm_up)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await asyncio.to_thread(self._service.dispatcher.stop)
        await super().shutdown(sockets)
        self._service.helpers.close()
        self._service.dispatcher.database.close()


def serve(settings: Settings, host: str, port: int) -> None:
    configure_logging(settings)
    with collector.paused():
        service = Service(settings, host)
        api = create_api(service.gate.origins)
    api.state.service = service
    config = uvicorn.Config(
        api, host=host, port=port, log_config=None, access_log=False, timeout_graceful_shutdown=10
    )
    gc.freeze()  # What is loaded by now stays, and no collection need walk it again.
    _Server(config, service).run()
