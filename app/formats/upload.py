"""A file that a user gave, and what reading it has to say."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import polars as pl

from app.errors import Fault, FileTooLargeError, InvalidInputError
from app.fleet.warnings import naming
from app.formats.hints import Hints
from app.formats.json_text import looks_like_json
from app.formats.text import as_utf8
from app.settings import Settings


class Upload(NamedTuple):
    name: str
    data: bytes

    @property
    def is_zip(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_json(self) -> bool:
        return looks_like_json(self.data) or self.name.lower().endswith(".json")

    @property
    def is_list(self) -> bool:
        """Whether it is a JSON list of objects, which is a table."""
        return bool(re.match(rb"(\xef\xbb\xbf)?\s*\[\s*\{", self.data[:256]))


class Preview(NamedTuple):
    """The start of a table, and what its columns were taken for."""

    headers: list[str]
    rows: list[list[str]]
    columns: dict[str, str]  # the header of each column that was found
    choices: list[str]  # the columns that such a table can have
    grid: str | None = None


@dataclass
class Reading:
    """What holds while one input is read: its limits and hints, and what there is to report."""

    settings: Settings
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)
    hints: Hints = field(default_factory=Hints)
    preview: Preview | None = None

    def beside(self) -> "Reading":
        """For a table that goes with the main one, and to which the hints do not apply."""
        return Reading(self.settings, self.encoding, self.warnings)

    @contextmanager
    def showing_table(self) -> Iterator[None]:
        """A refusal from within carries the preview, so that its reader can mend the hints."""
        try:
            yield
        except InvalidInputError as error:
            error.table = self.preview._asdict() if self.preview else None
            raise

    def utf8(self, upload: Upload) -> bytes:
        return as_utf8(upload.data, upload.name, self.encoding, self.warnings)

    def warn(self, what: str, names: Sequence[object], count: int | None = None) -> None:
        """Count and name the things that `what` is true of. With `count`, `names` are the first."""
        if count := count or len(names):
            self.warnings.append(naming(what, names, count))

    def warn_of_lookalikes(self, what: str, names: Iterable[str]) -> None:
        spellings = defaultdict(list)
        for name in sorted(set(_maybe_alike(list(names)))):
            spellings["".join(_folded(name).rstrip(".").split())].append(name)
        alike = [" / ".join(group) for group in spellings.values() if len(group) > 1]
        self.warn(f"{what} that are spelt almost alike, and are taken as different", alike)

    def require_unpacked(self, size: int, location: str) -> None:
        if size > self.settings.max_unpacked_bytes:
            message = (
                f"The file unpacks to more than {self.settings.max_unpacked_bytes:,} bytes. "
                "Send less, or raise MINFLOW_MAX_UNPACKED_BYTES."
            )
            raise FileTooLargeError([Fault(location, message)])

    def require_trips(self, count: float, location: str) -> None:
        if count > self.settings.max_trips:
            message = (
                f"This makes {count:,.0f} trips and the limit is {self.settings.max_trips:,}. "
                "Check the headways and units, send fewer trips, or raise MINFLOW_MAX_TRIPS."
            )
            raise FileTooLargeError([Fault(location, message)])


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _maybe_alike(names: list[str]) -> Iterable[str]:
    """Sifts a great many names at once, by a coarser test."""
    text = "".join(_folded("\0".join(names)).split()).encode(errors="replace").decode()
    keys = pl.Series([text]).str.split("\0")[0].str.strip_chars_end(".")
    return compress(names, keys.is_duplicated().to_list()) if len(keys) == len(names) else names
