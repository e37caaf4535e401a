"""From a claim to its verdict.

Every figure is worked out again from the network. The claim's own figures are only compared.
"""

from typing import Any

import numpy as np

from app.flow.arrays import Int64Array
from app.flow.audit.claim import Claim, Verdict
from app.flow.audit.inspection import Inspection
from app.flow.events import Breaks
from app.flow.network import Network

Changes = list[tuple[Int64Array, Int64Array]]
"""Nodes and times at which a claim changes. Waiting must be cut there to be judged."""


def audit(network: Network, claim: Claim) -> Verdict:
    verdict, of_flow, of_sets = Verdict(claim.objective), _flow_changes(claim), _set_changes(claim)
    # Prices are given for the events of the flow, and say nothing of those that a set would add.
    is_apart = network.has_costs and claim.flow is not None and bool(of_sets)
    first = Inspection(network, _breaks(network, of_flow + of_sets * (not is_apart)), verdict)
    figures: dict[str, Any] = {"dropped.count": first.dropped.total}
    figures["dropped.lower_total"] = first.dropped.lower_total
    is_feasible = False
    if claim.flow is not None:
        flow = first.check_flow(claim.flow)
        is_feasible = verdict.valid
        verdict.cost, verdict.cheapest = 0, True
        if network.has_costs:
            first.check_prices(flow, claim.prices)
        verdict.cheapest &= is_feasible
        figures |= {"outcome": "optimal", "value": verdict.value, "cost": verdict.cost}
    if claim.walk is not None:
        is_walk = first.check_walk(claim.walk)
        if claim.objective == "maximum":  # The other objectives have a best flow all the same.
            verdict.unbounded, figures["outcome"] = is_walk and is_feasible, "unbounded"

    second = Inspection(network, _breaks(network, of_sets), verdict) if is_apart else first
    if claim.cut is not None and (capacity := second.check_cut(claim.cut)) is not None:
        figures["cut.capacity"] = capacity
    if claim.witness is not None:
        figures |= {"outcome": "infeasible"} | second.check_witness(*claim.witness)
    for location, claimed in claim.figures.items():
        if claimed != figures.get(location, claimed):
            message = f"This says {claimed}, but it comes to {figures[location]}."
            second.note("wrong_figure", location, message)
    return verdict


def _flow_changes(claim: Claim) -> Changes:
    waits = [moves.waits for moves in (claim.flow, claim.walk) if moves]
    changes = [(each.node, time) for each in waits for time in (each.start, each.end)]
    return changes + ([(claim.prices.node, claim.prices.time)] if claim.prices else [])


def _set_changes(claim: Claim) -> Changes:
    return [
        (spans.node, time)
        for spans in (claim.cut, claim.witness and claim.witness[1])
        if spans is not None
        for time in (spans.start - 1, spans.start, spans.end, spans.end + 1)
    ]


def _breaks(network: Network, changes: Changes) -> Breaks:
    nothing = np.zeros(0, np.int64)
    node, time = (
        np.concatenate(column) for column in zip((nothing, nothing), *changes, strict=True)
    )
    matters = np.isin(node, network.waiting.tail) & (time >= 0) & (time <= network.horizon)
    return node[matters], time[matters]
