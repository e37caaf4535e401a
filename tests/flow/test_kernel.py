import os
import shutil
import subprocess
import sys

import pytest

from tests.support.networks import ROOT

pytestmark = pytest.mark.slow

PROBE = """
from app.flow.kernel import kernel
from app.flow.shared import constant

@kernel
def answer(record):
    return constant() + record.zero
"""
SHARED = """
from typing import NamedTuple
from app.flow.kernel import primitive

class {record}(NamedTuple):
    zero: int

RECORD = {record}(0)

@primitive
def constant():
    return {constant}
"""
RUN = """
from app.flow import probe, shared
print(probe.answer(shared.RECORD), len(probe.answer.dispatcher.stats.cache_hits))
"""


@pytest.fixture
def run(tmp_path):
    """Runs the probe on this text of `shared.py`: its answer, and how often the cache gave it."""
    flow = tmp_path / "app" / "flow"
    flow.mkdir(parents=True)
    (flow.parent / "__init__.py").touch()
    shutil.copy(ROOT / "app/flow/kernel.py", flow)
    shutil.copy(ROOT / "app/collector.py", flow.parent)
    shutil.copytree(ROOT / "app/flow/compiler", flow / "compiler")
    (flow / "probe.py").write_text(PROBE)

    def run(constant, record="Record"):
        (flow / "shared.py").write_text(SHARED.format(constant=constant, record=record))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", RUN]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    return run


def test_cached_code_is_used_until_a_file_that_it_imports_changes(run, tmp_path):
    assert run(1) == ["1", "0"]
    (tmp_path / "app/flow/unrelated.py").write_text("ONE = 1")
    assert [run(1), run(2)] == [["1", "1"], ["2", "0"]]


def test_a_cache_that_names_a_class_that_is_gone_is_replaced(run):
    assert [run(1), run(1, "Renamed"), run(1, "Renamed")] == [["1", "0"], ["1", "0"], ["1", "1"]]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.thorough
def test_a_cache_that_is_cut_short_is_replaced(run, tmp_path, suffix):
    run(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:-20])
    assert [run(1), run(1)] == [["1", "0"], ["1", "1"]]


def test_older_code_is_not_run_when_its_replacement_was_never_written(run, tmp_path):
    run(1)
    [file] = tmp_path.rglob("*.nbc")
    older = file.read_bytes()
    run(2)
    file.write_bytes(older)
    assert [run(2), run(2)] == [["2", "0"], ["2", "1"]]
