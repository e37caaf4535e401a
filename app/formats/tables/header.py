"""Which row of a sheet is a table's header, and what its cells mean."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

from app.errors import Fault, InvalidInputError
from app.formats.fields import suggestion
from app.formats.tables.cells import Sheet, is_blank
from app.formats.tables.heading import Heading, headings, likeliest, plain, quoted

Given = Mapping[str, str | None]
"""The header that the user names for a column; None if they say that there is none."""


@dataclass
class Header:
    """A row as the header of one kind of table: where each column stands, and what is in doubt."""

    heading: Heading
    given: Given
    is_beside: bool = False
    position: dict[str, int] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)  # by the user's word
    guessed: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    unseen: list[str] = field(default_factory=list)  # headers that the user names in vain
    remarks: dict[int, str] = field(default_factory=dict)  # on columns that play no part

    @property
    def is_complete(self) -> bool:
        return not (self.missing or self.unseen)

    def is_open(self, *columns: str) -> bool:
        return not any(column in self.position or column in self.absent for column in columns)

    def free(self) -> list[int]:
        """The columns of the sheet that mean nothing yet."""
        taken = set(self.position.values())
        return [index for index in range(len(self.heading.titles)) if index not in taken]

    def take(self, column: str, indexes: Sequence[int], *, guess: bool = False) -> None:
        """Let the first of `indexes` be the column. A second one is a doubt."""
        if indexes:
            self.position[column] = indexes[0]
            self.guessed += [column] * guess
        if len(indexes) > 1:
            first, second = (quoted(self.heading.titles[index]) for index in indexes[:2])
            mend = "Rename one." if self.is_beside else "Say which one does with `columns`."
            self.doubts.append(f"{first} and {second} both mean {column}. {mend}")


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table, each with the other names that people give it."""

    kind: str
    required: Mapping[str, str]
    optional: Mapping[str, str]
    label: str | None = None  # a column that only names rows, so that any candidate will do
    is_beside: bool = False  # It goes with another table, to which alone `columns` applies.
    takes_bulk: bool = False  # Its reader takes cells as series too, through `columns`.

    def is_title(self, sheet_name: str) -> bool:
        return plain(sheet_name) == plain(self.kind)

    @property
    def columns(self) -> list[str]:
        return [*self.required, *self.optional]

    @cached_property
    def names(self) -> dict[str, str]:
        columns = {**self.required, **self.optional}
        return {
            plain(name): column
            for column, others in columns.items()
            for name in (column, *others.split())
        }

    def read(self, heading: Heading, given: Given) -> Header:
        header = Header(heading, given, self.is_beside)
        for column, title in given.items():
            if not title:
                header.absent.add(column)
            elif (index := heading.find(title)) is None:
                header.unseen.append(title)
            else:
                header.position[column] = index
        self.recognise(header)
        header.missing = self.lacking(header)
        return header

    def recognise(self, header: Header) -> None:
        """Find the columns that the user has not named."""
        self.take_named(header, self.columns)

    def lacking(self, header: Header) -> list[str]:
        return [column for column in self.required if column not in header.position]

    def named(self, header: Header, column: str) -> list[int]:
        """Its own name outranks a synonym: `source` may be anything beside `from`."""
        cells = header.heading.cells
        titles = {i: plain(cells[i]) for i in header.free() if not is_blank(cells[i])}
        own = [index for index, title in titles.items() if title == plain(column)]
        return own or [index for index, title in titles.items() if self.names.get(title) == column]

    def take_named(self, header: Header, columns: Iterable[str]) -> None:
        for column in columns:
            if header.is_open(column):
                header.take(column, self.named(header, column)[: 1 if column == self.label else 2])

    def advice(self, header: Header) -> str:
        """What to do about the columns that are missing."""
        example = ", ".join(f'"{column}": "..."' for column in header.missing)
        return f"Say which is which with `columns`: {{{example}}}."


def best_header(sheet: Sheet, layout: Layout, given: Given) -> Header | None:
    """The first row that has the most of what the layout needs; None if no row is like a header."""
    best = None
    for heading in headings(sheet):
        header = layout.read(heading, given)
        if not header.is_complete and heading.holds_times:
            continue
        if header.position and (best is None or _rank(header, layout) > _rank(best, layout)):
            best = header
        if header.is_complete and layout.required.keys() <= header.position.keys():
            break
    if best and best.is_complete and not _is_by_number(given):
        return best
    shaped = likeliest(sheet)
    by_shape = shaped and layout.read(shaped[1], given)
    if best and by_shape and not by_shape.is_complete and len(best.position) > 1:
        return best
    return by_shape or best


def most_promising(headers: Sequence[Header]) -> Header | None:
    """Of the readings of a file that lack something, the one to show."""

    def promise(header: Header) -> tuple[int, int]:
        shaped = likeliest(header.heading.sheet)
        return 0 if header.heading.holds_times else len(header.position), shaped[0] if shaped else 0

    return max(headers, key=promise, default=None)


def require_known(given: Given, layout: Layout) -> None:
    for column in given:
        if column not in layout.columns:
            message = (
                f"A table of {layout.kind} has no column {quoted(column)}."
                f"{suggestion(column, layout.columns)} Each key is one of "
                f"{', '.join(layout.columns)}, and its value is your header."
            )
            raise InvalidInputError([Fault("columns", message)])


def header_fault(header: Header, layout: Layout) -> Fault | None:
    """Why the rows beneath this header cannot be read, if they cannot."""
    heading = header.heading
    seen = f"The headers are {heading.listed()}."
    if header.unseen:
        return Fault("columns", f"The table has no header {quoted(header.unseen[0])}. {seen}")
    if header.missing:
        lacks = f"The header lacks {', '.join(header.missing)}."
        return Fault(heading.location, f"{lacks} {seen} {layout.advice(header)}")
    if doubt := next(iter(header.doubts), None) or _slip(header, layout):
        return Fault(heading.location, f"{doubt} {seen}")
    return None


def _rank(header: Header, layout: Layout) -> tuple[bool, int, int]:
    required = len(layout.required.keys() & header.position.keys())
    return header.is_complete, required, len(header.position)


def _is_by_number(given: Given) -> bool:
    """Such names fit any row, so only the sheet's shape can tell its header."""
    titles = [title for title in given.values() if title]
    return bool(titles) and all(title.startswith("column ") for title in titles)


def _slip(header: Header, layout: Layout) -> str | None:
    """A misspelt optional column would silently give every row the default."""
    absent = [name for name in layout.optional if header.is_open(name) and name != layout.label]
    for title in (header.heading.titles[index] for index in header.free()):
        if close := get_close_matches(plain(title), absent, cutoff=0.85):
            slip = f"Unknown column {quoted(title)}. Did you mean {close[0]!r}? Rename it"
            other = f'; or if it is something else, give `columns` as {{"{close[0]}": null}}'
            return f"{slip}{other * (not layout.is_beside)}."
    return None
