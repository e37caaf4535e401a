"""From a network's JSON to its arrays."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from app.errors import MAX_FAULTS, Fault, InvalidInputError
from app.flow.arrays import UNBOUNDED, IndexArray, Int64Array
from app.flow.network import TIME_BITS, Arcs, Network, Profile
from app.flow.validation import validate
from app.formats.fields import show, suggestion, validated, validated_batches
from app.formats.networks.bulk.arcs import list_arcs
from app.formats.networks.listed import PROFILES, ListedArcs
from app.formats.networks.schema import KNOWN_FIELDS, Arc, NetworkDefinition, WaitingRule

_DEFINITION = TypeAdapter(NetworkDefinition)
_ARCS = TypeAdapter(list[Arc])
_RULES = TypeAdapter(list[WaitingRule])
_NODES_SEARCHED_FOR_A_HINT = 2000

Item = Mapping[str, Any]


def read_network(document: Any) -> Network:
    """The network that `document` defines. Raises `InvalidInputError` if it is not a valid one."""
    listed = document.get("arcs") if isinstance(document, dict) else None
    if isinstance(listed, ListedArcs):
        definition = validated(_DEFINITION, document | {"arcs": [listed]}, KNOWN_FIELDS)
    else:
        definition = validated(_DEFINITION, document, KNOWN_FIELDS)
        listed = list_arcs(definition.arcs, definition.horizon)
    reader = _Reader(definition.horizon, listed)
    arcs = reader.arcs(listed)
    sources = reader.terminals("source", definition.source)
    sinks = reader.terminals("sink", definition.sink)
    waiting = reader.waiting(definition.waiting)
    nodes = list(reader.number)
    for node in np.intersect1d(sources, sinks)[:MAX_FAULTS]:
        message = f"{show(nodes[node])} is a source too. Use one node to start and one to end."
        reader.refuse("sink", message)
    if reader.faults:
        raise InvalidInputError(reader.faults)

    unreachable = definition.unreachable or ("drop" if definition.horizon else "enforce")
    network = Network(
        name=definition.name,
        horizon=definition.horizon,
        nodes=nodes,
        sources=sources,
        sinks=sinks,
        arcs=arcs,
        arc_names=reader.arc_names,
        waiting=waiting,
        drops_unreachable=unreachable == "drop",
    )
    validate(network)
    return network


class _Reader:
    """Numbers the nodes as the arcs name them, and collects the faults."""

    def __init__(self, horizon: int, listed: ListedArcs) -> None:
        self.horizon, self.number, self.arc_names = horizon, listed.number, listed.names
        self.faults: list[Fault] = []

    def refuse(self, location: str, message: str) -> None:
        self.faults.append(Fault(location, message))
        if len(self.faults) >= MAX_FAULTS:
            raise InvalidInputError(self.faults)

    def arcs(self, listed: ListedArcs) -> Arcs:
        """Fill in the doubtful arcs."""
        arcs, number = listed.arcs, self.number
        if not listed.doubtful:
            return arcs._replace(cost=_unless_zero(arcs.cost))
        ends, departures, every_time = array("I"), array("q"), range(self.horizon + 1)
        count = len(arcs.tail)
        columns = [_ProfileColumn(self, "arcs", key, count, getattr(arcs, key)) for key in PROFILES]
        batches = validated_batches(_ARCS, listed.items, listed.doubtful, "arcs", KNOWN_FIELDS)
        for places, batch in batches:
            names = (name for arc in batch for name in (arc["from"], arc["to"]))
            ends.extend([number.setdefault(name, len(number)) for name in names])
            for index, arc in zip(places, batch, strict=True):
                if len(arc) == 2:
                    continue
                if (name := arc.get("name")) is not None:
                    self.arc_names[index] = name
                if (times := arc.get("departures")) is not None:
                    self.require_increasing(f"arcs[{index}].departures", times)
                    arcs.scheduled[index] = True
                    departures.extend(_stamps(index, times))
                for column in columns:
                    column.read(index, arc, every_time if times is None else times)
        both = np.column_stack((arcs.tail, arcs.head))
        both[np.array(listed.doubtful)] = np.reshape(ends, (-1, 2))
        if len(listed.doubtful) < count:
            both = self.in_order_of_mention(both)
            self.arc_names = dict(sorted(self.arc_names.items()))
        tail, head = both.T.copy()
        transit, lower, upper, cost = (column.finish() for column in columns)
        stamps = np.sort(np.append(arcs.departures, _int64(departures)), kind="stable")
        return Arcs(tail, head, transit, lower, upper, arcs.scheduled, stamps, _unless_zero(cost))

    def in_order_of_mention(self, ends: IndexArray) -> IndexArray:
        """Number the nodes afresh, as if the doubtful arcs had been read in their turn."""
        first = np.full(len(self.number), ends.size)
        np.minimum.at(first, ends.ravel(), np.arange(ends.size))
        order, nodes = first.argsort(kind="stable"), list(self.number)
        self.number = {nodes[node]: number for number, node in enumerate(order.tolist())}
        return order.argsort(kind="stable").astype(np.uint32)[ends]

    def waiting(self, rules: bool | list[Any]) -> Arcs:
        if isinstance(rules, bool):
            return Arcs.free_waiting(np.arange(len(self.number) * rules, dtype=np.uint32))
        columns = [_ProfileColumn(self, "waiting", key, len(rules)) for key in PROFILES[1:]]
        rule_at: dict[int, int] = {}
        batches = validated_batches(_RULES, rules, range(len(rules)), "waiting", KNOWN_FIELDS)
        for index, rule in enumerate(rule for _, batch in batches for rule in batch):
            location = f"waiting[{index}].node"
            node = self.node(location, rule["node"])
            if node is not None and rule_at.setdefault(node, index) != index:
                message = f"waiting[{rule_at[node]}] is the rule for {show(rule['node'])} already."
                self.refuse(location, f"{message} Merge the two.")
            for column in columns:
                column.read(index, rule, range(self.horizon))
        lower, upper, cost = (column.finish() for column in columns)
        return Arcs.waiting_at(np.array(list(rule_at), np.uint32), lower, upper, _unless_zero(cost))

    def terminals(self, field: str, names: str | list[str]) -> IndexArray:
        if isinstance(names, str):
            nodes = [self.node(field, names)]
        else:
            nodes = [self.node(f"{field}[{index}]", name) for index, name in enumerate(names)]
        return np.array([node for node in dict.fromkeys(nodes) if node is not None], np.uint32)

    def node(self, location: str, name: str) -> int | None:
        node = self.number.get(name)
        if node is None:
            hint = suggestion(name, list(islice(self.number, _NODES_SEARCHED_FOR_A_HINT)))
            mend = hint or " Use a node that is in some arc's `from` or `to`."
            self.refuse(location, f"No arc touches the node {show(name)}.{mend}")
        return node

    def require_increasing(self, location: str, times: Sequence[int]) -> None:
        for position, (earlier, later) in enumerate(pairwise(times), 1):
            if later <= earlier:
                message = f"Time {later} follows time {earlier}. Sort the times and list each once."
                self.refuse(f"{location}[{position}]", message)
                return


class _ProfileColumn:
    """Collects one field of every arc, or of every waiting rule, into a `Profile`."""

    def __init__(
        self, reader: _Reader, field: str, key: str, size: int, so_far: Profile | None = None
    ) -> None:
        self.reader, self.field, self.key = reader, field, key
        self.so_far = so_far or Profile.constant(UNBOUNDED if key == "upper" else 0, size)
        self.initial = self.so_far.initial
        self.changes, self.values = array("q"), array("q")

    def read(self, index: int, item: Item, departures: Sequence[int]) -> None:
        profile = item.get(self.key)
        if profile is None:
            return
        if isinstance(profile, int):
            self.initial[index] = profile
            return
        location = f"{self.field}[{index}].{self.key}"
        if isinstance(profile, list):
            times, values = departures, profile
            if len(values) != len(times):
                self.reader.refuse(location, self._wrong_length(len(values), times))
                return
        else:
            times, values = zip(*profile["steps"], strict=True)  # type: ignore[assignment]
            self.reader.require_increasing(f"{location}.steps", times)
            if times[0] != 0:
                message = f"The first step is at time {times[0]}. Begin with one at time 0."
                self.reader.refuse(f"{location}.steps[0]", message)
        if values:
            values = [UNBOUNDED if value is None else value for value in values]
            self.initial[index] = values[0]
            self.changes.extend(_stamps(index, times[1:]))
            self.values.extend(values[1:])

    def finish(self) -> Profile:
        changes = np.append(self.so_far.changes, _int64(self.changes))
        order = changes.argsort(kind="stable")
        values = np.append(self.so_far.values, _int64(self.values))
        return Profile(self.initial, changes[order], values[order])

    def _wrong_length(self, length: int, times: Sequence[int]) -> str:
        if self.field == "waiting":
            each = "period up to the horizon"
        else:
            each = "time from 0 to the horizon" if isinstance(times, range) else "departure"
        return (
            f"The list has length {length} and needs {len(times)}, a value for each {each}. "
            'Or give one number, or {"steps": [[time, value], ...]}.'
        )


def _unless_zero(profile: Profile | None) -> Profile | None:
    return profile if profile and (profile.initial.any() or profile.values.any()) else None


def _stamps(arc: int, times: Iterable[int]) -> Iterable[int]:
    return map((arc << TIME_BITS).__or__, times)


def _int64(numbers: "array[int]") -> Int64Array:
    return np.array(numbers, np.int64)
