"""The commands."""

import json
from pathlib import Path
from typing import Annotated

import typer

from app import __version__
from app.cli.summary import print_summary
from app.cli.terminal import print_json, read_input, reporting_errors, stages_shown
from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.formats import json_text
from app.formats.network_reader import read_network
from app.formats.result_writer import result_document
from app.library import solve_here
from app.settings import Settings

EXIT_INFEASIBLE = 3

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

AsJson = Annotated[bool, typer.Option("--json", help="Print the API's JSON, not a summary.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@cli.callback()
def minflow(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Minimum flows over time, each with the cut that proves it."""


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Migrate the database, then serve the API and solve its jobs."""
    from app.api import server  # The other commands start faster without the web stack.

    with reporting_errors():
        server.serve(Settings(), host, port)


@cli.command()
def solve(
    file: Annotated[Path, typer.Argument(help="A network as JSON; - for standard input.")],
    algorithm: Annotated[str, typer.Option(help=f"One of {', '.join(ALGORITHMS)}.")] = "auto",
    as_json: AsJson = False,
) -> None:
    """Solve one network without a server. Exits with 3 if it has no flow."""
    with reporting_errors(), stages_shown() as progress:
        network = read_network(json_text.parse(read_input(file)))
        result = solve_here(network, algorithm, progress)
    if as_json:
        print_json(result_document(result))
    else:
        print_summary(network, result)
    if result.witness:
        raise typer.Exit(EXIT_INFEASIBLE)


@cli.command("compile")
def compile_kernels() -> None:
    """Compile every algorithm now, so that no solve has to."""
    for algorithm in ALGORITHMS.values():
        for wide in (False, True):
            solver.prepare(algorithm, wide)
        print(algorithm.name, flush=True)


@cli.command()
def openapi() -> None:
    """Print the API's OpenAPI document."""
    from app.api import server

    print(json.dumps(server.create_api().openapi(), indent=2))
