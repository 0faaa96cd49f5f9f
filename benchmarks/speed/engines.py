"""The compiled search against `--engine pybullet`."""

import itertools
import time
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from benchmarks.timing import timed, workbench
from workbench.scenario.scenario import Scenario
from workbench.tuning.planning import plan_tuning
from workbench.tuning.tune import carry_out, start_run

WARM_UP = 24  # trials, in which the workers start


def further_trial(folder: Path, repeats: int) -> None:
    """The pace of a search once it is under way, with the optimiser, the dispatch and the log."""
    count = itertools.count()

    def milliseconds(scenario: Scenario, engine: str, seed: int, trials: int) -> float:
        plan = plan_tuning(scenario, "cma-es", WARM_UP + trials, seed, engine=engine)
        stamps: list[float] = []
        run = start_run(scenario, plan, folder / str(next(count)))
        carry_out(run, None, None, None, False, lambda _: stamps.append(time.perf_counter()))
        return 1000 * (stamps[-1] - stamps[WARM_UP]) / trials

    rows = []
    for name, trials in ("puma560", 420), ("arm5", 48), ("nc-table", 160):
        scenario = wb.load(name)
        ours, theirs = np.transpose(
            [
                [milliseconds(scenario, engine, seed, trials) for engine in ("auto", "pybullet")]
                for seed in range(repeats)
            ]
        )
        rows.append([name, np.median(ours), np.median(theirs), np.median(theirs / ours)])
    table(
        "A further trial, on every core", ["Robot", "Compiled (ms)", "PyBullet (ms)", "Ratio"], rows
    )


def whole_command(folder: Path, repeats: int) -> None:
    variants = {
        "as it is": (),
        "--workers 1": ("--workers", 1),
        "--engine pybullet": ("--engine", "pybullet"),
    }
    count = itertools.count()

    def tune(*flags: object) -> float:
        out = folder / str(next(count))
        return timed(workbench, "tune", "puma560", "--robust", "--out", out, *flags)[0]

    tune("--budget", 20)  # fills the caches of compiled code
    times = np.array([[tune("--seed", s, *f) for f in variants.values()] for s in range(repeats)])
    table(
        "`workbench tune puma560 --robust`, with its check and its report",
        ["Flags", "Seconds", "÷ as it is"],
        zip(variants, *np.median([times, times / times[:, :1]], axis=1), strict=True),
    )
