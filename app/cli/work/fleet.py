"""`minflow fleet`."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import typer

from app.cli.exits import EXIT_INFEASIBLE
from app.cli.work.files import print_json, print_warnings, read_input, write_output
from app.cli.work.fleet_summary import print_answer
from app.cli.work.status import status_shown
from app.errors import Fault, InvalidInputError
from app.fleet.rules import Rules
from app.fleet.watch import Watch
from app.flow.algorithms import catalog
from app.formats.containers import unpacked
from app.formats.fleet_answer import answer_document
from app.formats.hints import pairs_of
from app.formats.plans.feed import NO_FEED, write_feed
from app.formats.plans.schema import read_rules
from app.formats.plans.workbook import fleet_xlsx
from app.formats.plans.writer import fleet_csv, fleet_document
from app.formats.results.writer import result_document
from app.formats.timetables.reader import read_timetable
from app.formats.upload import Reading
from app.pictures.networks.network import network_picture
from app.pictures.plans.fleet import fleet_picture
from app.pictures.window import Window
from app.solving import plan_fleet


class Outputs(NamedTuple):
    csv: Path | None
    xlsx: Path | None
    gtfs: Path | None
    svg: Path | None


def rules_of(given: dict[str, Any], cost_texts: list[str]) -> Rules:
    """A cost that is no JSON stays text, for the rules to refuse by its name."""
    costs = pairs_of("costs", cost_texts)
    for name, value in costs.items():
        with suppress(TypeError, ValueError, RecursionError):
            costs[name] = json.loads(value)
    return read_rules(given | {"costs": costs})


def run(
    file: Path,
    tables: dict[str, Path | None],
    reading: Reading,
    rules: Rules,
    algorithm: str,
    as_json: bool,
    outputs: Outputs,
) -> None:
    csv, xlsx, gtfs, svg = outputs
    chosen = catalog.find(algorithm)
    with status_shown() as status:
        upload = unpacked(read_input(file), reading)
        extras = {kind: read_input(path) for kind, path in tables.items() if path}
        timetable = read_timetable(upload, extras, None, reading)
        if gtfs and not timetable.feed:
            raise InvalidInputError([Fault("--gtfs", NO_FEED)])
        most_copies, watch = reading.settings.max_copies, Watch(status.note)
        planned = plan_fleet(timetable, rules, chosen, most_copies, status.enter, watch)
        status.enter("write")
        plan = planned.plan
        if plan and csv:
            write_output(csv, fleet_csv(plan))
        if plan and xlsx:
            write_output(xlsx, fleet_xlsx(plan))
        if plan and gtfs:
            afresh = Reading(reading.settings, reading.encoding)
            write_output(gtfs, [write_feed(upload.data, plan, afresh)])
        if svg and plan:
            write_output(svg, [fleet_picture(plan, Window())])
        elif svg and not planned.why_not:
            write_output(svg, [network_picture(planned.network, planned.result, Window())])
    print_warnings((plan or timetable).warnings)
    if svg and planned.why_not:
        print_warnings([f"{svg} is not written, as there is no plan or proof to draw."])
    if not as_json:
        print_answer(answer_document(planned, timetable, rules))
    elif plan:
        print_json(fleet_document(plan))
    elif planned.why_not:
        print_json(answer_document(planned, timetable, rules))
    else:
        print_json(result_document(planned.result))
    if not plan:
        raise typer.Exit(EXIT_INFEASIBLE)
