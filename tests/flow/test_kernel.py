import os
import shutil
import subprocess
import sys

from tests.support.networks import ROOT

PROBE = """
from app.flow.kernel import kernel
from app.flow.shared import constant

@kernel
def answer():
    return constant()
"""
SHARED = "from app.flow.kernel import primitive\n@primitive\ndef constant():\n    return {}\n"
RUN = "from app.flow.probe import answer as a; print(a(), len(a.stats.cache_hits))"


def test_cached_code_is_used_until_any_file_of_the_package_changes(tmp_path):
    flow = tmp_path / "app" / "flow"
    flow.mkdir(parents=True)
    (flow.parent / "__init__.py").touch()
    shutil.copy(ROOT / "app/flow/kernel.py", flow)
    (flow / "probe.py").write_text(PROBE)

    def run(constant):
        (flow / "shared.py").write_text(SHARED.format(constant))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", RUN]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
