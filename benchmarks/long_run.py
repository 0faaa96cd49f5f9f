"""Opening and finishing a run of 100,000 trials: `python -m benchmarks.long_run [CHECKOUT]`.

CHECKOUT is that of release 0.1.0, to compare with. The trials have the PUMA's 24 parameters and its
metrics, with made-up costs, so that the log fills fast.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.tables import table

TRIALS = 100_000
TODAY = Path(__file__).resolve().parents[1]

# It runs under either release, so it names only what both have.
FILL = """
import sys
import numpy as np
import workbench as wb
from workbench.tuning.study import Outcome, open_study

folder, trials = sys.argv[1], int(sys.argv[2])
puma = wb.load("puma560")
metrics = puma.run().metrics
run = wb.tune(puma, budget=1, out=folder, check=False, workers=1)
with open_study(run, trials) as study:
    while pending := study.pending():
        for params in pending:
            cost = 1 + float(np.sum(np.log(np.array(list(params.values())) + 1e-9) ** 2))
            study.record(params, Outcome("finished", cost, cost, metrics))
"""


def cpu_seconds(checkout: Path, *words: object) -> float:
    """Of Python with these arguments, and of its workers."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [sys.executable, *map(str, words)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout), "OMP_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def finishing(checkout: Path, run: Path) -> float:
    """One more trial, and the result. It works on a copy of the run."""
    copy = shutil.copytree(run, run.with_name("copy"))
    words = "resume", copy, "--budget", TRIALS + 1, "--bare", "--workers", 1
    seconds = cpu_seconds(checkout, "-m", "workbench", *words)
    shutil.rmtree(copy)
    return seconds


def main(scratch: Path, release: Path | None) -> None:
    cpu_seconds(TODAY, "-c", FILL, scratch / "today", TRIALS)
    cases = {"Today, its own run": (TODAY, scratch / "today")}
    if release:
        cpu_seconds(release, "-c", FILL, scratch / "release", TRIALS)
        cases["Today, a run of 0.1.0"] = TODAY, scratch / "release"
        cases["0.1.0, its own run"] = release, scratch / "release"
    seconds = {name: min(finishing(*case) for _ in range(2)) for name, case in cases.items()}
    last = list(seconds.values())[-1]
    rows = [[name, each, each / last] for name, each in seconds.items()]
    table(f"Resuming and finishing {TRIALS:,} trials", ["", "CPU seconds", "Ratio"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), Path(sys.argv[1]).resolve() if sys.argv[1:] else None)
