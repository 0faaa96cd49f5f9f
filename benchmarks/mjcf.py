"""Our models beside MuJoCo's: `python -m benchmarks.mjcf puma560 my_arm.urdf ur5e.xml`.

An MJCF file's dynamics are compared with MuJoCo's own. Any other arm is tuned and exported, and its
step in MuJoCo is compared with ours.
"""

import argparse
import itertools
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import mujoco
import numpy as np

import workbench as wb
from benchmarks.tables import table
from workbench.export import export
from workbench.robot.nominal import (
    coupling,
    inverse_dynamics,
    mass_matrices,
    random_poses,
    state_positions,
)
from workbench.robot.tree import state_order
from workbench.scenario.scenario import Scenario

STEP = 0.02  # rad, of every joint at once


def dynamics(path: str) -> tuple[str, float, float]:
    """The largest differences in the mass matrix and the gravity torques, over 30 poses."""
    robot = wb.load_robot(path)
    meshless = re.sub(r'<mesh [^>]*>|<geom [^>]*mesh="[^>]*>', "", Path(path).read_text())
    model = mujoco.MjModel.from_xml_string(meshless)
    data, joints = mujoco.MjData(model), [model.joint(j.name) for j in state_order(robot)]
    spread = np.zeros((model.nv, coupling(robot).shape[1]))
    spread[[joint.dofadr[0] for joint in joints]] = coupling(robot)
    poses, masses, torques = random_poses(robot, 30), [], []
    for q in state_positions(robot, poses):
        data.qpos[[joint.qposadr[0] for joint in joints]] = q
        mujoco.mj_forward(model, data)
        mass = np.zeros((model.nv, model.nv))
        for row, unit in zip(mass, np.eye(model.nv), strict=True):
            mujoco.mj_mulM(model, data, row, unit)
        masses.append(spread.T @ mass @ spread)
        torques.append((data.qfrc_bias @ spread)[: len(robot.driven)])
    gravity = inverse_dynamics(robot, poses, 0 * poses, 0 * poses)
    mass_error = np.abs(mass_matrices(robot, poses) - masses).max()
    return robot.name, float(mass_error), float(np.abs(gravity - torques).max())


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
    files = [robot for robot in args.robots if robot.endswith(".xml")]
    arms = [robot for robot in args.robots if robot not in files]
    table("The largest differences", ("Robot", "Mass matrix", "Gravity"), map(dynamics, files))
    columns = "Robot", "Controller", "Robust gains", "Plain gains"
    table("The largest difference, in mrad", columns, rows(arms, args.budget))


if __name__ == "__main__":
    main()
