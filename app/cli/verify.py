"""`minflow verify`."""

from pathlib import Path
from typing import Annotated

import typer

from app import collector
from app.cli import options
from app.cli.exits import reporting_errors


def verify(
    network: options.NetworkFile,
    result: Annotated[Path, typer.Argument(help="Flows, a cut, prices or a witness, as JSON.")],
    source: options.Nodes = None,
    sink: options.Nodes = None,
    horizon: options.Horizon = None,
    waiting: options.Waiting = None,
    unreachable: options.Unreachable = None,
    supplies: options.Supplies = False,
    columns: options.Columns = None,
    only: options.Only = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Check anyone's result against a network. Exits with 0 only if it proves itself."""
    with collector.paused():
        from app.cli.work import files, verify

    with reporting_errors():
        reading = files.reading_with(encoding, columns, only)
        fields = files.network_fields(
            supplies,
            source=source,
            sink=sink,
            horizon=horizon,
            waiting=waiting,
            unreachable=unreachable,
        )
        verify.run(network, reading, fields, result, as_json)
