"""Fits to real logs of position servos and of a Go2, by their own splits.

    python -m benchmarks.servos FOLDER [sts3032 xl330 go2]

The data is not ours to ship. The folder has one for each robot:

bam_sts3032/  The 144 logs of GitHub's qua-robotics/bam, recorded with Duclusaud and Passault's BAM.
bam_xl330/    The 16 of Rhoban/bam at af22604. Each is converted to the columns t, ref.hinge,
              q.hinge and enable.hinge. index.csv gives each file its urdf, P and motion, and marks
              it train, test or partial under split_inside and split_beyond.
go2_iit/      go2_legs.urdf and traj_0.csv, from datasets/go2/traj_0.pt of
              iit-DLSLab/sim2real-robot-identification, in the columns t, ref.JOINT and q.JOINT.
"""

import argparse
import csv
import itertools
import resource
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from workbench.fitting.logs.log import interpolate
from workbench.fitting.logs.reading import log_of
from workbench.motion.joint_data import read_recordings
from workbench.robot.servos import SERVOS
from workbench.tasks.running.simulation import simulate

RANKED = 8, 16, 32
MAKERS_P_SCALE = {"sts3032": 0.163, "xl330": 0.002877}


def forget_preset(servo: str) -> None:
    """Its figures came from these very logs, so the fit starts from the much larger STS3215's."""
    figures = {**SERVOS["sts3215"].figures, "p_scale": MAKERS_P_SCALE[servo]}
    SERVOS[servo] = replace(SERVOS[servo], figures=figures)


def pendulum_logs(folder: Path, servo: str) -> list[dict]:
    """The rows of the index, each with its `log`, which knows its own pendulum."""
    rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
    robots = {name: wb.load_robot(folder / name, servo=servo) for name in {r["urdf"] for r in rows}}
    for row in rows:
        robot = robots[row["urdf"]]
        (data,) = read_recordings([folder / row["file"]], robot)
        row["log"] = replace(log_of(data, robot), robot=robot)
    return rows


def fit_split(folder: Path, servo: str, rows: list[dict], split: str):
    train, test = ([r for r in rows if r[f"split_{split}"] == part] for part in ("train", "test"))
    return wb.fit(
        folder / train[0]["urdf"],
        [row["log"] for row in train],
        validate=[row["log"] for row in test],
        servo=servo,
        P=[int(row["P"]) for row in [*train, *test]],
    )


def measured(name: str, work, *arguments, **settings):
    """The fit, and its row of the table."""
    began = time.process_time()
    result = work(*arguments, **settings)
    seconds, peak = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    errors = 1000 * result.validation_before, 1000 * result.validation_after
    return result, [name, *errors, seconds, round(peak / 1024)]


def ranking(result, rows: list[dict]) -> None:
    """The distance from the goals at three values of P, under the mass that the fit did not see."""
    unseen = {row["urdf"] for row in rows if row["split_inside"] == "test"}
    cases = {(row["urdf"], row["motion"], int(row["P"])): row["log"] for row in rows}
    motions = sorted({row["motion"] for row in rows} - {"lift_and_drop"})  # its motor goes off
    lines = []
    for urdf, motion in itertools.product(sorted(unseen), motions):
        logs = [cases[urdf, motion, gain] for gain in RANKED]
        real = [1000 * np.abs(log.q - log.reference).mean() for log in logs]
        ours = [1000 * _distance(result, *pair) for pair in zip(logs, RANKED, strict=True)]
        is_same = np.array_equal(np.argsort(real), np.argsort(ours))
        lines.append([f"{Path(urdf).stem} {motion}", *real, *ours, "yes" if is_same else "NO"])
    columns = [f"{source}, P = {gain}" for source in ("Real", "Model") for gain in RANKED]
    table("STS3032: mean distance from the goal (mrad)", ["Log", *columns, "Same order"], lines)


def _distance(result, log, gain: int) -> float:
    """In an ordinary episode, as a tuning would run it."""
    t = wb.Trajectory.times(log.t[-1], 0.001)
    goal = interpolate(t, log.t, log.reference)
    robot = log.robot.with_joints(result.robot.driven)
    task = wb.Tracking(robot, wb.Trajectory(t, goal, 0 * goal, 0 * goal), wb.controller("pid"))
    scenario = wb.load(task)
    params = scenario.defaults | {"P.hinge": gain}
    trace = simulate(task, params, scenario.conditions, compiled=True).trace
    return float(np.abs(interpolate(log.t, trace.t, trace.q) - log.reference).mean())


def main(data: Path, robots: list[str]) -> None:
    lines = []
    for servo in (name for name in robots if name != "go2"):
        folder = data / f"bam_{servo}"
        forget_preset(servo)
        rows = pendulum_logs(folder, servo)
        for split in "inside", "beyond":
            result, line = measured(f"{servo}, {split}", fit_split, folder, servo, rows, split)
            lines.append(line)
            if (servo, split) == ("sts3032", "inside"):
                ranking(result, rows)
    if "go2" in robots:
        files = data / "go2_iit/go2_legs.urdf", data / "go2_iit/traj_0.csv"
        lines.append(measured("go2, last quarter", wb.fit, *files, P=20, D=1.5)[1])
    columns = ["Logs", "Before (mrad)", "Fitted (mrad)", "CPU (s)", "Peak memory (MB)"]
    table("Held-out error in the positions", columns, lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder of the real logs")
    parser.add_argument("robots", nargs="*", default=["xl330", "sts3032", "go2"])
    args = parser.parse_args()
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    main(args.data, args.robots)
