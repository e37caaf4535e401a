"""`minflow fleet`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from app import collector
from app.cli import options
from app.cli.exits import reporting_errors
from app.fleet.rules import Objective, PoolBy, Repeat, Rules
from app.formats.options import MEANING, DateOrder, Grid, TimeFormat

_DEFAULT = Rules()


_POOL_BY = (
    f"What a vehicle stays within: {', '.join(get_args(PoolBy))}; or several, as agency,mode. "
    "By default, mode."
)
_FIXED = "A trip or a route that may not shift. Repeat it for more."
_COSTS = (
    "A price, as vehicle=500. Repeat it, or give a JSON object. By default "
    + ", ".join(f"{name}={json.dumps(price)}" for name, price in asdict(_DEFAULT.costs).items())
    + "."
)


def _rule(name: str, words: str | None = None, **more: Any) -> Any:
    return typer.Option(help=words or MEANING[name], rich_help_panel="Rules", **more)


def fleet(
    file: Annotated[
        Path, typer.Argument(help="A GTFS zip or folder; or trips as CSV, XLSX, Parquet or JSON.")
    ],
    places: Annotated[Path | None, typer.Option(help="A table of name, lat and lon.")] = None,
    empty_runs: Annotated[
        Path | None, typer.Option(help="A table of from, to and minutes.")
    ] = None,
    depots: Annotated[
        Path | None, typer.Option(help="A table of name, lat, lon, capacity and pool.")
    ] = None,
    pools: Annotated[Path | None, typer.Option(help="A table of route and pool.")] = None,
    date: Annotated[str | None, _rule("date")] = None,
    layover_minutes: Annotated[float, _rule("layover_minutes")] = _DEFAULT.layover_minutes,
    layover_percent: Annotated[float, _rule("layover_percent")] = _DEFAULT.layover_percent,
    same_place_metres: Annotated[float, _rule("same_place_metres")] = _DEFAULT.same_place_metres,
    empty_speed_kmh: Annotated[float, _rule("empty_speed_kmh")] = _DEFAULT.empty_speed_kmh,
    max_empty_minutes: Annotated[float | None, _rule("max_empty_minutes")] = None,
    pool_by: Annotated[list[str] | None, _rule("pool_by", _POOL_BY, metavar="KEYS")] = None,
    objective: Annotated[Objective, _rule("objective", metavar="AIM")] = _DEFAULT.objective,
    costs: Annotated[list[str] | None, _rule("costs", _COSTS, metavar="NAME=N")] = None,
    depot_visits: Annotated[bool, _rule("depot_visits")] = _DEFAULT.depot_visits,
    min_visit_minutes: Annotated[float, _rule("min_visit_minutes")] = _DEFAULT.min_visit_minutes,
    search_seconds: Annotated[float, _rule("search_seconds")] = _DEFAULT.search_seconds,
    repeat: Annotated[Repeat, _rule("repeat")] = _DEFAULT.repeat,
    shift_minutes: Annotated[int, _rule("shift_minutes")] = _DEFAULT.shift_minutes,
    fixed: Annotated[list[str] | None, _rule("fixed", _FIXED, metavar="ID")] = None,
    columns: options.Columns = None,
    only: options.Only = None,
    time_format: Annotated[TimeFormat | None, options.hint("time_format")] = None,
    date_order: Annotated[DateOrder | None, options.hint("date_order")] = None,
    day_starts: Annotated[str | None, options.hint("day_starts")] = None,
    skip_bad_rows: Annotated[bool, options.hint("skip_bad_rows")] = False,
    grid: Annotated[Grid | None, options.hint("grid")] = None,
    algorithm: options.AlgorithmName = "auto",
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
    csv: Annotated[Path | None, typer.Option(help="Write the blocks to this file.")] = None,
    xlsx: Annotated[Path | None, typer.Option(help="Write the plan as a workbook.")] = None,
    gtfs: Annotated[Path | None, typer.Option(help="Write the feed, with block_id.")] = None,
    svg: Annotated[Path | None, typer.Option(help="Draw the vehicles' days here.")] = None,
) -> None:
    """Find the fewest vehicles that can run a timetable. Exits with 3 if none can."""
    with collector.paused():
        from app.cli.work import files, fleet

    given = {
        "date": date,
        "layover_minutes": layover_minutes,
        "layover_percent": layover_percent,
        "same_place_metres": same_place_metres,
        "empty_speed_kmh": empty_speed_kmh,
        "max_empty_minutes": max_empty_minutes,
        "pool_by": _pool_by(pool_by),
        "objective": objective,
        "depot_visits": depot_visits,
        "min_visit_minutes": min_visit_minutes,
        "search_seconds": search_seconds,
        "repeat": repeat,
        "shift_minutes": shift_minutes,
        "fixed": fixed,
    }
    tables = {"places": places, "empty_runs": empty_runs, "depots": depots, "pools": pools}
    with reporting_errors():
        rules = fleet.rules_of(given, costs or [])
        reading = files.reading_with(
            encoding,
            columns,
            only,
            time_format=time_format,
            date_order=date_order,
            day_starts=day_starts,
            skip_bad_rows=skip_bad_rows or None,
            grid=grid,
        )
        outputs = fleet.Outputs(csv=csv, xlsx=xlsx, gtfs=gtfs, svg=svg)
        fleet.run(file, tables, reading, rules, algorithm, as_json, outputs)


def _pool_by(texts: list[str] | None) -> str | list[str]:
    keys = [key.strip() for text in texts or ["mode"] for key in text.split(",")]
    return keys if len(keys) > 1 else keys[0]
