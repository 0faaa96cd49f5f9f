"""Robust tunings of makers' files: `python -m benchmarks.real_arms ARM.urdf… [--seeds 5]`.

The iiwa of `pybullet_data` is always among them. The gains are then tried with rotors that the
tuning was not told: by their margins, and for a Panda or a UR5, in MuJoCo.
"""

import argparse
import functools
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pybullet_data

import workbench as wb
from benchmarks.real_arms.mujoco_holds import known_rotors, shaking_poses
from benchmarks.tables import table
from workbench.tasks.running.simulation import simulate
from workbench.tuning.check import stored_verdict
from workbench.verdict.linear.margins import margins_of
from workbench.verdict.linear.worst_poses import worst_poses
from workbench.verdict.plants import Plants

IIWA = Path(pybullet_data.getDataPath()) / "kuka_iiwa" / "model.urdf"
RUN_UPS = 0.012, 0.045  # s: a rotor's inertia is this times the effort limit over the speed limit
TOO_MUCH = 4  # times the gains, to show that MuJoCo's test can fail


def peak_with_rotors(path: Path, params: dict[str, float], run_up: float) -> float:
    """The highest sensitivity peak on the light and the heavy plant; infinite if unstable."""
    joints = wb.load(path).task.robot.driven
    scenario = wb.load(path, rotor_inertia={j.name: run_up * j.effort / j.speed for j in joints})
    task, corners = scenario.task, Plants.of(scenario).corners
    poses = worst_poses(task, params, corners)
    margins = [margins_of(task, params, plant, poses) for plant in corners.extremes]
    if any(each.unstable for each in margins):
        return np.inf
    return max(float(each.figures["sensitivity_peak"].max()) for each in margins)


def tuned(path: Path, seed: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        run = wb.tune(path, robust=True, seed=seed, out=folder, workers=1)
        scenario, params, verdict = run.scenario(), run.best_params, stored_verdict(run)
    assert verdict
    task = scenario.task
    episodes = (simulate(task, params, p, compiled=True) for p in Plants.of(scenario).corners.all)
    in_mujoco = []
    for source, rotors in known_rotors(task.robot).items():
        shaking = functools.partial(shaking_poses, path, task.robot, params, rotors)
        in_mujoco.append(f"{source}: {shaking(1)}")
        if seed == 0:
            in_mujoco[-1] += f" ({shaking(TOO_MUCH)} at {TOO_MUCH} times the gains)"
    return [
        task.robot.name,
        seed,
        "robust" if verdict.robust else "fragile",
        max(episode.metrics.get("peak_error", np.inf) for episode in episodes),
        max(each["sensitivity_peak"] or np.inf for each in verdict.margins.values()),
        *(peak_with_rotors(path, params, run_up) for run_up in RUN_UPS),
        verdict.disk_margin,
        verdict.lowest_control_rate,
        "; ".join(in_mujoco) or None,
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real_arms")
    parser.add_argument("arms", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    columns = ["Arm", "Seed", "Verdict", "Peak error on the corners (rad)", "Sensitivity peak"]
    columns += [f"… with rotors of {1000 * run_up:g} ms" for run_up in RUN_UPS]
    columns += ["Disk margin", "Lowest rate (Hz)", "Poses of 30 that shake in MuJoCo, by rotors"]
    rows = (tuned(path, seed) for seed in range(args.seeds) for path in (*args.arms, IIWA))
    table("Tuned with --robust and no settings", columns, rows)
