"""`minflow solve`."""

from pathlib import Path

import typer

from app.cli.exits import EXIT_INFEASIBLE
from app.cli.work.files import Fields, load_network, print_json, print_warnings, write_output
from app.cli.work.status import status_shown
from app.cli.work.summary import print_summary
from app.flow.choices import Objective
from app.formats.results import views
from app.formats.results.writer import result_document
from app.formats.upload import Reading
from app.library import solve_here
from app.pictures.networks.network import network_picture
from app.pictures.window import Window


def run(
    file: Path,
    reading: Reading,
    fields: Fields,
    objective: Objective,
    algorithm: str,
    as_json: bool,
    *,
    csv: Path | None,
    parquet: Path | None,
    svg: Path | None,
) -> None:
    with status_shown() as status:
        network = load_network(file, reading, fields)
        result = solve_here(network, algorithm, status.enter, objective, status.gauge)
        status.enter("write")
        if csv:
            write_output(csv, views.as_csv(views.Selection().flows(result)))
        if parquet:
            write_output(parquet, [views.as_parquet(views.Selection().flows(result))])
        if svg:
            write_output(svg, [network_picture(network, result, Window())])
    print_warnings(reading.warnings)
    if as_json:
        print_json(result_document(result))
    else:
        print_summary(network, result)
    if result.value is None:
        raise typer.Exit(EXIT_INFEASIBLE)
