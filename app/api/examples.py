"""The bodies that Swagger UI offers."""

_PAPER_ARCS = (
    (1, 2, 1, 5, 8),
    (1, 3, 2, 1, 3),
    (1, 4, 1, 2, 5),
    (2, 5, 1, 3, 6),
    (2, 6, 2, 2, 3),
    (3, 6, 1, 1, 5),
    (4, 5, 2, 1, 3),
    (4, 6, 3, 1, 3),
    (5, 3, 1, 2, 3),
    (5, 7, 2, 0, 7),
    (6, 7, 1, 3, 9),
)

PAPER = {
    "name": "Ciurea and Schiopu, section 6",
    "horizon": 5,
    "source": "1",
    "sink": "7",
    "arcs": [
        {"from": str(tail), "to": str(head), "transit": transit, "lower": lower, "upper": upper}
        for tail, head, transit, lower, upper in _PAPER_ARCS
    ],
}

FULL_YARD = {
    "name": "A yard that is too small",
    "horizon": 6,
    "source": "depot",
    "sink": "port",
    "waiting": [{"node": "yard", "upper": 2}],
    "arcs": [
        {"from": "depot", "to": "yard", "departures": [0], "transit": 1, "lower": 3},
        {"from": "yard", "to": "port", "departures": [4], "transit": 1},
    ],
}

NETWORKS = {
    "paper": {"summary": "The paper's example: the minimum is 14", "value": PAPER},
    "full-yard": {"summary": "No flow exists, and the witness says why", "value": FULL_YARD},
}

SOLVES = {
    **{key: {**each, "value": {"network": each["value"]}} for key, each in NETWORKS.items()},
    "stored": {
        "summary": "A stored network, by the paper's algorithm",
        "value": {"network_id": "the id from POST /networks", "algorithm": "bipartite-fifo"},
    },
}
