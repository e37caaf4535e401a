"""Parts of a result: some of its flows or waits, its paths, and its value over time."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from io import BytesIO
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl

from app.flow import paths
from app.flow.arrays import BoolArray, Int32Array, Int64Array
from app.flow.result import Flows, Result
from app.flow.search import group
from app.formats.csv_text import stream_csv
from app.formats.json_text import Item, Rows
from app.formats.results.writer import ResultWriter

Subject = Literal["flows", "waits"]
Filter = Literal["node", "arc", "time"]

KEY = "key"
TIMES: dict[Subject, tuple[str, str]] = {"flows": ("depart", "arrive"), "waits": ("start", "end")}

_MIN_ROWS_OF_A_PERIOD = 8192
_STEPS_ON_A_PAGE = 200_000  # A page ends with the path that passes this.
_STEPS_AT_ONCE = 1024


class Selection(NamedTuple):
    """A flow or a wait matches `time` from its first time to its last, both included."""

    node: str | None = None
    arc: int | None = None
    time: int | None = None

    def flows(self, result: Result) -> Rows:
        flows = result.flows
        chosen = self._matches(result, flows.tail, flows.head, flows.depart, flows.arrive)
        if self.arc is not None:
            chosen &= flows.arc == self.arc
        return ResultWriter(result).flows_at(chosen)

    def waits(self, result: Result) -> Rows:
        waits = result.waits
        chosen = self._matches(result, waits.node, waits.node, waits.start, waits.end)
        return ResultWriter(result).waits_at(chosen)

    def _matches(self, result: Result, *columns: Any) -> BoolArray:
        tail, head, start, end = columns
        chosen = np.ones(len(tail), np.bool_)
        if self.node is not None:
            node = result.nodes.index(self.node) if self.node in result.nodes else -1
            chosen &= (tail == node) | (head == node)
        if self.time is not None:
            chosen &= (start <= self.time) & (self.time <= end)
        return chosen


def index(result: Result, subject: Subject, by: Filter) -> Item:
    """The flows or waits again, as `rows` sorted by a `KEY` and otherwise in their order.

    The key is the arc; or the name of a node that the row touches; or the first time of a period
    in which it is under way, one of `periods`. A row is there once for each key that it has.
    """
    flows, waits, writer = result.flows, result.waits, ResultWriter(result)
    periods: list[int] = []
    if by == "arc":
        order: Any = np.argsort(flows.arc, kind="stable")
        keys = pl.Series(flows.arc[order])
    elif by == "node":
        ends = (flows.tail, flows.head) if subject == "flows" else (waits.node, waits.node)
        keys, order = _by_node(result.nodes, *ends)
    else:
        times = (flows.depart, flows.arrive) if subject == "flows" else (waits.start, waits.end)
        members = dict(_by_period(*times))
        periods, order = list(members), np.concatenate([np.empty(0, np.int64), *members.values()])
        keys = pl.Series(np.repeat(periods, [len(each) for each in members.values()]))

    def make(part: slice) -> pl.DataFrame:
        rows = (writer.flows_at if subject == "flows" else writer.waits_at)(order[part])
        return rows.frame(0, rows.count).with_columns(keys[part].alias(KEY))

    return {"periods": periods, "rows": Rows(len(order), make)}


def _by_node(nodes: list[str], tail: Any, head: Any) -> tuple[pl.Series, Any]:
    names = pl.Series(nodes, dtype=pl.String)
    rank = names.rank("ordinal").to_numpy() - np.uint32(1)
    counts = np.stack((np.ones(len(tail), np.bool_), tail != head), axis=1)  # A loop counts once.
    node = np.stack((tail, head), axis=1)[counts]
    order = group(rank[node], len(nodes)).members
    return names.gather(node[order]), counts.nonzero()[0][order]


def _by_period(start: Int32Array, end: Int32Array) -> Iterator[tuple[int, Int64Array]]:
    """Each period's first time, and the rows that are under way in it.

    A period lasts until as many rows have started as it took over, so all periods together have
    at most three times the rows, however long those are.
    """
    order = np.argsort(start, kind="stable")
    starts, rows, taken = start[order], order[:0], 0
    while taken < len(order):
        rows = rows[end[rows] >= starts[taken]]
        last = min(taken + max(len(rows), _MIN_ROWS_OF_A_PERIOD), len(order)) - 1
        stop = int(starts.searchsorted(starts[last], "right"))
        rows = np.sort(np.append(rows, order[taken:stop]))
        yield int(starts[taken]), rows
        taken = stop


def page(items: list[Any], total: int, offset: int, limit: int) -> Item:
    following = str(offset + limit) if offset + limit < total else None
    return {"items": items, "next": following, "total": total}


def as_csv(rows: Rows) -> Iterator[bytes]:
    frames = (pl.DataFrame(batch) for batch in rows.batches())
    return stream_csv(rows.frame(0, 0).columns, frames)


def as_parquet(rows: Rows) -> bytes:
    """Unlike CSV it is made whole, and its names are as they were given."""
    file = BytesIO()
    rows.frame(0, rows.count).write_parquet(file, compression_level=1)
    return file.getvalue()


def path_batch(result: Result, number: int) -> Item:
    """One batch of `paths.decompose`, which is empty if there are not so many.

    `ends` says, for each batch up to this one, how many paths there are by its end.
    """
    legs, writer, ends = paths.legs(result), ResultWriter(result), [0]
    for batch in islice(paths.decompose(legs), number + 1):
        found, is_last = batch
        ends.append(ends[-1] + len(found.amount))
    exists = len(ends) > number + 1

    def heads(part: slice) -> pl.DataFrame:
        limits = {"first": found.first[:-1][part], "stop": found.first[1:][part]}
        return pl.DataFrame(
            {"is_cycle": found.is_cycle[part], "amount": found.amount[part]} | limits
        )

    def steps(part: slice) -> pl.DataFrame:
        rows = writer.flows(Flows._make(column[found.steps[part]] for column in legs))
        return rows.frame(0, rows.count).drop("flow")

    return {
        "ends": ends[1:],
        "is_last": is_last,
        "paths": Rows(len(found.amount) * exists, heads),
        "steps": Rows(len(found.steps) * exists, steps),
    }


def paths_page(batch_of: Callable[[int], Item], offset: int, limit: int) -> Item:
    """`batch_of` gives a `path_batch` by its number. It is not called after this returns."""
    parts: list[tuple[pl.DataFrame, Rows]] = []
    at, room, has_more = offset, _STEPS_ON_A_PAGE, True
    while has_more and at < offset + limit and room > 0:
        batch = _batch_with(batch_of, at)
        if batch is None:
            has_more = False
            break
        end, count = batch["ends"][-1], batch["paths"].count
        heads = batch["paths"].frame(at - end + count, min(offset + limit, end) - end + count)
        first = heads["first"][0]
        heads = heads[: int(heads["first"].search_sorted(first + room))]
        steps = batch["steps"].between(first, heads["stop"][-1])
        parts.append((heads, steps))
        at, room = at + heads.height, room - steps.count
        has_more = at < end or not batch["is_last"]
    return {"items": _written(parts), "next": str(at) if has_more else None}


def _batch_with(batch_of: Callable[[int], Item], path: int) -> Item | None:
    """The search doubles its stride, so a far cursor has few batches made on its way."""
    number = 0
    while True:
        batch = batch_of(number)
        holder = bisect_right(batch["ends"], path)
        if holder < len(batch["ends"]):
            return batch if holder == number else batch_of(holder)
        if batch["is_last"]:
            return None
        number = 2 * number + 1


def _written(parts: list[tuple[pl.DataFrame, Rows]]) -> Iterator[bytes]:
    """Paths as JSON, some steps at a time: one path can be as long as the whole flow."""
    yield b"["
    comma = b""
    for heads, steps in parts:
        texts = (pl.DataFrame(batch).write_ndjson().encode() for batch in steps.batches())
        lines = (line for text in texts for line in text.splitlines())
        for is_cycle, amount, first, stop in heads.iter_rows():
            kind = b"cycle" if is_cycle else b"path"
            yield b'%b{"kind":"%b","amount":%d,"steps":[' % (comma, kind, amount)
            for at in range(first, stop, _STEPS_AT_ONCE):
                yield b"," * (at > first) + b",".join(islice(lines, min(_STEPS_AT_ONCE, stop - at)))
            yield b"]}"
            comma = b","
    yield b"]"


def price_rows(result: Result) -> Rows:
    return ResultWriter(result).prices()


def value_rows(result: Result) -> Rows:
    columns = paths.value_over_time(paths.legs(result))
    return Rows.of(pl.DataFrame(dict(zip(("time", "sent", "received"), columns, strict=True))))
