"""Costs that a table or a graph has without `columns` naming them.

Such a column may be kept for another purpose, and the flow's value does not depend on it. So it
never refuses the input: it is read whole, or left out whole with a warning.
"""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any, NamedTuple

from app.errors import Fault, InvalidInputError
from app.flow.network import Network
from app.formats.fields import show
from app.formats.networks.listed import ListedArcs
from app.formats.networks.values import list_iterators
from app.formats.networks.wording import telling
from app.formats.tables.heading import plain
from app.formats.upload import Reading

SYNONYMS = "unit_cost cost_per_unit arc_cost price unit_price"
GUESS = "weight"

_NAMES = [plain(name) for name in ("cost", *SYNONYMS.split())]
_MEND = "Costs are whole numbers, never negative, and are not rounded: for 2.50, count in cents."


class FoundCosts(NamedTuple):
    titles: list[Any]  # of the columns or attributes
    fault: Fault | None = None  # if one has shown before the network is read
    remark: str | None = None  # to report if they are read


def read_with_costs(
    read: Callable[[dict[str, Any]], Network],
    document: dict[str, Any],
    costs: FoundCosts | None,
    reading: Reading,
) -> Network:
    """The network with the costs of its arcs; or, if only they are at fault, without them."""
    if costs is None:
        return read(document)
    fault = costs.fault
    if fault is None:
        list_iterators(document)  # A second reading would find them empty.
        try:
            network = read(document)
        except InvalidInputError as error:
            fault = error.faults[0]
        else:
            reading.warnings += filter(None, [costs.remark])
            return network
    if isinstance(listed := document["arcs"], ListedArcs):
        listed.arcs = listed.arcs._replace(cost=None)
    else:
        for arc in listed:
            arc.pop("cost", None)
    if reading.preview:
        reading.preview.columns.pop("cost", None)
    network = read(document)
    outcome = "only the cost of waiting" if network.has_costs else "no cost"
    mend = "" if fault.location == "columns" else f" {_MEND}"
    reading.warnings.append(
        f"The costs in {' and '.join(map(show, costs.titles))} are all left out, so {outcome} is "
        f"minimised. {fault}{mend} If they are no costs, give {telling('cost', None)}."
    )
    return network


def remark_on_guess(title: Any) -> str:
    return (
        f"A guess takes {show(title)} as cost, for each unit on an arc. If it is something else, "
        f"give {telling('cost', None)}."
    )


def near_misses(titles: Iterable[Any]) -> list[Any]:
    """Those that may be a slip for a name of the cost."""
    return [
        title
        for title in titles
        if plain(title) not in _NAMES and get_close_matches(plain(title), _NAMES, cutoff=0.85)
    ]


def remark_on_near_miss(title: Any) -> str:
    return f"{show(title)} is not read as a cost. If it is one, give {telling('cost', title)}."
