"""The fields that go beside a table, and settle what its text cannot."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, TypeAdapter
from pydantic_core import PydanticCustomError

from app.errors import Fault, InvalidInputError
from app.formats.fields import CLOSED, EXPECTED, show, validated
from app.formats.options import MEANING, DateOrder, Grid, TimeFormat

_PAIRED = ("columns", "only")


def _clock_time(value: Any) -> str:
    found = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", str(value).strip())
    if not found:
        raise PydanticCustomError(EXPECTED, "a clock time such as 03:00")
    return f"{int(found[1]):02}:{found[2]}"


def _values(value: Any) -> list[str]:
    values = value if isinstance(value, list | tuple | set) else [value]
    if not values or any(isinstance(each, list | dict) for each in values):
        raise PydanticCustomError(EXPECTED, "a value, or a list of values")
    return ["" if each is None else str(each) for each in values]


class RowHints(BaseModel):
    """Those that hold for trips in any form, JSON too."""

    model_config = CLOSED

    time_format: TimeFormat | None = Field(default=None, description=MEANING["time_format"])
    date_order: DateOrder | None = Field(default=None, description=MEANING["date_order"])
    day_starts: Annotated[str, BeforeValidator(_clock_time)] | None = Field(
        default=None,
        description=MEANING["day_starts"],
    )
    skip_bad_rows: bool = Field(
        default=False,
        description=MEANING["skip_bad_rows"],
    )


class Hints(RowHints):
    columns: dict[str, str | None] = Field(
        default={},
        description='Which header is which column, as a JSON object: `{"from": "von"}`. '
        "null says that the table has no such column.",
    )
    only: dict[str, Annotated[list[str], BeforeValidator(_values)]] = Field(
        default={},
        description="Which rows to read, as a JSON object of a header and its value or values.",
    )
    grid: Grid | None = Field(
        default=None,
        description=MEANING["grid"],
    )

    def refuse(self, what: str, *usable: str) -> None:
        """A field that cannot apply to `what` must not seem to have done so."""
        for field in self.model_dump(exclude_defaults=True):
            if field not in usable:
                raise InvalidInputError([Fault(field, f"This is not for {what}. Leave it out.")])


HINTS = tuple(Hints.model_fields)
NETWORK_HINTS = _PAIRED

_HINTS = TypeAdapter(Hints)


def read_hints(given: Mapping[str, Any]) -> Hints:
    """From Python's values. None stands for a field that is not given."""
    values = {field: value for field, value in given.items() if value is not None}
    return validated(_HINTS, values, {"": HINTS})


def hints_of_texts(texts: Mapping[str, Sequence[str]]) -> Hints:
    """From a form or the command line, where a field is text and may come several times."""
    return read_hints(
        {
            field: pairs_of(field, each) if field in _PAIRED else each[-1].strip().lower()
            for field, each in texts.items()
            if each
        }
    )


def pairs_of(field: str, texts: Sequence[str]) -> dict[str, Any]:
    """Each text is a JSON object, or one `key=value`."""
    pairs: dict[str, Any] = {}
    for text in map(str.strip, texts):
        key, equals, value = text.partition("=")
        if equals and not text.startswith("{"):
            key = key.strip()
            pairs[key] = (
                [*_values(pairs[key]), value] if key in pairs and field == "only" else value
            )
            continue
        try:
            document = json.loads(text)
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict):
            message = f'Expected a JSON object such as {{"a": "b"}}, or a=b, but got {show(text)}.'
            raise InvalidInputError([Fault(field, message)])
        pairs |= document
    return pairs
