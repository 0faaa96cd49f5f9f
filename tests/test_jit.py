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


SIDE_BY_SIDE = """
import multiprocessing, sys
from law import shaped

def misses(error):
    shaped(error)
    return sum(shaped.stats.cache_misses.values())

if __name__ == "__main__":
    with multiprocessing.get_context("fork").Pool(2) as pool:
        print(sorted(pool.map(misses, [1.0, 2.0], chunksize=1)))
    print(misses(3.0), "scipy.linalg" in sys.modules)
"""


def test_workers_compile_a_kernel_once_with_progress_and_loading_it_needs_no_compiler(tmp_path):
    (tmp_path / "law.py").write_text(LAW.format(gain=1, offset=0, shape="error"))
    (tmp_path / "workers.py").write_text(SIDE_BY_SIDE)
    screen, terminal = os.openpty()
    printed = subprocess.check_output(
        [sys.executable, "-B", "workers.py"],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")},
        stderr=terminal,
        text=True,
    )
    shown = os.read(screen, 10_000).decode()
    os.close(screen)
    os.close(terminal)
    assert printed.splitlines() == ["[0, 1]", "0 False"]
    assert "Compiling, on first use only: shaped" in shown
    assert not shown.split("\r")[-2].strip()
