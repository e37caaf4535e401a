"""The way to a first answer, while there is no machine code."""

from contextlib import nullcontext

import pytest

from app import solving
from app.flow import solver
from app.flow.algorithms.catalog import ALGORITHMS
from app.flow.compiler import activity, preparation
from app.flow.compiler.interpreter import Interpreter
from app.flow.compiler.partner import PARTNER
from app.flow.kernel import Kernel, NotCompiledError
from app.formats.networks.reader import read_network
from tests.support.networks import PAPER


@pytest.mark.parametrize(
    ("seconds", "few_copies", "compiles"), [(60, 49, False), (0, 49, True), (60, 48, True)]
)
def test_only_what_is_too_large_or_too_slow_for_python_compiles(
    monkeypatch, seconds, few_copies, compiles
):
    def nothing_is_compiled(kernel, arguments):
        raise NotCompiledError

    monkeypatch.setattr(Kernel, "call_compiled", nothing_is_compiled)
    monkeypatch.setattr(solver, "prepare", preparation.preparation(solver.prepare.__wrapped__))
    monkeypatch.setattr(preparation, "_INTERPRETER", Interpreter(seconds))
    monkeypatch.setattr(solving, "_FEW_COPIES", few_copies)
    monkeypatch.setattr(PARTNER, "is_wanted", False)
    stages, compilations = [], []
    with activity.observed("compiling", lambda: nullcontext(compilations.append(stages[-1]))):
        result = solving.solve(read_network(PAPER), ALGORITHMS["auto"], stages.append, "minimum")
    assert (result.value, stages) == (14, ["prepare", "expand", "solve", "verify"])
    assert compilations == ["prepare"] * compiles
