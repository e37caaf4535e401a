"""The commands that run and prepare a service."""

import json
import signal
import threading
from typing import Annotated

import typer

from app import collector
from app.cli.exits import reporting_errors
from app.errors import Fault, InvalidInputError, MinflowError


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Migrate the database, then serve the API and solve its jobs."""
    with collector.paused():
        from app.api import server
        from app.settings import Settings

    with reporting_errors():
        server.serve(Settings(), host, port)


def worker(
    metrics_port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Serve Prometheus metrics, with no key.")
    ] = None,
    metrics_host: Annotated[str, typer.Option(help="The address for those.")] = "127.0.0.1",
) -> None:
    """Migrate the database, then solve jobs for a PostgreSQL deployment."""
    from prometheus_client import start_http_server

    from app.jobs.startup import open_dispatcher
    from app.logs import configure_logging
    from app.settings import Settings

    stop = threading.Event()
    with reporting_errors():
        settings = Settings()
        if not settings.database_url.startswith("postgres") or not settings.workers:
            message = "A worker needs a PostgreSQL URL here, and MINFLOW_WORKERS above 0."
            raise InvalidInputError([Fault("MINFLOW_DATABASE_URL", message)])
        configure_logging(settings)
        dispatcher = open_dispatcher(settings)
        try:
            if metrics_port:
                start_http_server(metrics_port, metrics_host)
        except OSError as error:
            raise MinflowError(f"The metrics cannot be served: {error.strerror}.") from None
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, lambda *_: stop.set())
    dispatcher.start()
    stop.wait()
    dispatcher.stop()


def compile_kernels() -> None:
    """Compile every algorithm now, so that no solve has to."""
    from app.api import intake
    from app.solving import compile_all

    for name in compile_all():
        print(name, flush=True)
    intake.warm_up()


def openapi() -> None:
    """Print the API's OpenAPI document."""
    from app.api import server

    print(json.dumps(server.create_api().openapi(), indent=2))
