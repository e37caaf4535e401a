import json
from unittest.mock import patch

import pytest
from hypothesis import given

from app import InvalidInputError, solve
from app.flow import events
from app.flow.expansion import expand
from app.formats.networks.reader import read_network
from app.formats.results.outline import outline_text
from app.store.packing import pack
from tests.support.networks import CASES, PAPER, line, networks
from tests.support.oracle import Model


def expansion_of(document):
    network = read_network(document)
    return json.loads(b"".join(outline_text(network)))


def times(entry):
    return [t for span in entry["times"] for t in range(span["start"], span["end"] + 1)]


def test_the_paper_s_node_copies_and_sides():
    expansion = expansion_of(PAPER)
    kept = {entry["node"]: times(entry) for entry in expansion["nodes"]}
    assert kept == {
        "1": [0, 1], "2": [1, 2], "3": [2, 3], "4": [1], "5": [2, 3], "6": [3, 4], "7": [4, 5],
    }  # fmt: skip
    assert expansion["reduced"] == {"nodes": 13, "arcs": 18}
    assert expansion["sides"] == {
        "small": {"copies": 6, "nodes": ["1", "5", "6"]},
        "large": {"copies": 7, "nodes": ["2", "3", "4", "7"]},
    }


def test_table_2_as_printed_has_18_node_copies():
    assert expansion_of(CASES["paper-table-2"]["network"])["reduced"]["nodes"] == 18


@given(networks())
def test_keeps_what_the_literal_expansion_keeps(network):
    model, expansion = Model(network), expansion_of(network)
    ends = {end for copy in model.copies for end in (copy.tail, copy.head)}
    assert {(e["node"], t) for e in expansion["nodes"] for t in times(e)} == ends
    assert {(e["arc"], t) for e in expansion["arcs"] for t in times(e)} == {
        (copy.arc, copy.tail[1]) for copy in model.copies if copy.arc is not None
    }
    assert expansion["full"]["arcs"] == len(model.full)
    assert expansion["reduced"] == {"nodes": len(ends), "arcs": len(model.copies)}


@given(networks())
def test_sorting_numbers_the_events_as_a_table_does(document):
    network = read_network(document)
    with patch.multiple(events, _TABLE_CELLS_PER_KEY=10**6):
        by_table = [*map(pack, expand(network))]
    with patch.multiple(events, _TABLE_CELLS_PER_KEY=0, _DIGIT_BITS=2):
        assert [*map(pack, expand(network))] == by_table


@given(networks())
def test_gives_two_sides_or_an_odd_cycle(network):
    expansion = expansion_of(network)
    joined = {frozenset((str(arc["from"]), str(arc["to"]))) for arc in network["arcs"]}
    if expansion["bipartite"]:
        small, large = (set(expansion["sides"][side]["nodes"]) for side in ("small", "large"))
        assert not small & large
        assert all(pair & small and pair & large for pair in joined)
    else:
        cycle = expansion["odd_cycle"]
        assert len(set(cycle)) == len(cycle)
        assert len(cycle) % 2 == 1
        assert all(frozenset((cycle[i - 1], node)) in joined for i, node in enumerate(cycle))


def test_waiting_costs_what_its_events_cost():
    horizon, departures = 10**9, list(range(0, 10**9, 200_000))
    network = {
        "horizon": horizon,
        "source": "depot",
        "sink": "garage",
        "waiting": True,
        "arcs": [
            {"from": "depot", "to": "a", "departures": [0]},
            {"from": "a", "to": "b", "departures": departures, "transit": 250_000 // 2, "lower": 1},
            {"from": "b", "to": "a", "departures": departures, "transit": 50_000},
            {"from": "b", "to": "garage", "departures": [horizon]},
        ],
    }
    result = solve(network)
    assert result["value"] == 2
    assert result["stats"]["arcs"] < 30_000
    assert expansion_of(network)["reduced"]["arcs"] > horizon


def test_counts_each_dropped_period_of_a_long_wait():
    network = line({"departures": [10**6]}, horizon=10**9, waiting=[{"node": 1, "lower": 2}])
    dropped = solve(network)["dropped"]
    assert (dropped["count"], dropped["lower_total"]) == (10**6, 2 * 10**6)


def test_a_transit_beyond_32_bits_never_arrives():
    assert read_network(line({"transit": 2**32}, horizon=2**31 - 1)).copy_count == 0
    with pytest.raises(InvalidInputError, match=f"arrives at {2**32 + 1},"):
        read_network(line({"transit": 2**32, "departures": [1]}, horizon=5))


def test_the_last_time_there_is():
    last = 2**31 - 1
    arcs = {"departures": [0], "lower": 1}, {"departures": [last]}
    result = solve(line(*arcs, horizon=last, waiting=[{"node": 1}]))
    assert result["waits"] == [{"node": "1", "start": 0, "end": last, "flow": 1}]
