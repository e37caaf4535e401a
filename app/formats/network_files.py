"""A network from a file: JSON, a table of arcs, or DIMACS."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from app.errors import Fault, InvalidInputError
from app.flow.network import MAX_BOUND, MAX_TIME, Network
from app.formats import json_text
from app.formats.dimacs import is_dimacs, read_dimacs
from app.formats.network_reader import read_network
from app.formats.tables import cells
from app.formats.tables.sheets import read_sheets
from app.formats.tables.table import Layout, Table, find_table
from app.formats.upload import Reading, Upload

FIELDS = ("name", "horizon", "source", "sink", "waiting", "unreachable")
"""The top-level fields that can be given beside a file. They outrank the file's own."""

ARCS = Layout(
    "arcs",
    {"from": "tail origin source from_node", "to": "head destination target to_node"},
    {
        "name": "label arc_name",
        "transit": "transit_time travel_time duration",
        "lower": "lower_bound min minimum lb low min_flow",
        "upper": "upper_bound max maximum ub cap capacity max_flow",
        "time": "depart departure departure_time",
    },
)
_NO_BOUND = ("inf", "+inf", "infinity", "∞", "none", "null", "unbounded", "unlimited")
_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

Document = dict[str, Any]
Locate = Callable[[int, str, int], str]
"""The place in the file of an arc's field, at one of its departures."""


def read_network_file(upload: Upload, fields: Mapping[str, list[str]], reading: Reading) -> Network:
    """`fields` holds each of `FIELDS` that was given, as the text of each time it was."""
    locate: Locate | None = None
    if json_text.looks_like_json(upload.data) or upload.name.lower().endswith(".json"):
        document = json_text.parse(upload.data, reading.settings)
    elif is_dimacs(upload):
        document, locate = read_dimacs(upload, reading)
    else:
        table = find_table(read_sheets(upload, reading), ARCS, upload.name, reading)
        document, locate = _read_table(table, "horizon" in fields, upload.name, reading)
    if isinstance(document, dict):
        document |= {key: _field(key, texts, document, reading) for key, texts in fields.items()}
    try:
        return read_network(document)
    except InvalidInputError as error:
        if locate is None:
            raise
        raise InvalidInputError([_in_file(fault, locate) for fault in error.faults]) from None


def _read_table(
    table: Table, has_horizon: bool, file: str, reading: Reading
) -> tuple[Document, Locate]:
    amount = partial(cells.whole, most=MAX_BOUND)

    def limit(cell: Any) -> int | None:
        return None if cells.tidy(cell).lower() in _NO_BOUND else amount(cell)

    tail, head = table.column("from", cells.name), table.column("to", cells.name)
    name = table.column("name", cells.name, None)
    time = table.column("time", partial(cells.whole, most=MAX_TIME), None)
    profiles: dict[str, list[Any]] = {
        key: table.column(key, amount, 0) for key in ("transit", "lower")
    }
    profiles["upper"] = table.column("upper", limit, None)
    for row, (lower, upper) in enumerate(zip(profiles["lower"], profiles["upper"], strict=True)):
        if upper is not None and lower > upper:
            table.refuse(row, "upper", f"This is below the lower bound {lower}. Raise it.")
    table.finish()
    if not len(table):
        raise InvalidInputError([Fault(file, "There are no arcs. Add a row for each.")])

    # Timed rows with the same ends and name are one arc. A time that comes again starts a second.
    rows_of: dict[Any, list[int]] = defaultdict(list)
    seen = Counter[Any]()
    for row, departure in enumerate(zip(tail, head, name, time, strict=True)):
        rows_of[row if time[row] is None else (*departure[:3], seen[departure])].append(row)
        seen[departure] += time[row] is not None
    again = [f"{a} to {b} at {t}" for (a, b, _, t), count in seen.items() if count > 1]
    reading.warn("Departures that stand in several rows, and are taken as parallel arcs", again)
    groups = [sorted(rows, key=lambda row: time[row] or 0) for rows in rows_of.values()]

    def arc(rows: list[int]) -> Document:
        first = rows[0]
        item = {"from": tail[first], "to": head[first], "name": name[first]}
        if time[first] is None:
            return item | {key: column[first] for key, column in profiles.items()}
        listed = profiles | {"departures": time}
        return item | {key: [column[row] for row in rows] for key, column in listed.items()}

    document: Document = {"arcs": [arc(rows) for rows in groups]}
    if not has_horizon:
        document["horizon"] = _horizon(time, profiles["transit"], reading)

    def locate(index: int, field: str, position: int) -> str:
        return table.locate(groups[index][position], "time" if field == "departures" else field)

    return document, locate


def _horizon(time: list[int | None], transit: list[int], reading: Reading) -> int:
    arrivals = [
        start + took for start, took in zip(time, transit, strict=True) if start is not None
    ]
    if arrivals:
        reading.warnings.append(
            f"With no `horizon` given, it is the last arrival: {max(arrivals)}."
        )
    elif any(transit):
        message = "The arcs take time, so the network needs a horizon. Give its last time."
        raise InvalidInputError([Fault("horizon", message)])
    return max(arrivals, default=0)


def _field(key: str, texts: list[str], document: Document, reading: Reading) -> Any:
    text = texts[-1].strip()
    try:
        if key in ("source", "sink"):
            return [node for each in texts for node in _nodes(each.strip(), document, reading)]
        if key == "horizon":
            return cells.whole(text, MAX_TIME)
        if key == "waiting" and text.startswith("["):
            return json_text.parse(text.encode(), reading.settings)
    except (cells.CellError, InvalidInputError) as error:
        raise InvalidInputError([Fault(key, str(error))]) from None
    return _SWITCH.get(text.lower(), text) if key == "waiting" else text


def _nodes(text: str, document: Document, reading: Reading) -> list[Any]:
    """One node; or, if no node has that very name, a JSON list or names with commas between."""
    arcs = document.get("arcs")
    ends = (
        (a.get(end) for a in arcs if isinstance(a, dict) for end in ("from", "to"))
        if isinstance(arcs, list)
        else ()
    )
    if not re.search(r"^\[|,", text) or text in ends:
        return [cells.name(text)]
    if text.startswith("["):
        return list(json_text.parse(text.encode(), reading.settings))
    return [cells.name(node) for node in text.split(",")]


def _in_file(fault: Fault, locate: Locate) -> Fault:
    if found := re.fullmatch(r"arcs\[(\d+)\]\.(\w+)(?:\[(\d+)\])?", fault.location):
        return fault._replace(location=locate(int(found[1]), found[2], int(found[3] or 0)))
    if fault.location in ("source", "sink") and "required" in fault.message:
        return fault._replace(
            message=f"The file does not say which node this is. Give `{fault.location}`."
        )
    return fault
