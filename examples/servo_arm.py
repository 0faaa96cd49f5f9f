"""From a recording to a servo's registers, without hardware. It needs the extra `logs`.

    python examples/servo_arm.py FOLDER

A simulated arm, whose servos are weaker and stiffer than their preset, stands in for yours. It is
recorded as LeRobot would record it, at three values of P. The rest is what you would type.
"""

import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import workbench as wb
from workbench.motion.joint_data import write_dataset

ROBOT = Path(__file__).with_suffix(".urdf")
GAINS = 8, 16, 20
FPS, TIMESTEP = 25, 0.001
WORN = {"stall_torque": 2.9, "friction": 0.09, "reverse_friction": 0.09, "goal_delay": 0.012}


def record(folder: Path, goals: wb.Trajectory, gain: int) -> None:
    """Each goal is held until the next frame, and the position is read just before it is sent."""
    model = wb.load_robot(ROBOT, servo="sts3215")
    arm = model.with_joints(replace(j, **WORN).with_servo_limits() for j in model.driven)
    steps = round(1 / FPS / TIMESTEP)
    q = goals.q.repeat(steps, axis=0)
    held = wb.Trajectory(TIMESTEP * np.arange(len(q)), q, 0 * q, 0 * q)
    machine = wb.load(wb.Tracking(arm, held, wb.controller("pid")), encoder_step=2 * np.pi / 4096)
    trace = machine.run({f"P.{joint.name}": gain for joint in arm.driven}).trace
    write_dataset(folder, arm, [(goals.q, trace.q[::steps])], FPS)


def workbench(*words: object) -> None:
    arguments = [str(word) for word in words]
    print(f"\n$ workbench {shlex.join(arguments)}", flush=True)
    subprocess.run([sys.executable, "-m", "workbench", *arguments], check=True)


def main(folder: Path) -> None:
    goals = wb.excite(ROBOT, servo="sts3215", timestep=1 / FPS, budget=100).trajectory
    datasets = [folder / f"recorded_at_p{gain}" for gain in GAINS]
    for dataset, gain in zip(datasets, GAINS, strict=True):
        record(dataset, goals, gain)

    fitted, run = folder / "fitted.urdf", folder / "run"
    settings = "--set", "servo=sts3215", "--set", f"P={','.join(map(str, GAINS))}", "--set", "D=32"
    workbench("fit", ROBOT, *datasets, *settings, "--out", fitted)
    workbench("tune", fitted, "--robust", "--budget", 150, "--out", run)
    workbench("export", run, "--format", "lerobot")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "servo_arm"))
