"""JSON as bytes: read whole, and written in pieces so that a long list is never all in memory.

In a document to be written, `Rows` stand for a list, and an iterator of bytes for JSON that is
written already.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np
import polars as pl
from pydantic_core import from_json, to_json

from app.errors import Fault, MalformedJsonError
from app.settings import Settings

Item = dict[str, Any]

_ROWS_AT_ONCE = 8192
_CHUNK_BYTES = 2**18
_AS_SQUARE = bytes.maketrans(b"{}", b"[]")
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))


def parse(data: bytes, settings: Settings, *, allow_nan: bool = False) -> Any:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    `allow_nan` admits NaN and Infinity, which Python writes and JSON lacks.
    """
    if not data or data.isspace():
        raise MalformedJsonError([Fault("", "The input is empty. Send a JSON object.")])
    try:
        encoding = json.detect_encoding(data)
        data = data if encoding == "utf-8" else data.decode(encoding).encode()
        if _depth(data) <= settings.max_json_depth:
            return from_json(data, allow_inf_nan=allow_nan)
    except ValueError as error:
        raise MalformedJsonError([_syntax_fault(str(error))]) from None
    message = (
        f"Lists and objects are nested more than {settings.max_json_depth} deep "
        "(MINFLOW_MAX_JSON_DEPTH). Remove the extra brackets."
    )
    raise MalformedJsonError([Fault("", message)])


def looks_like_json(data: bytes) -> bool:
    return data[:256].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _depth(data: bytes) -> int:
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = data.translate(_AS_SQUARE, _NOT_MARKS).replace(b'""', b"")
    if b'"' in marks:  # Some string holds a bracket.
        marks = b"".join(marks.split(b'"')[::2])
    steps = ord("\\") - np.frombuffer(marks, np.int8)  # It lies between [ and ].
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def _syntax_fault(complaint: str) -> Fault:
    found = re.fullmatch(r"(.*) at (line \d+) (column \d+)", complaint)
    cause, place = (found[1], f"{found[2]}, {found[3]}") if found else (complaint, "")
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

    @classmethod
    def of(cls, frame: pl.DataFrame) -> "Rows":
        return cls(frame.height, lambda part: frame[part])

    def frame(self, start: int, stop: int) -> pl.DataFrame:
        return pl.DataFrame(self.make(slice(start, stop)))

    def between(self, start: int, stop: int) -> "Rows":
        def make(part: slice) -> list[Any] | pl.DataFrame:
            return self.make(slice(start + part.start, start + part.stop))

        return Rows(stop - start, make)

    def batches(self) -> Iterator[list[Any] | pl.DataFrame]:
        for start in range(0, self.count, _ROWS_AT_ONCE):
            yield self.make(slice(start, min(start + _ROWS_AT_ONCE, self.count)))

    def items(self, start: int, stop: int) -> list[Any]:
        stop = min(stop, self.count)
        batch = self.make(slice(start, stop)) if start < stop else []
        return batch if isinstance(batch, list) else batch.to_dicts()


def materialize(document: Any) -> Any:
    """The document in plain lists and dictionaries."""
    if isinstance(document, Rows):
        return document.items(0, document.count)
    if isinstance(document, dict):
        return {key: materialize(value) for key, value in document.items()}
    return from_json(b"".join(document)) if isinstance(document, Iterator) else document


def stream(document: Any) -> Iterator[bytes]:
    """The document as JSON, in chunks of a size that suits a socket."""
    pieces, size = list[bytes | memoryview](), 0
    for piece in _pieces(document):
        pieces.append(piece)
        size += len(piece)
        if size >= _CHUNK_BYTES:
            yield b"".join(pieces)
            pieces, size = [], 0
    yield b"".join(pieces)


def _list_text(batch: list[Any] | pl.DataFrame) -> memoryview:
    if isinstance(batch, list):
        return memoryview(to_json(batch))
    text = BytesIO()
    batch.write_json(text)
    return text.getbuffer()


def _pieces(document: Any) -> Iterator[bytes | memoryview]:
    if isinstance(document, Rows):
        yield b"["
        for position, batch in enumerate(document.batches()):
            yield b"," * bool(position)
            yield _list_text(batch)[1:-1]
        yield b"]"
    elif isinstance(document, dict):
        yield b"{"
        for position, (key, value) in enumerate(document.items()):
            yield b"," * bool(position) + to_json(key) + b":"
            yield from _pieces(value)
        yield b"}"
    elif isinstance(document, Iterator):
        yield from document
    else:
        yield to_json(document)
