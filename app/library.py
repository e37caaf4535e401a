"""The solver and the planner as Python functions."""

import logging
import os
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from app import solving
from app.errors import Fault, InvalidInputError, within
from app.fleet.watch import Watch
from app.flow import solver
from app.flow.algorithms import catalog
from app.flow.choices import Objective
from app.flow.compiler.sparing import sparingly
from app.flow.network import Network
from app.flow.progress import Gauge
from app.flow.result import Result
from app.flow.validation import cautions, require_size
from app.formats.fields import validated
from app.formats.fleet_answer import answer_document
from app.formats.hints import HINTS, read_hints
from app.formats.json_text import materialize
from app.formats.networks.objects import read_object
from app.formats.paths import read_path
from app.formats.plans.schema import read_rules
from app.formats.results.writer import result_document
from app.formats.tables.frames import frame_sheet, is_frame
from app.formats.timetables.reader import Source, read_timetable
from app.formats.upload import Reading
from app.settings import Settings

_OBJECTIVE: TypeAdapter[Objective] = TypeAdapter(Objective)


def solve(
    network: Any,
    *,
    objective: Objective = "minimum",
    algorithm: str = "auto",
    progress: Callable[[str], None] | None = None,
    columns: Mapping[str, str | None] | None = None,
    only: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    **fields: Any,
) -> dict[str, Any]:
    """Find a minimum flow with the cut that proves it, or a witness that there is no flow.

    Args:
        network: A dictionary in the form that `POST /networks` takes; a directed NetworkX
            graph, or its node-link data; a data frame with a row for each arc; or the path of a
            file that `POST /networks/import` takes.
        objective: `minimum` or `maximum` for that value, and of such flows the cheapest; or
            `cheapest` for the least cost at any value.
        algorithm: One of the names that `GET /algorithms` lists.
        progress: Called with the name of each stage as it begins.
        columns: Which attribute or column holds which field, such as `{"lower": "need"}`.
        only: Which rows of a table to read, such as `{"mode": "rail"}`.
        encoding: Of a file whose text is not Unicode.
        fields: Top-level fields, such as `source`, `sink` and `horizon`. They outrank the
            network's own. `supplies=True` keeps a DIMACS file's amounts and costs.

    Returns:
        The checked result, in the form that `GET /jobs/{id}/result` gives. A network with no
        flow is no error: its `outcome` is `"infeasible"`; with no maximum, `"unbounded"`.
        Its `warnings` say what was left out
        or assumed in reading the network. They are logged too, each text once.

    Raises:
        InvalidInputError: The network or the algorithm cannot be used.

    >>> solve({"source": "s", "sink": "t", "arcs": [{"from": "s", "to": "t", "lower": 3}]})["value"]
    3
    """
    with within("objective"):
        objective = validated(_OBJECTIVE, objective, {})
    reading = Reading(Settings(), encoding, hints=read_hints({"columns": columns, "only": only}))
    with sparingly():
        loaded = read_object(network, fields, reading)
        warnings = [*reading.warnings, *cautions(loaded)]
    for warning in warnings:
        _log_once(warning)
    result = solve_here(loaded, algorithm, progress, objective)
    document: dict[str, Any] = materialize(result_document(result))
    return document | {"warnings": warnings}


def plan_fleet(
    timetable: Any,
    *,
    places: Any = None,
    empty_runs: Any = None,
    depots: Any = None,
    pools: Any = None,
    algorithm: str = "auto",
    progress: Callable[[str], None] | None = None,
    encoding: str | None = None,
    **fields: Any,
) -> dict[str, Any]:
    """Find the fewest vehicles that can run a timetable, each one's day, and why no fewer will do.

    Args:
        timetable: The path of a table of trips, of a GTFS zip or of its folder; a data frame with
            a row for each trip; or a dictionary in the form that `POST /timetables` takes.
        places: The path or data frame of a table of name, lat and lon.
        empty_runs: The same, of from, to and minutes.
        depots: The same, of name, lat, lon, capacity and pool.
        pools: The same, of route and pool.
        algorithm: One of the names that `GET /algorithms` lists.
        progress: Called with the name of each stage as it begins.
        encoding: Of a file whose text is not Unicode.
        fields: The rules, such as `layover_minutes`, `date` and `costs={"vehicle": 500}`; and how
            to read a table, such as `columns` and `day_starts`.

    Returns:
        The checked plan, in the form that `GET /jobs/{id}/fleet` gives, with the `outcome`
        `"optimal"`, or `"feasible"` if it is not proven the best. If no fleet can run the trips,
        the `outcome` is `"infeasible"`, `vehicles` is None and `explanation` says why. `warnings`
        are logged too, each text once.

    Raises:
        InvalidInputError: The timetable or a field cannot be used.
        MinflowError: With the `code` `no_plan_found`: a search over several depots ended with
            neither a plan nor a proof that there is none.

    >>> trips = [{"from": "Quay", "to": "Mill", "depart": "7:00", "arrive": "7:20"}]
    >>> plan_fleet({"trips": trips}, layover_minutes=5)["vehicles"]
    1
    """
    hints = read_hints({field: fields.pop(field, None) for field in HINTS})
    rules, chosen = read_rules(fields, HINTS), catalog.find(algorithm)
    reading = Reading(Settings(), encoding, hints=hints)
    given = {"places": places, "empty_runs": empty_runs, "depots": depots, "pools": pools}
    extras = {kind: _source(value, kind) for kind, value in given.items() if value is not None}
    source = timetable if isinstance(timetable, Mapping) else _source(timetable, "timetable")
    loaded = read_timetable(source, extras, None, reading)
    planned = solving.plan_fleet(
        loaded, rules, chosen, reading.settings.max_copies, progress or _untold, Watch()
    )
    answer: dict[str, Any] = materialize(answer_document(planned, loaded, rules))
    for warning in answer["warnings"]:
        _log_once(warning)
    return answer


def _source(value: Any, name: str) -> Source:
    if isinstance(value, str | os.PathLike):
        return read_path(Path(os.fsdecode(value)))
    if is_frame(value):
        return frame_sheet(value, name)
    message = f"Expected a path or a data frame, but got a {type(value).__name__}."
    raise InvalidInputError([Fault(name, message)])


def solve_here(
    network: Network,
    algorithm: str,
    progress: solver.Progress | None,
    objective: Objective = "minimum",
    gauge: Gauge | None = None,
) -> Result:
    """Solve in this process, within the limits that the settings give."""
    chosen = catalog.find(algorithm)
    require_size(network.copy_count, Settings().max_copies)
    return solving.solve(network, chosen, progress or _untold, objective, gauge)


def _untold(stage: str) -> None:
    """For a caller who does not ask for the progress."""


@lru_cache(maxsize=1024)
def _log_once(warning: str) -> None:
    """Python shows this on standard error. `warnings.warn` would raise under `-W error`."""
    logging.getLogger("app").warning("Minflow: %s", warning)
