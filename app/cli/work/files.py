"""What a command reads and writes."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from app.errors import Fault, InvalidInputError
from app.flow.compiler.sparing import sparingly
from app.flow.network import Network
from app.flow.validation import cautions
from app.formats import json_text
from app.formats.hints import pairs_of, read_hints
from app.formats.networks.files import read_network_file
from app.formats.paths import read_path
from app.formats.upload import Reading, Upload
from app.settings import Settings

Fields = dict[str, list[str]]
"""A network's fields, as a form gives them."""


def reading_with(
    encoding: str | None, columns: list[str] | None, only: list[str] | None, **hints: Any
) -> Reading:
    pairs = {"columns": pairs_of("columns", columns or []), "only": pairs_of("only", only or [])}
    return Reading(Settings(), encoding, hints=read_hints(pairs | hints))


def network_fields(supplies: bool, **options: str | list[str] | None) -> Fields:
    given = options | {"supplies": "true" * supplies}
    return {key: [text] if isinstance(text, str) else text for key, text in given.items() if text}


def load_network(file: Path, reading: Reading, fields: Fields) -> Network:
    with sparingly():
        network = read_network_file(read_input(file), fields, reading)
        reading.warnings += cautions(network)
    return network


def read_input(file: Path) -> Upload:
    return Upload("input", sys.stdin.buffer.read()) if str(file) == "-" else read_path(file)


def write_output(file: Path, chunks: Iterable[bytes]) -> None:
    try:
        with file.open("wb") as output:
            output.writelines(chunks)
    except OSError as error:
        raise InvalidInputError([Fault(str(file), f"{error.strerror}. Check the path.")]) from None


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_json(document: Any) -> None:
    sys.stdout.buffer.writelines(json_text.stream(document))
    sys.stdout.buffer.write(b"\n")
