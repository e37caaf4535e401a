"""Field types whose errors say what is expected, and pydantic's errors as faults."""

import reprlib
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    ConfigDict,
    Field,
    GetPydanticSchema,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
)
from pydantic_core import core_schema

from app.errors import MAX_FAULTS, Fault, InvalidInputError

Item = TypeVar("Item")
KnownFields = Mapping[str, Sequence[str]]
"""The fields that an object may have, by the name of the field that it stands in."""

EXPECTED = "expected"
"""The type of an error whose message names the values that would do."""

ONE, MANY, STEPS = "<one>", "<many>", "<steps>"
"""Tags for the branches of a union. They are no part of a location."""

MAX_NAME_LENGTH = 1000

CLOSED = ConfigDict(extra="forbid")
FAIL_FAST = Field(fail_fast=True)

_BATCH = 2048
_WORDING = {
    "dict_type": "an object",
    "model_type": "an object",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
}
_SYNONYMS = {
    "capacity": "upper",
    "layover": "layover_minutes",
    "max": "upper",
    "min": "lower",
    "demand": "lower",
    "tail": "from",
    "head": "to",
    "target": "to",
    "edges": "arcs",
    "duration": "transit",
}


def _either(expected: str, *choices: core_schema.CoreSchema) -> GetPydanticSchema:
    """The first of `choices` that fits, with one error for them all."""
    schema = core_schema.union_schema(
        list(choices),
        mode="left_to_right",
        auto_collapse=False,
        custom_error_type=EXPECTED,
        custom_error_message=expected,
    )
    return GetPydanticSchema(lambda _type, _handler: schema)


def whole_number(
    most: int, shown: str, *, least: int = 0, nullable: bool = False
) -> tuple[Any, Any]:
    """Annotations for an integer up to `most`. As in JSON Schema, 5.0 is one and true is not."""

    def convert(value: Any) -> int:
        is_number = isinstance(value, int | float | np.integer)
        only_poses_as_one = isinstance(value, bool | np.timedelta64)
        if only_poses_as_one or not (is_number and least <= value <= most and value % 1 == 0):
            raise ValueError
        return int(value)

    choices = [
        core_schema.int_schema(strict=True, ge=least, le=most),
        *([core_schema.none_schema()] if nullable else []),
        core_schema.no_info_plain_validator_function(convert),
    ]
    expected = (
        f"a whole number from {f'-{shown}' if least else 0} to {shown}"
        + ", or null for no bound" * nullable
    )
    kind = ["integer", "null"] if nullable else "integer"
    return _either(expected, *choices), WithJsonSchema(
        {"type": kind, "minimum": least, "maximum": most}
    )


Name = Annotated[
    str,
    _either(
        f"text of at most {MAX_NAME_LENGTH} characters, none of them NUL",
        core_schema.str_schema(strict=True, max_length=MAX_NAME_LENGTH, pattern=r"^[^\x00]*$"),
    ),
]

Node = Annotated[
    str,
    _either(
        f"a node's name: an integer, or text of 1 to {MAX_NAME_LENGTH} characters",
        core_schema.str_schema(strict=True, min_length=1, max_length=MAX_NAME_LENGTH),
        core_schema.no_info_after_validator_function(
            str, core_schema.int_schema(strict=True, gt=-(10**30), lt=10**30)
        ),
    ),
    WithJsonSchema(
        {
            "type": ["string", "integer"],
            "minLength": 1,
            "maxLength": MAX_NAME_LENGTH,
            "description": 'The name of a node. The integer 7 means "7".',
        }
    ),
]


def validated(adapter: TypeAdapter[Item], value: Any, known: KnownFields) -> Item:
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error.errors(), known)) from None


def validated_batches(
    adapter: TypeAdapter[list[Item]],
    items: list[Any],
    places: Sequence[int],
    field: str,
    known: KnownFields,
) -> Iterator[tuple[Sequence[int], list[Item]]]:
    """Validate a long list a little at a time: neither a copy of it nor its errors pile up.

    `items` are those at the ascending `places` of the list, and each batch comes with its own.
    """
    start = 0
    while start < len(items):
        stop = bisect_left(places, (places[start] // _BATCH + 1) * _BATCH)
        try:
            yield places[start:stop], adapter.validate_python(items[start:stop])
        except ValidationError as error:
            placed = [
                {**each, "loc": (field, places[start + int(each["loc"][0])], *each["loc"][1:])}
                for each in error.errors()[:MAX_FAULTS]
            ]
            raise InvalidInputError(faults_of(placed, known)) from None
        start = stop


def faults_of(errors: Sequence[Mapping[str, Any]], known: KnownFields) -> list[Fault]:
    """Pydantic's errors in our words."""
    faults = []
    for error in errors[:MAX_FAULTS]:
        path = [part for part in error["loc"] if part not in (ONE, MANY, STEPS)]
        parts = (f"[{part}]" if isinstance(part, int) else f".{part[:80]}" for part in path)
        names = ["", "", *(part for part in path if isinstance(part, str))]
        fields = known.get(names[-2], ())
        faults.append(Fault("".join(parts).removeprefix("."), _message(error, names[-1], fields)))
    return faults


def show(value: Any) -> str:
    """A value as its sender wrote it, cut short."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    return reprlib.repr(value)


def suggestion(word: str, choices: Sequence[str]) -> str:
    """A sentence with the choice that `word` may be a slip for, or nothing."""
    close = get_close_matches(word[:MAX_NAME_LENGTH], choices, n=1)
    return f" Did you mean {show(close[0])}?" if close else ""


def _message(error: Mapping[str, Any], field: str, fields: Sequence[str]) -> str:
    kind, message = error["type"], error["msg"]
    if kind == "missing":
        return "This is required. Add it."
    if kind == "extra_forbidden":
        hint = suggestion(_SYNONYMS.get(field.lower(), field.lower()), fields)
        listed = f" The fields here are {', '.join(fields)}." if fields else ""
        return f"Unknown field.{hint or ' Remove it.'}{listed}"
    if kind == EXPECTED or kind in _WORDING:
        return f"Expected {_WORDING.get(kind, message)}, but got {show(error['input'])}."
    if kind == "too_short":
        return f"Too few items. Give at least {error['ctx']['min_length']}."
    if kind == "too_long":
        return f"Too many items. Give at most {error['ctx']['max_length']}."
    return f"{message}, but got {show(error['input'])}."
