"""Kernels as plain Python, which answer a small input while there is no machine code."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import solve
from app.flow.compiler import preparation
from app.flow.compiler.interpreter import Interpreter, OutOfTimeError
from app.flow.compiler.preparation import interpreted
from app.flow.kernel import kernel, running_by
from app.formats.json_text import materialize
from app.formats.plans.writer import fleet_document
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
        result = solve(network, objective=objective)
        del result["stats"]["seconds"]
        return result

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
