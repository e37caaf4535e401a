from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given

from app.errors import StorageError
from app.flow.arrays import UNBOUNDED, Int64Array
from app.flow.network import Network, stamp
from app.flow.result import Result
from app.formats.json_text import materialize
from app.formats.networks.reader import read_network
from app.formats.networks.writer import network_document
from app.formats.results.writer import result_document
from app.library import solve_here
from app.store.packing import pack, unpack
from tests.support.networks import networks


class Numbers(NamedTuple):
    values: Int64Array


@given(networks())
def test_networks_and_results_come_back_whole(document):
    document["arcs"][0]["name"] = "first"
    network = read_network(document)
    result = solve_here(network, "auto", None)
    for kind, value, write in (
        (Network, network, network_document),
        (Result, result, result_document),
    ):
        assert materialize(write(unpack(kind, pack(value)))) == materialize(write(value))


@pytest.mark.parametrize(
    ("extreme", "width"),
    [(127, 1), (128, 2), (-128, 1), (-129, 2), (2**31 - 1, 4), (2**31, 8), (UNBOUNDED, 1)],
)
def test_arrays_take_the_narrowest_type_that_holds_them(extreme, width):
    values = np.array([0] * 999 + [extreme])
    packed = pack(Numbers(values))
    assert len(packed) // 1000 == width
    assert unpack(Numbers, packed).values.tolist() == values.tolist()


@pytest.mark.parametrize("start", [0, 2**32 - 50, UNBOUNDED - 99])
def test_ascending_numbers_come_back_exactly(start):
    values = np.arange(start, start + 100)
    assert unpack(Numbers, pack(Numbers(values))).values.tolist() == values.tolist()


def test_stamps_cost_little_more_than_their_times():
    stamps = stamp(np.arange(1000) // 100, np.arange(1000) % 100)
    assert len(pack(Numbers(stamps))) < 1500
    assert unpack(Numbers, pack(Numbers(stamps))).values.tolist() == stamps.tolist()


class Names(NamedTuple):
    by_arc: dict[int, str]


@pytest.mark.parametrize("count", [0, 1, 100])
def test_a_dictionary_by_numbers_comes_back_in_its_order(count):
    names = {7 * arc % 101: "keys" * arc for arc in range(count)}
    assert [*unpack(Names, pack(Names(names))).by_arc.items()] == [*names.items()]


def test_damage_and_later_formats_are_refused():
    packed = pack(Numbers(np.arange(9)))
    for damaged in (b"", packed[:-1], packed[:-1] + b"\1", b"PK" + packed[2:]):
        with pytest.raises(StorageError, match="damaged"):
            unpack(Numbers, damaged)
    with pytest.raises(StorageError, match="later Minflow"):
        unpack(Numbers, packed[:4] + b"\xff" + packed[5:])
