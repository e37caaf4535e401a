"""`minflow solve`."""

from pathlib import Path
from typing import Annotated

import typer

from app import collector
from app.cli import options
from app.cli.exits import reporting_errors
from app.flow.choices import Objective


def solve(
    file: options.NetworkFile,
    objective: Annotated[
        Objective, typer.Option(help="The least or greatest value, then cost; or cost alone.")
    ] = "minimum",
    algorithm: options.AlgorithmName = "auto",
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
    csv: Annotated[Path | None, typer.Option(help="Write the flows to this file.")] = None,
    parquet: Annotated[Path | None, typer.Option(help="The same, as Parquet.")] = None,
    svg: Annotated[Path | None, typer.Option(help="Draw the flow and its proof here.")] = None,
) -> None:
    """Solve one network without a server. Exits with 3 if it has no flow, or no maximum."""
    with collector.paused():
        from app.cli.work import files, solve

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
        solve.run(
            file, reading, fields, objective, algorithm, as_json, csv=csv, parquet=parquet, svg=svg
        )
