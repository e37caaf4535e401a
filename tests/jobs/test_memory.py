"""What the limit on memory counts."""

import subprocess
import sys

import pytest

from tests.support.networks import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limit is Linux's")

PROBE = """
import pytest
from app.flow.kernel import kernel
from app.jobs.memory import memory_limit

with memory_limit(2**24):
    kept = bytearray(2**23)
    print(kernel(lambda number: number + 1)(1))
    with pytest.raises(MemoryError):
        bytearray(2**27)
"""


def test_the_compiler_does_not_count_and_the_limit_holds_after_it():
    command = [sys.executable, "-c", PROBE]
    assert subprocess.check_output(command, cwd=ROOT, text=True, timeout=120) == "2\n"
