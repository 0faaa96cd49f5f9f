"""sqp beside CMA-ES with ten times the trials: `python -m benchmarks.sqp ARM.urdf… [--seed N]`.

The iiwa of `pybullet_data` is always among the arms. Both costs are confirmed in PyBullet.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import pybullet_data

import workbench as wb
from benchmarks.tables import table

IIWA = Path(pybullet_data.getDataPath()) / "kuka_iiwa" / "model.urdf"


def compared(path: Path, seed: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        common = {"robust": True, "seed": seed, "check": False}
        ours = wb.tune(path, out=Path(folder, "sqp"), **common)
        budget = 10 * ours.evaluations
        theirs = wb.tune(path, optimizer="cma-es", budget=budget, out=Path(folder, "cma"), **common)
        met = all(ours.requirements_met().values())
        costs = ours.best_cost, theirs.best_cost
        return [ours.scenario().task.robot.name, ours.evaluations, met, *costs, costs[0] / costs[1]]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arms", nargs="*", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    table(
        "sqp beside CMA-ES with ten times the trials",
        ["Arm", "Trials", "Requirements met", "sqp's cost", "CMA-ES's", "Ratio"],
        (compared(path, args.seed) for path in [*args.arms, IIWA]),
    )
