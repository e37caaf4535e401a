"""`minflow verify`."""

from pathlib import Path

import typer

from app.cli.exits import EXIT_ERROR
from app.cli.work.files import Fields, load_network, print_json, print_warnings, read_input
from app.cli.work.summary import plain_console
from app.flow.compiler.sparing import sparingly
from app.flow.validation import require_size
from app.formats import json_text
from app.formats.results import claims
from app.formats.upload import Reading


def run(file: Path, reading: Reading, fields: Fields, result: Path, as_json: bool) -> None:
    network = load_network(file, reading, fields)
    require_size(network.copy_count, reading.settings.max_copies)
    claimed = json_text.parse(read_input(result).data, reading.settings)
    with sparingly():
        verdict = claims.verify(network, claimed)
    print_warnings(reading.warnings)
    if as_json:
        print_json(verdict.model_dump())
    else:
        console = plain_console()
        console.print(_sentence(verdict), style="bold green" if verdict.proven else "bold red")
        for violation in verdict.violations:
            console.print(f"{violation.location}: {violation.message}")
    if not verdict.proven:
        raise typer.Exit(EXIT_ERROR)


def _sentence(verdict: claims.Verdict) -> str:
    if not verdict.valid:
        return f"Not valid. Violations: {verdict.violation_count:,}."
    if verdict.infeasible:
        return "Proven: the witness shows that no flow exists."
    if verdict.unbounded:
        return "Proven: there is a flow, and any amount more can take the walk."
    if verdict.optimal:
        return f"Proven: the flow is feasible, and {_best(verdict)}."
    flow = "there is no flow" if verdict.value is None else f"the flow's value is {verdict.value}"
    side = "upper" if verdict.objective == "maximum" else "lower"
    bound = verdict.upper_bound if side == "upper" else verdict.lower_bound
    cut = "there is no cut" if bound is None else f"the cut's {side} bound is {bound}"
    lacks = [flow, *[cut] * (verdict.objective != "cheapest")]
    if verdict.cost is not None and not verdict.cheapest:
        lacks.append("no prices show its cost to be least")
    goal = "the cheapest flow" if verdict.objective == "cheapest" else f"a {verdict.objective}"
    return f"Valid, but no proof of {goal}: {' and '.join(lacks)}."


def _best(verdict: claims.Verdict) -> str:
    if verdict.objective == "cheapest":
        return f"no flow costs less than its {verdict.cost}"
    side = "above" if verdict.objective == "maximum" else "below"
    cost = f"; none with that value costs less than its {verdict.cost}" if verdict.cost else ""
    return f"no flow has a value {side} its {verdict.value}{cost}"
