"""Puts the application together, and serves it."""

import socket

import uvicorn
from fastapi import FastAPI
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline

from app import __version__
from app.api import about, jobs, networks, solve
from app.api.problems import documented, handle_errors
from app.api.schema import complete_schema
from app.api.service import Service
from app.errors import StorageError
from app.settings import Settings
from app.store.migrate import migrate

_DESCRIPTION = """\
Minimum flows over time: the least that must move through a network whose arcs have transit times
and lower and upper bounds. Every answer comes with a cut that proves it minimal, or a witness
that no flow exists.

To try it, open **POST /solve**, choose *Try it out* and execute the example. Its `value` is 14.
"""


def create_api() -> FastAPI:
    """The routes. They need a `Service` in `state.service` before they can answer."""
    api = FastAPIOffline(
        title="Minflow",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
        responses=documented(StorageError),
    )
    for resource in (solve, jobs, networks, about):
        api.include_router(resource.router)
    api.add_route("/", lambda _: RedirectResponse("docs"), include_in_schema=False)
    handle_errors(api)
    complete_schema(api)
    return api


class _Server(uvicorn.Server):
    """Runs the dispatcher for as long as it has its port."""

    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._service.dispatcher.start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.dispatcher.stop()
        self._service.endings.close()
        await super().shutdown(sockets)
        self._service.database.close()


def serve(settings: Settings, host: str, port: int) -> None:
    service = Service(settings)
    migrate(service.database)
    api = create_api()
    api.state.service = service
    _Server(uvicorn.Config(api, host=host, port=port, timeout_graceful_shutdown=10), service).run()
