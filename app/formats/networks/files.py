"""A network from a file: JSON, a table of arcs, DIMACS, GraphML or node-link JSON."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from app.errors import Fault, MalformedJsonError
from app.flow.network import Network
from app.formats import json_text
from app.formats.containers import unpacked
from app.formats.networks import other_formats
from app.formats.networks.bulk.arcs import parse_network
from app.formats.networks.costs import FoundCosts, read_with_costs
from app.formats.networks.dimacs.reader import is_dimacs, read_dimacs
from app.formats.networks.draft import read_draft
from app.formats.networks.given import (
    FIELDS,
    TERMINALS,
    fields_of_texts,
    nodes_meant,
    split_supplies,
    without_supplies,
)
from app.formats.networks.graphs.graphml import is_graphml, parse_graphml
from app.formats.networks.graphs.node_link import is_node_link, read_node_link
from app.formats.networks.graphs.reader import read_graph
from app.formats.networks.listed import ListedArcs
from app.formats.networks.reader import read_network
from app.formats.networks.table import ARCS, Document, Locate, read_table
from app.formats.networks.values import plain_fields
from app.formats.tables.cells import Sheet
from app.formats.tables.finder import find_table
from app.formats.tables.sheets import read_sheets
from app.formats.upload import Reading, Upload

__all__ = ["FIELDS", "read_network_file", "read_network_sheets", "read_upload"]


def read_network_file(upload: Upload, fields: Mapping[str, list[str]], reading: Reading) -> Network:
    """`fields` holds each of `FIELDS` that was given, as the text of each time it was."""
    return read_upload(upload, fields_of_texts(fields, reading), reading)


def read_upload(upload: Upload, fields: Document, reading: Reading) -> Network:
    """`fields` holds the values of the `FIELDS` that were given."""
    upload = unpacked(upload, reading)
    if is_graphml(upload):
        return read_graph(parse_graphml(upload, reading), without_supplies(fields), reading)
    other_formats.refuse_by_opening(upload)
    if upload.is_json and not (upload.is_zip or upload.is_list):
        document, fields = _parse_json(upload, fields, reading), without_supplies(fields)
        other_formats.refuse_by_keys(document, upload.name)
        if is_node_link(document):
            return read_node_link(document, fields, reading)
        reading.hints.refuse("a network in JSON")
        return read_network(_with_fields(document, fields, reading))
    if is_dimacs(upload):
        reading.hints.refuse("DIMACS")
        supplies, fields = split_supplies(fields)
        document, locate = read_dimacs(upload, supplies, fields, reading)
        return _read_located(document, locate, fields, reading, "file")
    fields = without_supplies(fields)
    return read_network_sheets(read_sheets(upload, reading), upload.name, fields, reading)


def read_network_sheets(
    sheets: Sequence[Sheet],
    name: str,
    fields: Document,
    reading: Reading,
    what: str = "file",
) -> Network:
    with reading.showing_table():
        table = find_table(sheets, ARCS, name, reading)
        document, locate, costs = read_table(table, "horizon" in fields, name, reading)
    return _read_located(document, locate, fields, reading, what, costs)


def _parse_json(upload: Upload, fields: Document, reading: Reading) -> Any:
    """Python writes NaN and Infinity into a graph's JSON. Our own form has neither."""
    try:
        return parse_network(upload.data, reading.settings, fields=plain_fields(fields))
    except MalformedJsonError:
        document = json_text.parse(upload.data, reading.settings, allow_nan=True)
        if isinstance(document, dict) and "arcs" in document:
            raise
        return document


def _read_located(
    document: Document,
    locate: Locate,
    fields: Document,
    reading: Reading,
    what: str,
    costs: FoundCosts | None = None,
) -> Network:
    def place(fault: Fault, arc: int, field: str, departure: int) -> Fault:
        return fault._replace(location=locate(arc, field, departure))

    read = partial(read_draft, place=place, what=what)
    return read_with_costs(read, _with_fields(document, fields, reading), costs, reading)


def _with_fields(document: Any, fields: Document, reading: Reading) -> Any:
    if not isinstance(document, dict):
        return document

    arcs, fields = document.get("arcs"), plain_fields(fields)
    if not isinstance(arcs, ListedArcs):
        arcs = ListedArcs.in_doubt(arcs if isinstance(arcs, list) else [])
    is_node = arcs.touches
    for key in fields.keys() & TERMINALS:
        given = fields[key] if isinstance(fields[key], list) else [fields[key]]
        fields[key] = [node for each in given for node in nodes_meant(key, each, is_node, reading)]
    return document | fields
