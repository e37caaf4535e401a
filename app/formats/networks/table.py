"""A table with one row for each arc, or for each departure of one."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from app.errors import MAX_FAULTS, Fault, InvalidInputError
from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.network import MAX_BOUND, MAX_TIME
from app.formats.networks import costs
from app.formats.networks.costs import FoundCosts
from app.formats.networks.rows import NO_TIME, ArcRows, arcs_of_rows, group_rows
from app.formats.networks.values import NO_BOUND_FROM
from app.formats.networks.wording import telling
from app.formats.spellings import numbered
from app.formats.tables import cells, columns
from app.formats.tables.header import Header, Layout
from app.formats.tables.heading import kind_of, plain, quoted, text_of
from app.formats.tables.names import one_spelling
from app.formats.tables.table import Table
from app.formats.upload import Reading

GUESSES = {
    plain(name): field
    for field, names in {
        "lower": "demand required requirement min_cap lower_cap lower_capacity capacity_min",
        "upper": "max_cap upper_cap upper_capacity capacity_max",
    }.items()
    for name in names.split()
}
"""Words for a bound that count, in a table or a graph, only where no synonym gives that bound."""


class _Arcs(Layout):
    def recognise(self, header: Header) -> None:
        self.take_named(header, [column for column in self.columns if column != "cost"])
        if self.lacking(header):
            return
        heading = header.heading
        numeric = [i for i in header.free() if any(map(_is_number, heading.values(i)))]
        for bound in filter(header.is_open, ("lower", "upper")):
            found = [i for i in numeric if GUESSES.get(plain(heading.cells[i])) == bound]
            header.take(bound, found, guess=True)
        for index in header.free():
            if plain(heading.titles[index]) == "departures" and header.is_open("time"):
                _doubt_departures(header, index)
        # A column that is the cost only by a guess may as well be the lower bound.
        free = set(header.free())
        numeric = [i for i in numeric if i in free]
        spare = [i for i in numeric if not self._means_cost(header, i)]
        if header.is_open("cost"):
            self._find_cost(header, numeric)
        if spare and header.is_open("lower") and spare[0] not in header.remarks:
            header.remarks[spare[0]] = (
                "No arc has a lower bound. If a column holds them, name it, as with "
                f"{telling('lower', heading.titles[spare[0]])}."
            )

    def _means_cost(self, header: Header, index: int) -> bool:
        return self.names.get(plain(header.heading.cells[index])) == "cost"

    def _find_cost(self, header: Header, numeric: list[int]) -> None:
        """What is in doubt is remarked on, and refuses nothing."""
        heading = header.heading
        free = {heading.titles[index]: index for index in numeric}
        for title in costs.near_misses(free):
            header.remarks[free[title]] = costs.remark_on_near_miss(title)
        guesses = [index for index in free.values() if plain(heading.cells[index]) == costs.GUESS]
        found = self.named(header, "cost") or guesses
        if len(found) == 1:
            header.take("cost", found)
            return
        header.absent.add("cost")  # So that a near miss is not refused as a slip.
        if found:
            first, second = (heading.titles[index] for index in found[:2])
            header.remarks[found[0]] = (
                f"{quoted(first)} and {quoted(second)} both mean cost, so no cost is minimised. "
                f"Say which to use, as with {telling('cost', first)}."
            )


ARCS = _Arcs(
    "arcs",
    {"from": "tail origin source from_node", "to": "head destination target to_node"},
    {
        "name": "label arc_name",
        "transit": "transit_time travel_time duration",
        "lower": "lower_bound min minimum lb low min_flow lower_limit min_capacity",
        "upper": "upper_bound max maximum ub cap capacity max_flow upper_limit max_capacity",
        "time": "depart departure departure_time",
        "cost": costs.SYNONYMS,
    },
    takes_bulk=True,
)
_NO_BOUND = ("inf", "+inf", "infinity", "∞", "none", "null", "unbounded", "unlimited")

Document = dict[str, Any]
Locate = Callable[[int, str, int], str]
"""The place in the file of an arc's field, at one of its departures."""


def _is_number(cell: Any) -> bool:
    return kind_of(text_of(cell)) == "number"


def _doubt_departures(header: Header, index: int) -> None:
    """Lists are the field of that name, which no cell can hold. A number may be a count."""
    title = header.heading.titles[index]
    if any(text_of(cell).startswith(("[", "(", "range(")) for cell in header.heading.values(index)):
        header.doubts.append(
            f"{quoted(title)} holds lists, and a table needs a row for each departure. Write "
            f"those rows, with a column `time`; or, to leave it out, give {telling('time', None)}."
        )
    else:
        header.remarks[index] = (
            f"Each arc departs at every time. If {quoted(title)} is its one departure, give "
            f"{telling('time', title)}."
        )


def read_table(
    table: Table, has_horizon: bool, file: str, reading: Reading
) -> tuple[Document, Locate, FoundCosts | None]:
    if not len(table):
        raise InvalidInputError([Fault(file, "There are no arcs. Add a row for each.")])
    rows = _arc_rows(table)
    cost, found = _costs(table, reading)
    rows = _with_one_spelling(rows, reading)._replace(cost=cost)
    reading.warn_of_lookalikes("Nodes", rows.number)
    what = "Nodes whose name often stands for no value, and which join all arcs that name them"
    reading.warn(what, sorted(cells.missing_among(rows.number)))
    grouping = group_rows(rows, reading)
    document: Document = {"arcs": arcs_of_rows(rows, grouping)}
    if not has_horizon:
        document["horizon"] = _horizon(rows, reading)

    def locate(arc: int, field: str, position: int) -> str:
        row = int(grouping.rows[grouping.first[arc] + position])
        return table.locate(row, "time" if field == "departures" else field)

    return document, locate, found


def upper_bound(cell: Any) -> int | None:
    text = cells.tidy(cell).lower()
    with suppress(InvalidOperation):
        if Decimal(text) >= NO_BOUND_FROM:
            return None
    return None if text in _NO_BOUND else cells.whole(cell, MAX_BOUND)


def _upper_or_unbounded(cell: Any) -> int:
    bound = upper_bound(cell)
    return UNBOUNDED if bound is None else bound


def _arc_rows(table: Table) -> ArcRows:
    number, ends = numbered(*columns.names(table, ("from", "to")))
    names, name = columns.names(table, ("name",), None)
    time = columns.whole_numbers(table, "time", MAX_TIME, NO_TIME)
    transit = columns.whole_numbers(table, "transit", MAX_TIME, 0)
    lower = columns.whole_numbers(table, "lower", MAX_BOUND, 0)
    upper = columns.whole_numbers(table, "upper", MAX_BOUND, UNBOUNDED, _upper_or_unbounded)
    for row in np.flatnonzero(lower > upper)[:MAX_FAULTS].tolist():
        table.refuse(row, "upper", f"This is below the lower bound {lower[row]}. Raise it.")
    table.finish()
    return ArcRows(number, ends, names, name.ravel(), time, transit, lower, upper)


def _costs(table: Table, reading: Reading) -> tuple[Int64Array | None, FoundCosts | None]:
    """They are not merely found if `columns` names them: then they must be right."""
    if "cost" not in table.cells:
        return None, None
    title, is_named = table.titles["cost"], "cost" in reading.hints.columns
    amounts = columns.whole_numbers(table, "cost", MAX_BOUND, 0)
    try:
        table.finish()
    except InvalidInputError as error:
        if is_named:
            raise
        return None, FoundCosts([title], error.faults[0])
    remark = costs.remark_on_guess(title) if plain(title) == costs.GUESS else None
    return amounts, None if is_named else FoundCosts([title], remark=remark)


def _with_one_spelling(rows: ArcRows, reading: Reading) -> ArcRows:
    """Only a node such as 2.0 can have another spelling."""
    dotted = [node for node in rows.number if "." in node and cells.undotted(node) != node]
    if not dotted:
        return rows
    whole = filter(rows.number.__contains__, map(cells.undotted, dotted))
    spelling = one_spelling([*dotted, *whole], "Nodes", reading)
    number, ends = numbered([spelling.get(node, node) for node in rows.number], rows.ends)
    return rows._replace(number=number, ends=ends)


def _horizon(rows: ArcRows, reading: Reading) -> int:
    timed = rows.time != NO_TIME
    last = int((rows.time[timed] + rows.transit[timed]).max(initial=0))
    if timed.any():
        reading.warnings.append(f"With no `horizon` given, it is the last arrival: {last}.")
    elif rows.transit.any():
        message = "The arcs take time, so the network needs a horizon. Give its last time."
        raise InvalidInputError([Fault("horizon", message)])
    return last
