"""Our tuner without its model-based start: `FOLDER middle SEED TARGET`."""

import dataclasses
import sys
from pathlib import Path

import workbench as wb
from workbench.tuning.tune import plan_tuning, start_run

if __name__ == "__main__":
    folder, _, seed, target = sys.argv[1:]
    puma = wb.load("puma560")
    plan = plan_tuning(puma, "cma-es", 5000, int(seed), target=float(target))
    middle = tuple(dataclasses.replace(each, default=each.middle) for each in plan.parameters)
    run = start_run(
        puma, dataclasses.replace(plan, parameters=middle), Path(folder, f"ours-{seed}")
    )
    print(wb.resume(run, check=False).evaluations)
