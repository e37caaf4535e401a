"""Kernels as plain Python, which answer a small input while there is no machine code."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.compiler import preparation, sparing
from app.flow.compiler.interpreter import Interpreter, OutOfTimeError
from app.flow.compiler.preparation import interpreted
from app.flow.kernel import kernel, running_by
from app.formats.json_text import materialize
from app.formats.networks.reader import read_network
from app.formats.plans.writer import fleet_document
from app.formats.results import claims, views
from app.formats.results.writer import result_document
from app.store import networks as stored
from tests.support.networks import networks
from tests.support.plans import planned, random_day


@pytest.fixture(scope="module", autouse=True)
def unhurried():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(preparation, "_INTERPRETER", Interpreter(seconds=600))
        yield


def compiled(work):
    """Whatever is in the cache."""
    with running_by(lambda kernel, arguments: kernel.dispatcher(*arguments)):
        return work()


@settings(max_examples=40)
@given(
    st.booleans().flatmap(lambda costs: networks(costs=costs)),
    st.sampled_from(["minimum", "maximum", "cheapest"]),
)
def test_a_network_gets_the_answer_that_machine_code_gives(network, objective):
    def answer():
        read = read_network(network)
        result = solver.solve(read, ALGORITHMS["auto"], objective=objective)
        document = materialize(result_document(result))
        verdict = claims.verify(read, document)
        del document["stats"]["seconds"]
        paths = materialize(views.path_batch(result, 0))
        return document, verdict, paths, stored.prepare(read).columns

    assert interpreted(answer) == compiled(answer)


@pytest.mark.parametrize("seed", range(6))
def test_so_does_a_timetable(seed):
    day, rules = random_day(random.Random(seed), depots=seed % 2)

    def answer():
        plan = planned(day, **rules).plan
        return plan and materialize(fleet_document(plan))

    assert interpreted(answer) == compiled(answer)


@kernel
def widen_and_cut(narrow, wide):
    wide[0] = narrow[0] * narrow[0] + 1
    narrow[1] = -1
    return wide[0] - narrow[1]


def test_elements_are_widened_and_cut_down():
    narrow, wide = np.array([2**31, 0], np.uint32), np.zeros(1, np.int64)
    found = Interpreter(seconds=60)(widen_and_cut, (narrow, wide))
    assert (type(found), found) == (int, 2**62 + 1 - (2**32 - 1))
    assert (narrow[1], wide[0]) == (2**32 - 1, 2**62 + 1)


@kernel
def spin(cells):
    while not cells[0]:
        pass


def test_it_gives_up_when_its_time_is_spent_and_stays_so():
    interpreter = Interpreter(seconds=0.01)
    for cell in (0, 1):
        with pytest.raises(OutOfTimeError):
            interpreter(spin, (np.array([cell]),))


@kernel
def add_and_wrap(cells):
    cells[0] += 1
    return np.uint8(cells[1])  # Python refuses what does not fit.


def test_a_spared_call_that_python_cannot_finish_is_undone_and_compiled(monkeypatch):
    monkeypatch.setattr(sparing, "_INTERPRETER", Interpreter(seconds=60))
    for number, answer, is_loaded in [(255, 255, False), (257, 1, True)]:
        cells = np.array([0, number])
        with sparing.sparingly():
            assert add_and_wrap(cells) == answer
        assert (cells[0], add_and_wrap.is_loaded) == (1, is_loaded)
