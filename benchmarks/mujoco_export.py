"""Tune arms, export each as MJCF, and compare a step in MuJoCo with our own.

python -m benchmarks.mujoco_export puma560 my_arm.urdf
"""

import argparse
import itertools
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import mujoco
import numpy as np

import workbench as wb
from benchmarks.tables import table
from workbench.export import export
from workbench.scenario.scenario import Scenario

STEP = 0.02  # rad, of every joint at once


def largest_difference(run: wb.Run) -> float:
    """In rad, over all joints and the whole step."""
    trace = wb.load(run.source, **run.settings, step=STEP).run(run.best_params).trace
    model = mujoco.MjModel.from_xml_string(export(run, "mjcf"))
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, model.key("start").id)
    positions = []
    for target in trace.ref:
        positions.append([data.joint(name).qpos[0] for name in trace.joints])
        data.ctrl = target
        mujoco.mj_step(model, data)
    return float(np.abs(trace.q - positions).max())


def rows(robots: list[str], budget: int | None) -> Iterator[tuple[str, ...]]:
    for robot, controller in itertools.product(robots, ("pd", "pid")):
        scenario = wb.load(robot, controller=controller, rotor_inertia="estimate")
        yield scenario.name, controller, *(cell(scenario, budget, how) for how in (True, False))


def cell(scenario: Scenario, budget: int | None, robust: bool) -> str:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "run")
        run = wb.tune(scenario, out=out, budget=budget, robust=robust, check=False, workers=1)
        try:
            return f"{1000 * largest_difference(run):.2f}"
        except wb.WorkbenchError as error:
            if "something else" not in str(error):
                raise
            return "refused"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robots", nargs="*", default=["puma560"])
    parser.add_argument("--budget", type=int)
    args = parser.parse_args()
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    columns = "Robot", "Controller", "Robust gains", "Plain gains"
    table("The largest difference, in mrad", columns, rows(args.robots, args.budget))


if __name__ == "__main__":
    main()
