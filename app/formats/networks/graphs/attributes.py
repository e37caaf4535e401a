"""Which attributes of a graph's edges are which fields of its arcs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from enum import IntEnum
from typing import Any, NoReturn

from app.errors import Fault, InvalidInputError
from app.flow.network import MAX_BOUND
from app.formats.fields import show, suggestion
from app.formats.networks import costs, values
from app.formats.networks.costs import FoundCosts
from app.formats.networks.graphs.amounts import field_value, is_filled, is_numeric
from app.formats.networks.graphs.graph import Graph
from app.formats.networks.table import ARCS, GUESSES
from app.formats.networks.wording import telling
from app.formats.tables.heading import plain as plain_name
from app.formats.upload import Reading

Columns = Mapping[str, str | None]
"""The attribute that holds each of our fields, as the user says. With None, none does."""

ARC_FIELDS = ("name", "departures", "transit", "lower", "upper", "cost")
_TIMES = ("departures", "transit")
_ENDS = ("from", "to", "source", "target")  # Exports repeat an edge's ends among its attributes.
_SHORTEST_SLIP = 5

# On an edge, `time` is as often a transit as the departure that it is in a table.
_SYNONYMS = {"departures": "departures"} | {
    name: "departures" if column == "time" else column
    for name, column in ARCS.names.items()
    if column in ARCS.optional and name != "time"
}
_GUESSES = GUESSES | {plain_name("Edge Label"): "name", costs.GUESS: "cost"}

Column = dict[int, Any]
"""A value for each edge that has one, by the edge's index."""


class _Rank(IntEnum):
    """Of two attributes that disagree, the one with the lesser rank is the field."""

    OWN = 0
    CAPACITY = 1  # NetworkX's word: it stands in on each edge that lacks `upper`.
    OWN_RESPELT = 2
    SYNONYM = 3
    GUESS = 4


class EdgeAttributes:
    """`fields[field][edge]` is a value for the network's document."""

    def __init__(self, graph: Graph, columns: Columns, horizon: Any, reading: Reading) -> None:
        """`horizon` is None if nothing gives it."""
        self._graph, self._horizon, self._reading = graph, horizon, reading
        self._values = _by_attribute(graph, reading)
        self._told = self._checked(columns)
        self._unused = dict.fromkeys(key for key in self._values if key not in self._told.values())
        self._read_from: dict[str, list[Any]] = {field: [] for field in ARC_FIELDS}
        self._cost_clash: FoundCosts | None = None
        self.fields = {field: self._read(field) for field in ARC_FIELDS}
        self._refuse_slips()
        self._check_times()
        self._report()

    def attribute(self, field: str, edge: int) -> Any:
        """The attribute that gave this edge's field."""
        keys = self._read_from.get(field, ())
        return next((key for key in keys if self._column(field, key, [edge])), "")

    def found_costs(self) -> FoundCosts | None:
        """None if the edges have no costs, or if `columns` names them: then they must be right."""
        keys = self._read_from["cost"]
        if "cost" in self._told or not keys:
            return None
        renamed = [key for key in keys if plain_name(key) != "cost"]
        remark = " ".join(map(costs.remark_on_guess, renamed))
        return self._cost_clash or FoundCosts(keys, remark=remark)

    def _checked(self, columns: Columns) -> dict[str, Any]:
        told: dict[str, Any] = {}
        for key, attribute in columns.items():
            field = "departures" if key == "time" else key
            if field not in ARC_FIELDS:
                message = f"An edge's attribute can be one of {', '.join(ARC_FIELDS)}."
                _refuse(f"columns.{key[:80]}", message + suggestion(key, ARC_FIELDS))
            alike = [each for each in self._values if plain_name(each) == plain_name(attribute)]
            if attribute and attribute not in self._values and len(alike) != 1:
                seen = ", ".join(map(show, list(self._values)[:50])) or "none"
                message = f"No edge has the attribute {show(attribute)}. Use one of theirs: {seen}."
                _refuse(f"columns.{key}", message)
            told[field] = attribute if not attribute or attribute in self._values else alike[0]
        return told

    def _read(self, field: str) -> Column:
        if field in self._told:
            candidates = {self._told[field]: _Rank.OWN} if self._told[field] else {}
        else:
            candidates = self._candidates(field)
        merged: Column = {}
        for attribute, rank in sorted(candidates.items(), key=lambda pair: pair[1]):
            if rank == _Rank.GUESS and any(candidates[k] < rank for k in self._read_from[field]):
                break
            column = self._column(field, attribute, self._values[attribute])
            clashes = [edge for edge in merged if column.get(edge, merged[edge]) != merged[edge]]
            if clashes:
                self._settle(field, attribute, clashes[0], candidates)
            if not clashes or rank == _Rank.CAPACITY:
                merged = column | merged
                self._read_from[field].append(attribute)
                self._unused.pop(attribute, None)
        return merged

    def _candidates(self, field: str) -> dict[Any, _Rank]:
        ranks = {key: rank for key in self._unused if (rank := _rank(key, field)) is not None}
        if field in _TIMES and self._horizon == 0:
            return {key: rank for key, rank in ranks.items() if rank == _Rank.OWN}
        # A `cap` that is "round" or a `low` that is True is something else. A `price` of "$3"
        # is not, and passing over it would leave its edges free.
        needs_number = _Rank.GUESS if field == "cost" else _Rank.SYNONYM
        return {
            key: rank
            for key, rank in ranks.items()
            if field == "name" or rank < needs_number or self._is_numeric(key)
        }

    def _column(self, field: str, attribute: Any, edges: Iterable[int]) -> Column:
        """None is a blank, except under `upper` itself, where it says that there is no bound."""
        given, column = self._values[attribute], {}
        is_amount = field not in ("name", "departures")
        for edge in filter(given.__contains__, edges):
            if is_amount and type(given[edge]) is int and given[edge] <= MAX_BOUND:
                column[edge] = given[edge]
                continue
            value = values.plain(given[edge])
            if is_filled(field, value) or (given[edge] is None and attribute == field == "upper"):
                column[edge] = field_value(field, value, self._reading.settings)
        return column

    def _settle(self, field: str, attribute: Any, edge: int, ranks: dict[Any, _Rank]) -> None:
        """Report that `attribute` is outranked on an edge, or refuse if nothing outranks it."""
        if field == "name":
            return
        rival = self.attribute(field, edge)
        tail, head, _ = self._graph.edges[edge]
        message = (
            f"{show(rival)} and {show(attribute)} both mean {field}, and they differ on the edge "
            f"from {show(tail)} to {show(head)}."
        )
        doubt = Fault("columns", f"{message} Say which to use, as with {telling(field, rival)}.")
        if ranks[rival] != ranks[attribute]:
            self._reading.warnings.append(f"{message} {show(rival)} is used.")
        elif field == "cost":
            self._cost_clash = FoundCosts([rival, attribute], doubt)
        else:
            raise InvalidInputError([doubt])

    def _refuse_slips(self) -> None:
        """A misspelt attribute would give its edges the default, and the answer would be proven."""
        fields = {"lower", "upper", *(_TIMES if self._horizon != 0 else ())} - self._told.keys()
        names = [n for n, f in _SYNONYMS.items() if f in fields and len(n) >= _SHORTEST_SLIP]
        for attribute in self._unused:
            name = _slip_for(plain_name(attribute), names)
            if name is None or not self._is_numeric(attribute):
                continue
            field = _SYNONYMS[name]
            if self._values[attribute].keys().isdisjoint(self.fields[field]):
                other = next(iter(self._read_from[field]), None)
                _refuse(
                    "columns",
                    f"Unknown attribute {show(attribute)}. If it means {field}, rename it so. If "
                    f"it does not, give {telling(field, other)}.",
                )

    def _check_times(self) -> None:
        if self._horizon is None:
            self._require_no_times()
        elif self._horizon == 0:
            timed = [key for key in self._unused if _SYNONYMS.get(plain_name(key)) in _TIMES]
            self._reading.warn("Times that play no part, as there is no `horizon` above 0", timed)
        for attribute in self._unused:
            if self._horizon and plain_name(attribute) == "time" and self._is_numeric(attribute):
                self._check_bare_time(attribute)

    def _require_no_times(self) -> None:
        for field in _TIMES:
            if any(self.fields[field].values()):
                attribute = self._read_from[field][0]
                _refuse(
                    "horizon",
                    f"The edges have times ({show(attribute)}), so the network needs a horizon. "
                    f"Give its last time; or, to leave the times out, {telling(field, None)}.",
                )

    def _check_bare_time(self, attribute: Any) -> None:
        if self.fields["departures"] or "departures" in self._told:
            return
        as_departure = telling("departures", attribute)
        if not self.fields["transit"] and "transit" not in self._told:
            _refuse(
                "columns",
                f"The attribute {show(attribute)} could be how long an edge takes or when it "
                f"departs. Give {telling('transit', attribute)} or {as_departure}; or, if it is "
                f"neither, {telling('departures', None)}.",
            )
        self._reading.warnings.append(
            f"Each edge departs at every time. If {show(attribute)} is its one departure, give "
            f"{as_departure}."
        )

    def _report(self) -> None:
        renamed = [
            f"{key} as {field}"
            for field, keys in self._read_from.items()
            for key in keys
            if field not in ("name", "cost") and field not in self._told
            if _rank(key, field) in (_Rank.SYNONYM, _Rank.GUESS)
        ]
        self._reading.warn("Attributes of edges that are read under another name", renamed)
        unused = [key for key in self._unused if key not in _ENDS]
        self._reading.warn("Attributes of edges that play no part", unused)
        numeric = [key for key in unused if self._is_numeric(key)]
        if "cost" not in self._told:
            self._reading.warnings += map(costs.remark_on_near_miss, costs.near_misses(numeric))
            # What is the cost only by a guess may as well be the lower bound.
            numeric += [key for key in self._read_from["cost"] if plain_name(key) == costs.GUESS]
        if numeric and not self.fields["lower"] and "lower" not in self._told:
            self._reading.warnings.append(
                "No edge has a lower bound. If an attribute holds them, name it, as with "
                f"{telling('lower', numeric[0])}."
            )

    def _is_numeric(self, attribute: Any) -> bool:
        return any(is_numeric(values.plain(value)) for value in self._values[attribute].values())


def _by_attribute(graph: Graph, reading: Reading) -> dict[Any, Column]:
    """The values of each attribute as they are given, without NaN. None is kept."""
    columns: dict[Any, Column] = defaultdict(dict)
    # NetworkX keeps the defaults of a GraphML file with the graph, and not on the edges.
    defaults = graph.attributes.get("edge_default")
    defaults = defaults if isinstance(defaults, Mapping) else {}
    reading.warn("Attributes of edges whose default is the graph's `edge_default`", list(defaults))
    for edge, (_, _, attributes) in enumerate(graph.edges):
        for key, given in ({**defaults, **attributes} if defaults else attributes).items():
            column = columns[key]
            if given is None or type(given) is int or not values.is_blank(given):
                column[edge] = given
    return dict(columns)


def _rank(attribute: Any, field: str) -> _Rank | None:
    name = plain_name(attribute)
    if name == field:
        return _Rank.OWN if attribute == field else _Rank.OWN_RESPELT
    if _SYNONYMS.get(name) == field:
        return _Rank.CAPACITY if attribute == "capacity" else _Rank.SYNONYM
    return _Rank.GUESS if _GUESSES.get(name) == field else None


def _slip_for(word: str, names: list[str]) -> str | None:
    """The first letter must agree: `flower` and `inflow` are words of their own."""
    if word in _SYNONYMS or word in _GUESSES:
        return None
    names = [name for name in names if name[:1] == word[:1]]
    swapped = [name for name in names if sorted(name) == sorted(word)]
    return next(iter(swapped or get_close_matches(word, names, cutoff=0.85)), None)


def _refuse(location: str, message: str) -> NoReturn:
    raise InvalidInputError([Fault(location, message)])
