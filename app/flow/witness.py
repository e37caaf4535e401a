"""Turns an obstacle into something that a planner can act on."""

import numpy as np

from app.flow.checker import Crossing
from app.flow.expansion import WAIT, Copies
from app.flow.network import Network
from app.flow.result import Border
from app.flow.search import spanning_forest
from app.flow.static import Obstacle, StaticNetwork, WitnessKind

_NAMED = 3


def narrow(network: StaticNetwork, obstacle: Obstacle) -> Obstacle:
    """The earliest connected part of `obstacle`.

    The algorithms return the smallest set with the largest excess. No part of it can be spared,
    so each part is a witness by itself, and one trouble spot is easier to mend than all at once.
    """
    inside = obstacle.inside
    within = inside[network.tail] & inside[network.head]
    root = spanning_forest(network.tail[within], network.head[within], network.node_count).root
    return obstacle._replace(inside=inside & (root == root[inside.argmax()]))


def explain(network: Network, kind: WitnessKind, border: Border, crossing: Crossing) -> str:
    """What cannot be done, where and when, and which bounds to change."""
    nodes = np.unique(border.nodes.owner)
    places = _listing([network.nodes[node] for node in nodes[:_NAMED]], len(nodes), "nodes")
    units = f"{crossing.required} unit{'s' * (crossing.required != 1)}"
    limit = f"only {crossing.allowed}" if crossing.allowed else "none"
    waits = bool((border.against.arc == WAIT).any())
    if kind == "surplus":
        demand = f"must enter {places}" + _when(network, "by time {}", border.along.arrive.max())
        supply = "wait there or leave" if waits else "leave"
        opening = "add a way out"
    else:
        start = border.along.depart.min()
        demand = f"must leave {places}" + _when(network, "from time {} on", start)
        supply = "have waited there or arrive" if waits else "get there"
        opening = "add a way in"

    mends = [f"Reduce the lower bound of {_name_copies(network, border.along)}"]
    if len(border.against.arc):
        mends.append(f"raise the upper bound of {_name_copies(network, border.against)}")
    gap = crossing.required - crossing.allowed
    return (
        f"{units} {demand}, but {limit} can {supply}. "
        f"{'; '.join(mends)}; or {opening}. The gap to close is {gap}."
    )


def _when(network: Network, phrase: str, time: int) -> str:
    return " " + phrase.format(time) if network.horizon else ""


def _name_copies(network: Network, copies: Copies) -> str:
    names = []
    for arc, tail, head, depart in zip(*(column[:_NAMED] for column in copies[:4]), strict=True):
        if arc == WAIT:
            name = f"waiting at {network.nodes[tail]}"
        else:
            label = f'"{network.arc_names[arc]}", ' if arc in network.arc_names else ""
            name = f"arcs[{arc}] ({label}{network.nodes[tail]} to {network.nodes[head]})"
        names.append(name + _when(network, "at time {}", depart))
    return _listing(names, len(copies.arc), "copies", "or")


def _listing(names: list[str], total: int, noun: str, conjunction: str = "and") -> str:
    if total > len(names):
        names = [*names, f"other {noun} ({total} in all)"]
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}" if total > 1 else names[0]
