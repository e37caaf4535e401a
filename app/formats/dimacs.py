"""The DIMACS minimum-cost flow format, as a static network."""

import re
from collections.abc import Callable
from typing import Any

from app.errors import Fault, InvalidInputError
from app.formats.upload import Reading, Upload

_OPENING = re.compile(
    rb"[\xef\xbb\xbf\xff\xfe]*(?:\s*c(?:[ \t][^\r\n]*)?[\r\n])*\s*p[ \t]+\w+[ \t]+\d", re.I
)
_SAMPLE = 2**20
_FORMS = {"p": "p min NODES ARCS", "n": "n NODE SUPPLY", "a": "a FROM TO LOWER UPPER COST"}
_INTEGER = re.compile(r"([-+]?\d{1,30})(?:\.0*)?")


def is_dimacs(upload: Upload) -> bool:
    if upload.name.lower().endswith((".min", ".dimacs")):
        return True
    return bool(_OPENING.match(upload.data[:_SAMPLE].replace(b"\0", b"")))


def read_dimacs(
    upload: Upload, reading: Reading
) -> tuple[dict[str, Any], Callable[[int, str, int], str]]:
    """The network's document, and where each arc stands in the file."""
    arcs: list[dict[str, Any]] = []
    supply: dict[int, int] = {}
    lines: list[int] = []
    declared = None
    for number, line in enumerate(reading.utf8(upload).decode().split("\n"), 1):
        kind, *words = line.lower().split() or ["c"]
        if kind.startswith("c"):
            continue
        location = f"{upload.name}, row {number}"
        form = _FORMS.get(kind, "")
        if not form or len(words) != form.count(" ") or (kind == "p" and words[0] != "min"):
            forms = form or " or ".join(_FORMS.values())
            raise InvalidInputError([Fault(location, f"Expected a line of the form {forms}.")])
        if (kind == "p") != (declared is None):
            raise InvalidInputError(
                [Fault(location, "One `p min` line must come before all others.")]
            )
        if kind == "p":
            declared = _integers(words[1:], location, 3)[1]
        elif kind == "n":
            node, amount = _integers(words, location, 2)
            supply[node] = supply.get(node, 0) + amount
        else:
            unbounded = words[3] in ("inf", "-1")
            tail, head, lower, upper = _integers(
                [*words[:3], "0" if unbounded else words[3]], location, 2
            )
            arcs.append(
                {"from": tail, "to": head, "lower": lower, "upper": None if unbounded else upper}
            )
            lines.append(number)
    if declared != len(arcs):
        message = (
            f"The `p min` line promises {declared or 0} arcs and {len(arcs)} follow. Is it whole?"
        )
        raise InvalidInputError([Fault(upload.name, message)])

    reading.warnings.append(
        "DIMACS supplies and demands only mark the sources and sinks: their amounts, and the "
        "arcs' costs, play no part in a minimum flow."
    )
    touched = {arc[end] for arc in arcs for end in ("from", "to")}
    reading.warn("Nodes left out, as no arc touches them", sorted(supply.keys() - touched))
    document: dict[str, Any] = {"arcs": arcs}
    for key, sign in (("source", 1), ("sink", -1)):
        if nodes := [
            node for node, amount in supply.items() if amount * sign > 0 and node in touched
        ]:
            document[key] = nodes
    return document, lambda arc, field, _: f"{upload.name}, row {lines[arc]}, column {field}"


def _integers(words: list[str], location: str, first_column: int) -> list[int]:
    numbers = []
    for column, word in enumerate(words, first_column):
        if not (found := _INTEGER.fullmatch(word)):
            message = f"Expected a whole number, but got {word[:40]!r}."
            raise InvalidInputError([Fault(f"{location}, column {column}", message)])
        numbers.append(int(found[1]))
    return numbers
