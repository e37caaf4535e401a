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

_PAPER_CUT = [{"node": "1", "start": 0, "end": 1}, {"node": "2", "start": 1, "end": 2}]

CLAIMS = {
    "paper": {
        "summary": "The paper's own cut: its lower bound is 14",
        "value": {"network": PAPER, "result": {"cut": {"source_side": _PAPER_CUT}}},
    }
}

_SHUTTLE = {
    "name": "An airport shuttle",
    "trips": [
        {"trip": "out 1", "from": "Town", "to": "Airport", "depart": "6:00", "arrive": "6:40"},
        {"trip": "out 2", "from": "Town", "to": "Airport", "depart": "6:30", "arrive": "7:10"},
        {"trip": "out 3", "from": "Town", "to": "Airport", "depart": "7:15", "arrive": "7:55"},
        {"trip": "back", "from": "Airport", "to": "Town", "depart": "7:20", "arrive": "8:00"},
    ],
    "empty_runs": [
        {"from": "Airport", "to": "Town", "minutes": 25},
        {"from": "Town", "to": "Airport", "minutes": 25},
    ],
}

TIMETABLES = {"shuttle": {"summary": "Four trips that two vehicles can run", "value": _SHUTTLE}}
