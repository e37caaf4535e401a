"""The files of a feed as data frames of text."""

import zipfile
from collections.abc import Sequence
from itertools import islice
from pathlib import PurePosixPath

import polars as pl

from app.errors import Fault, InvalidInputError
from app.formats.tables.sheets import text_rows
from app.formats.upload import Reading, Upload, read_member

ROW = "#row"
"""The column that holds each row's number in its file, the header being 1."""

_SEPARATORS = ",;\t"
_ROWS_AT_ONCE = 20_000


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/").lower())


def feed_folders(archive: zipfile.ZipFile) -> list[PurePosixPath]:
    """The folders nearest the top that hold a feed."""
    paths = [path for path in map(_path, archive.infolist()) if "__macosx" not in path.parts]
    found = {path.parent for path in paths if path.name in ("trips.txt", "stop_times.txt")}
    depth = min((len(folder.parts) for folder in found), default=0)
    return sorted(folder for folder in found if len(folder.parts) == depth)


class FeedFiles:
    def __init__(self, archive: zipfile.ZipFile, name: str, reading: Reading) -> None:
        self._archive, self._reading = archive, reading
        folders = feed_folders(archive)
        if len(folders) != 1:
            listed = ", ".join(map(str, folders))
            message = f"The zip holds a feed in each of {listed}. Send one at a time."
            if not folders:
                message = "The zip has no trips.txt, so it is no GTFS feed. Send the feed itself."
            raise InvalidInputError([Fault(name, message)])
        members = (member for member in archive.infolist() if _path(member).parent == folders[0])
        self.members = {_path(member).name: member for member in members if not member.is_dir()}

    def raw(self, file: str) -> bytes:
        return read_member(self._archive, self.members[file])

    def read(
        self,
        file: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        needed: bool = False,
    ) -> pl.DataFrame:
        """These columns, trimmed, with null for a blank. A file that is not there has no rows."""
        wanted = [*required, *optional]
        frame = self.read_all(file, wanted) if file in self.members else pl.DataFrame({ROW: []})
        if needed and frame.is_empty():
            message = "The file is missing or empty, and a GTFS feed needs it. Add it to the zip."
            raise InvalidInputError([Fault(file, message)])
        missing = [column for column in wanted if column not in frame.columns]
        if not frame.is_empty() and (lacking := [name for name in missing if name in required]):
            message = f"The header lacks {', '.join(lacking)}. Add what GTFS requires."
            raise InvalidInputError([Fault(f"{file}, row 1", message)])
        return frame.with_columns(pl.lit(None, pl.String).alias(column) for column in missing)

    def read_all(self, file: str, wanted: Sequence[str] | None = None) -> pl.DataFrame:
        data = self._reading.utf8(Upload(file, self.raw(file))).lstrip()
        header = data[: data.find(b"\n") + 1 or len(data)].decode()
        separator = max(_SEPARATORS, key=header.count)
        names = [name.strip().lower() for name in next(text_rows(data, separator, file), [])]
        columns = {name: names.index(name) for name in names if name and name in (wanted or names)}
        frame = _read_quickly(data, separator, columns)
        if frame is None:
            frame = _read_patiently(data, separator, columns, file)
        del data
        frame = frame.select(pl.all().str.strip_chars().replace("", None))
        blank = pl.all_horizontal(pl.lit(True), *(pl.col(name).is_null() for name in columns))
        return frame.with_row_index(ROW, 2).filter(~blank)


def _read_quickly(data: bytes, separator: str, columns: dict[str, int]) -> pl.DataFrame | None:
    """None unless every line is plainly one row."""
    if not columns or f'{separator} "'.encode() in data:
        return None
    try:
        frame = pl.read_csv(
            data,
            separator=separator,
            columns=list(columns.values()),
            infer_schema=False,
            truncate_ragged_lines=True,
        )
    except pl.exceptions.PolarsError:
        return None
    frame.columns = list(columns)
    return frame if frame.height == data.count(b"\n") - data.endswith(b"\n") else None


def _read_patiently(
    data: bytes, separator: str, columns: dict[str, int], file: str
) -> pl.DataFrame:
    """Python's reader takes a quotation mark inside a field as text, as feeds mean it."""
    rows, schema = (
        islice(text_rows(data, separator, file), 1, None),
        dict.fromkeys(columns, pl.String),
    )
    frames = [pl.DataFrame(schema=schema)]
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        cells = {n: [row[i] if i < len(row) else "" for row in batch] for n, i in columns.items()}
        frames.append(pl.DataFrame(cells, schema))
    return pl.concat(frames)


def seconds(column: str) -> pl.Expr:
    """H:MM:SS as seconds, or null. The seconds may be left out."""
    parts = pl.col(column).str.extract_groups(r"^([0-9]{1,5}):([0-5]?[0-9])(?::([0-5]?[0-9]))?$")
    hours, minutes, rest = (parts.struct[part].cast(pl.Int64) for part in range(3))
    return (hours * 3600 + minutes * 60 + rest.fill_null(0)).alias(column)


def clock(time: pl.Expr) -> pl.Expr:
    parts = (time // 3600, time // 60 % 60, time % 60)
    return pl.concat_str((part.cast(pl.String).str.zfill(2) for part in parts), separator=":")


def number(column: str) -> pl.Expr:
    """A finite number, or null."""
    value = pl.col(column).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return pl.when(value.is_finite()).then(value).alias(column)
