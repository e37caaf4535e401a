"""The stored form of networks and results.

A packed value is a fixed prefix, a JSON header, and the bytes of its arrays:

    magic "MNFL" | format version: u16 | CRC-32 of the rest: u32 | header length: u64

The header mirrors the value: a record is an object of its fields by name, and an array is
`{"dtype", "offset", "count"}`, in the narrowest little-endian type that holds it. Since format 2,
an array of stamps may be three: `{"arcs", "repeats", "times"}`; and a dictionary by whole numbers
is `{"keys", "values"}`, an array and a list. Unpacking is driven by the annotations of the class
asked for, so stored bytes can never name code to run.

Field names are therefore part of the format. To rename one or change its meaning, raise
`FORMAT_VERSION` and upgrade older headers in `unpack`; a new field only needs a default.
"""

import struct
import zlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json, to_json

from app.errors import StorageError
from app.flow.arrays import UNBOUNDED
from app.flow.network import TIME_BITS, TIME_MASK

Record = TypeVar("Record")
Decoder = Callable[[Any, memoryview], Any]

FORMAT_VERSION = 2

_MAGIC = b"MNFL"
_PREFIX = struct.Struct("<4sHIQ")
_WORTH_NARROWING = 64
_SIGNED = [(np.iinfo(kind), np.dtype(kind).newbyteorder("<")) for kind in ("i1", "i2", "i4", "i8")]


def pack(record: Any) -> bytes:
    """A dataclass or named tuple of arrays, further records and JSON values, as bytes."""
    arrays: list[Any] = []
    offset = 0

    def describe(value: Any) -> Any:
        nonlocal offset
        if isinstance(value, np.ndarray):
            if parts := _split_stamps(value):
                return {name: describe(part) for name, part in parts.items()}
            stored, entry = _narrow(value)
            arrays.append(np.ascontiguousarray(stored))
            entry |= {"dtype": stored.dtype.str, "offset": offset, "count": len(stored)}
            offset += stored.nbytes
            return entry
        if isinstance(value, dict) and type(next(iter(value), None)) is int:
            keys = np.fromiter(value, np.int64, len(value))
            return {"keys": describe(keys), "values": list(value.values())}
        if names := _field_names(value.__class__):
            return {name: describe(getattr(value, name)) for name in names}
        return value

    header = to_json(describe(record))
    checksum = 0
    for part in (header, *arrays):
        checksum = zlib.crc32(part, checksum)
    return b"".join((_PREFIX.pack(_MAGIC, FORMAT_VERSION, checksum, len(header)), header, *arrays))


def unpack(kind: type[Record], data: bytes | bytearray) -> Record:
    rest = memoryview(data)[_PREFIX.size :]
    magic, version, checksum, length = _PREFIX.unpack_from(data) if rest else (b"", 0, 0, 0)
    if magic == _MAGIC and version > FORMAT_VERSION:
        raise StorageError(f"This was stored in format {version} by a later Minflow. Upgrade.")
    if magic != _MAGIC or zlib.crc32(rest) != checksum:
        raise StorageError("The stored data is damaged. Restore the database from a backup.")
    header = from_json(bytes(rest[:length]), cache_strings=False)
    record: Record = _decoder(kind)(header, rest[length:])  # type: ignore[arg-type]
    return record


def _split_stamps(array: NDArray[Any]) -> dict[str, NDArray[Any]] | None:
    """Whatever ascends past 32 bits is taken for stamps. It comes back exactly, if it is not."""
    if array.dtype != np.int64 or len(array) < _WORTH_NARROWING or not 0 <= array[0] < array[-1]:
        return None
    if array[-1] <= TIME_MASK or (array[1:] <= array[:-1]).any():
        return None
    arcs = array >> TIME_BITS
    first = np.append(0, np.flatnonzero(arcs[1:] != arcs[:-1]) + 1)
    repeats = np.diff(first, append=len(array))
    return {"arcs": arcs[first], "repeats": repeats, "times": array.astype(np.uint32)}


def _narrow(array: NDArray[Any]) -> tuple[NDArray[Any], dict[str, Any]]:
    if array.dtype.kind not in "iu" or len(array) < _WORTH_NARROWING:
        return array.astype(array.dtype.newbyteorder("<"), copy=False), {}
    low, high, entry = array.min(), array.max(), {}
    if high == UNBOUNDED and low >= 0:
        array = np.where(array == UNBOUNDED, -1, array)
        low, high, entry = -1, array.max(), {"unbounded": -1}
    dtype = next(dtype for limits, dtype in _SIGNED if limits.min <= low and high <= limits.max)
    return array.astype(dtype), entry


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind))
    return getattr(kind, "_fields", ())


@cache
def _decoder(kind: Any) -> Decoder:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        present = _decoder(next(each for each in arguments if each is not NoneType))
        return lambda entry, data: None if entry is None else present(entry, data)
    if origin in (np.ndarray, NDArray):
        return _array_decoder(get_args(arguments[-1])[0] if origin is np.ndarray else arguments[0])
    if origin is dict and arguments[0] is int:
        return _decode_by_number
    if isinstance(kind, type) and _field_names(kind):
        parts = {name: _decoder(hint) for name, hint in get_type_hints(kind).items()}
        return lambda entry, data: kind(**{key: parts[key](entry[key], data) for key in entry})
    return lambda entry, _: entry


def _decode_by_number(entry: dict[str, Any], data: memoryview) -> dict[int, Any]:
    if "keys" not in entry:  # It is empty, or in format 1.
        return {int(key): value for key, value in entry.items()}
    keys = _array_decoder(np.int64)(entry["keys"], data)
    return dict(zip(keys.tolist(), entry["values"], strict=True))


def _array_decoder(dtype: type) -> Decoder:
    def decode(entry: dict[str, Any], data: memoryview) -> NDArray[Any]:
        if "repeats" in entry:
            arcs, repeats = decode(entry["arcs"], data), decode(entry["repeats"], data)
            stamps = decode(entry["times"], data)
            stamps |= np.repeat(arcs << TIME_BITS, repeats)
            return stamps
        stored = np.frombuffer(data, entry["dtype"], entry["count"], entry["offset"])
        array: NDArray[Any] = stored.astype(dtype)
        if "unbounded" in entry:
            array[stored == entry["unbounded"]] = UNBOUNDED
        return array

    return decode
