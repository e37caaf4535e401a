"""The command `minflow`."""

import atexit
import gc
from typing import Annotated

import typer

from app import __version__
from app.cli import fleet, operations, owners, solve, verify

atexit.register(gc.freeze)  # Python would take every module apart, object by object.

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

cli.command()(solve.solve)
cli.command()(fleet.fleet)
cli.command()(verify.verify)
cli.command()(operations.serve)
cli.command()(operations.worker)
cli.add_typer(owners.cli, name="owners")
cli.command("compile")(operations.compile_kernels)
cli.command()(operations.openapi)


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
