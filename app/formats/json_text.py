"""JSON as bytes: read whole, and written in pieces so that a long list is never all in memory."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic_core import from_json, to_json

from app.errors import Fault, MalformedJsonError

_ROWS_AT_ONCE = 8192
_CHUNK_BYTES = 2**18


def parse(data: bytes) -> Any:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if not data or data.isspace():
        raise MalformedJsonError([Fault("", "The input is empty. Send a JSON object.")])
    try:
        encoding = json.detect_encoding(data)
        return from_json(
            data if encoding == "utf-8" else data.decode(encoding), allow_inf_nan=False
        )
    except ValueError as error:
        raise MalformedJsonError([_syntax_fault(str(error))]) from None


def _syntax_fault(complaint: str) -> Fault:
    found = re.fullmatch(r"(.*) at (line \d+) (column \d+)", complaint)
    cause, place = (found[1], f"{found[2]}, {found[3]}") if found else (complaint, "")
    if "recursion" in cause:
        return Fault(place, "Lists and objects are nested too deeply. Remove the extra brackets.")
    if "unicode" in cause or "codec" in cause:
        return Fault(place, f"The text cannot be decoded ({cause}). Save it as UTF-8.")
    return Fault(place, f"This is not valid JSON ({cause}). Check the quotes, commas and brackets.")


@dataclass(frozen=True)
class Rows:
    """A list in a document, whose items are only made when a slice of them is needed.

    Items of one shape come as a data frame, which is written with no Python object for each.
    """

    count: int
    make: Callable[[slice], list[Any] | pl.DataFrame]

    def batches(self) -> Iterator[list[Any] | pl.DataFrame]:
        for start in range(0, self.count, _ROWS_AT_ONCE):
            yield self.make(slice(start, min(start + _ROWS_AT_ONCE, self.count)))

    def items(self, start: int, stop: int) -> list[Any]:
        stop = min(stop, self.count)
        batch = self.make(slice(start, stop)) if start < stop else []
        return batch if isinstance(batch, list) else batch.to_dicts()


def materialize(document: Any) -> Any:
    """The document with plain lists for its `Rows`."""
    if isinstance(document, Rows):
        return document.items(0, document.count)
    if isinstance(document, dict):
        return {key: materialize(value) for key, value in document.items()}
    return document


def stream(document: Any) -> Iterator[bytes]:
    """The document as JSON, in chunks of a size that suits a socket."""
    chunk = bytearray()
    for piece in _pieces(document):
        chunk += piece
        if len(chunk) >= _CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


def _pieces(document: Any) -> Iterator[bytes]:
    if isinstance(document, Rows):
        yield b"["
        for position, batch in enumerate(document.batches()):
            text = to_json(batch) if isinstance(batch, list) else batch.write_json().encode()
            yield b"," * bool(position) + text[1:-1]
        yield b"]"
    elif isinstance(document, dict):
        yield b"{"
        for position, (key, value) in enumerate(document.items()):
            yield b"," * bool(position) + to_json(key) + b":"
            yield from _pieces(value)
        yield b"}"
    else:
        yield to_json(document)
