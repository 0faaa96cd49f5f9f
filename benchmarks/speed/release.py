"""The whole of `tune puma560 --robust`, in turn in this checkout and in an earlier release's.

git worktree add /tmp/earlier 8a3acc9
python -m benchmarks.speed.release /tmp/earlier
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.tables import table
from benchmarks.timing import CHECKOUT, timed, workbench


def tune(checkout: Path, *flags: object, **variables: str) -> tuple[float, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        words = "tune", "puma560", "--robust", "--out", Path(folder, "run"), *flags
        return timed(workbench, *words, checkout=checkout, **variables)


def warm(earlier: Path, seeds: int) -> None:
    figures, ratios = ("evaluations", "cost", "robust"), []
    sides: dict[str, list[list[Any]]] = {"The release": [], "This checkout": []}
    for seed in range(seeds):
        for runs, checkout in zip(sides.values(), (earlier, CHECKOUT), strict=True):
            seconds, result = tune(checkout, "--seed", seed)
            runs.append([seconds, *(result[name] for name in figures)])
        theirs, ours = (runs[-1][0] for runs in sides.values())
        ratios.append(ours / theirs)
    columns = ["Seconds", "Trials", "Worst ISE", "Robust"]
    rows = [[name, seed, *run] for name, runs in sides.items() for seed, run in enumerate(runs)]
    table("With the check and the report", ["Side", "Seed", *columns], rows)
    medians = [
        [name, *np.median(runs, axis=0)[:-1], f"{sum(run[-1] for run in runs)} of {seeds}"]
        for name, runs in sides.items()
    ]
    table(
        f"Medians. That of the ratios of time is {np.median(ratios):.2f}.",
        ["Side", *columns],
        medians,
    )


def first_run(earlier: Path) -> None:
    rows = []
    for name, checkout in ("The release", earlier), ("This checkout", CHECKOUT):
        with tempfile.TemporaryDirectory() as kernels:
            first, second = (tune(checkout, NUMBA_CACHE_DIR=kernels)[0] for _ in range(2))
        rows.append([name, first, second, first - second])
    table("With no compiled code", ["Side", "First run (s)", "Second (s)", "Compiling (s)"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed.release")
    parser.add_argument("earlier", type=Path, help="a checkout of the release")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-run", action="store_true", help="time the compiling instead")
    args = parser.parse_args()
    for checkout in args.earlier, CHECKOUT:
        tune(checkout, "--budget", 20)  # fills the caches
    if args.first_run:
        first_run(args.earlier)
    else:
        warm(args.earlier, args.seeds)
