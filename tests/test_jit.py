import os
import subprocess
import sys

CALLER = """
import law
from law import GAIN, shaped
from workbench.jit import kernel

@kernel
def effort(error):
    return GAIN * shaped(error) + law.OFFSET

print(effort(3.0), sum(effort.stats.cache_hits.values()))
"""
LAW = """
from workbench.jit import kernel
GAIN, OFFSET = {gain}, {offset}

@kernel
def shaped(error):
    return {shape}
"""
EDITS = """
import pathlib, runpy, sys
for text in sys.argv[1:]:
    pathlib.Path("law.py").write_text(text)
    sys.modules.pop("law", None)
    runpy.run_path("caller.py", run_name="__main__")
"""


def test_a_change_to_anything_that_a_kernel_is_built_from_compiles_it_again(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    versions = [
        (2, 0, "error"),
        (2, 0, "error"),
        (2, 0, "-error"),
        (5, 0, "error"),
        (2, 1, "error"),
    ]
    laws = [LAW.format(gain=gain, offset=offset, shape=shape) for gain, offset, shape in versions]
    printed = subprocess.check_output(
        [sys.executable, "-B", "-c", EDITS, *laws],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")},
        text=True,
    )
    assert printed.splitlines() == ["6.0 0", "6.0 1", "-6.0 0", "15.0 0", "7.0 0"]
