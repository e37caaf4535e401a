"""Finds the arcs in a network's JSON or dictionary, and reads the plain ones in bulk.

Nothing here refuses anything. What is in doubt goes the ordinary way, which words every fault.
"""

import json
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from pydantic_core import from_json

from app.flow.arrays import ByteArray
from app.flow.network import Arcs, Profile
from app.formats import json_text
from app.formats.fields import Name, Node
from app.formats.networks.bulk import scanner
from app.formats.networks.bulk.scanner import Scan, Scanned, scan_arcs
from app.formats.networks.listed import ListedArcs
from app.formats.spellings import joined, numbered, spellings_of
from app.settings import Settings

WORTH_BYTES, WORTH_ARCS = 2**18, 5000

_OPENING = re.compile(rb'"arcs"\s*:\s*(?=\[)')
_NUL = rb"\u0000"
_NODES, _NAMES = TypeAdapter(list[Node]), TypeAdapter(list[Name])
# No arc is plain that has `false` in it.
_ENCODER = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, separators=(",", ":"), default=lambda _: False
)


def parse_network(
    data: bytes, settings: Settings, within: str | None = None, fields: Mapping[str, Any] = {}
) -> Any:
    """As `json_text.parse`, but the network's `arcs` may come as `ListedArcs`.

    The network is the document, or its field `within`. `fields` are to outrank its own.
    """
    document = None
    if WORTH_BYTES < len(data) <= scanner.MAX_BYTES:
        with suppress(ValueError):
            document = _parse_around_arcs(data, settings, within, fields)
    return json_text.parse(data, settings) if document is None else document


def list_arcs(items: list[Any], horizon: int) -> ListedArcs:
    """Python's own encoder is the quickest way through its objects, and bends none of them."""
    if len(items) >= WORTH_ARCS:
        with suppress(ValueError, TypeError, RecursionError):
            data = _ENCODER.encode(items).encode()
            text = np.frombuffer(data, np.uint8)
            scanned = scan_arcs(text, 0) if len(data) <= scanner.MAX_BYTES else None
            if scanned and _fits(scanned, horizon):
                doubtful = _doubtful(scanned.arcs)
                return _listed(text, scanned.arcs, doubtful, [items[arc] for arc in doubtful])
    return ListedArcs.in_doubt(items)


def prepare_scanner() -> None:
    """Compile or load the kernels."""
    text = np.frombuffer(b'[{"from": 0, "to": 1}]', np.uint8)
    if scanned := scan_arcs(text, 0):
        _listed(text, scanned.arcs, [], [])


def _parse_around_arcs(
    data: bytes, settings: Settings, within: str | None, fields: Mapping[str, Any]
) -> Any:
    """Parse the text with a marker in place of the plain arcs.

    Nobody can guess the marker. If it turns up as the network's `arcs`, the list that was scanned
    is the right one, and neither part of a string nor overruled by a later key.
    """
    opening, text = _OPENING.search(data), np.frombuffer(data, np.uint8)
    if not (opening and (scanned := scan_arcs(text, opening.end()))):
        return None
    marker = [[[[secrets.token_hex()]]]]  # as deep as an arc with steps
    doubtful = _doubtful(scanned.arcs)
    items = [json.dumps(marker).encode(), joined(text, scanned.arcs.doubt[doubtful])]
    rest = data[: opening.end()], b"[", b",".join(filter(None, items)), b"]", data[scanned.stop :]
    document = json_text.parse(b"".join(rest), settings)
    network = document.get(within) if within and isinstance(document, dict) else document
    if not (isinstance(network, dict) and isinstance(arcs := network.get("arcs"), list)):
        return None
    horizon = fields.get("horizon", network.get("horizon", 0))
    if arcs[:1] != [marker] or not _fits(scanned, horizon):
        return None
    network["arcs"] = _listed(text, scanned.arcs, doubtful, arcs[1:])
    return document


def _fits(scanned: Scanned, horizon: Any) -> bool:
    return not scanned.periods or horizon == scanned.periods - 1


def _doubtful(scan: Scan) -> list[int]:
    return np.flatnonzero(scan.doubt[:, 1]).tolist()


def _listed(text: ByteArray, scan: Scan, doubtful: list[int], items: list[Any]) -> ListedArcs:
    """Raises `ValueError` if the schema refuses the name of a node or of an arc."""
    plain = scan.doubt[:, 1] == 0 if doubtful else slice(None)
    spans = scan.ends[plain].reshape(-1, 2)
    spellings = spellings_of(text, spans)
    nodes = _NODES.validate_python(_values(joined(text, spans[spellings.first])))
    tail, head = np.zeros((2, len(scan.ends)), np.uint32)
    number, ends = numbered(nodes, spellings.number)  # 7 and "7" are one node.
    tail[plain], head[plain] = ends[0::2], ends[1::2]

    named = np.flatnonzero(scan.name[:, 1])
    names = _values(written := joined(text, scan.name[named]))
    if _NUL in written:  # The scanner has seen to all else that the schema asks of a name.
        _NAMES.validate_python(names)

    def profile(field: int) -> Profile:
        own = scan.entries.field == field
        return Profile(scan.initial[field], scan.entries.stamp[own], scan.entries.value[own])

    transit, lower, upper, cost = map(profile, range(scanner.DEPARTURES))
    departures = scan.entries.stamp[scan.entries.field == scanner.DEPARTURES]
    arcs = Arcs(tail, head, transit, lower, upper, scan.scheduled, departures, cost)
    return ListedArcs(number, arcs, dict(zip(named.tolist(), names, strict=True)), doubtful, items)


def _values(items: bytes) -> Any:
    return from_json(b"[%b]" % items, cache_strings=False)
