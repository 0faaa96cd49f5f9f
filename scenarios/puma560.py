"""The PUMA 560 follows a pseudo-random trajectory under fuzzy PD+I control.

The experiment of Subramaniam, Manju and Nigam (2010). The cost is the ISE, summed over the joints.
"""

from pathlib import Path
from typing import Annotated

import numpy as np

import workbench as wb

READY = np.radians([0, 90, -90, 0, 0, 0])
SEQUENCES = [  # rad from the ready pose: a row for each joint, a value every 0.1 s
    [0.1, 0.1, 0.2, 0.3, 0.4, 0.2, 0.4, 0.2, -0.1, -0.2, 0],
    [0, 0.1, 0.3, 0.2, 0.5, 0.4, 0.3, 0.2, 0.1, 0, 0],
    [-0.3, 0.2, 0.4, 0.3, 0.4, 0.6, 0.8, 0.2, 0.4, -0.2, 0],
    [-0.2, -0.1, 0.3, 0.2, 0.4, 0.1, 0.4, 0.3, 0.5, 0.08, 0],
    [0.2, -0.1, 0.4, 0.2, -0.4, -0.2, 0.1, -0.3, -0.5, -0.08, 0],
    [0.3, -0.5, 0.4, -0.2, 0.4, 0.6, 0.5, 0.3, 0.5, 0.2, 0],
]
REAL_MACHINE = {
    "payload": (0, 2.5),
    "mass_scale": (0.8, 1.2),
    "friction_scale": (0.7, 1.3),
    "delay": (0, 0.004),
    "encoder_step": 1e-4,
}


def pseudo_random(duration: float, timestep: float) -> wb.Trajectory:
    """The held sequences through 100 / (s² + s + 100), as a sum of step responses."""
    t = wb.Trajectory.times(duration, timestep)
    jumps = np.diff(SEQUENCES, prepend=0).T
    age = t[:, None] - 0.1 * np.arange(len(jumps))
    pole = complex(-0.5, np.sqrt(99.75))
    begun, mode = age > -1e-9, 100j / (pole * pole.imag) * np.exp(pole * age.clip(0))
    q, qd, qdd = (-(begun * mode * pole**order).real @ jumps for order in range(3))
    return wb.Trajectory(t, READY + begun @ jumps + q, qd, qdd)


def build(
    controller: str = "fuzzy",
    rules: Path | None = None,
    feedforward: str = "none",
    trajectory: Path | None = None,
    duration: Annotated[float | None, "s"] = None,
    timestep: Annotated[float, "s"] = 0.001,
    columns: str | None = None,
    smoothing: Annotated[float | None, "s"] = None,
) -> wb.Tracking:
    robot = wb.load_robot("puma560")
    if trajectory:
        reference = wb.read_trajectory(
            trajectory, robot, timestep, duration, columns=columns, smoothing=smoothing
        )
    else:
        reference = pseudo_random(1.0 if duration is None else duration, timestep)
    law = wb.controller(controller, rules)
    return wb.Tracking(robot, reference, law, feedforward=feedforward, imperfections=REAL_MACHINE)


if __name__ == "__main__":
    wb.main(script=__file__)
