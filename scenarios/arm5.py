"""A five-joint arm takes its tool through 100 poses, under inverse dynamics plus PID.

The path of Mehrafsa, Sokhandan and Karimian (2013), section 3.4. The cost is the tool's pose error.
"""

from typing import Annotated

import numpy as np
from spatialmath import SE3

import workbench as wb

BUDGET = 200
SHOULDER, FOREARM = 0.3, 0.5  # m: the shoulder's height, and from the wrist to the tool
START = (2.7, 0.5, 0.45, -1.5, 1.0)  # facing the first target, with the wrist raised
REAL_MACHINE = {
    "payload": (0, 0.5),
    "mass_scale": (0.9, 1.1),
    "friction_scale": (0.7, 1.3),
    "delay": (0, 0.003),
    "encoder_step": 2e-5,
}


def targets() -> np.ndarray:
    """The 100 tool poses, (100, 4, 4): equation 7's points, in orientations that are in reach."""
    x, y = np.linspace(-50, 50, 100), np.linspace(20, 60, 100)  # cm, also taken as radians
    points = np.column_stack([x, y, y * np.abs(np.sin(y)) - x * np.abs(np.cos(x))]) / 100

    # Five joints keep the tool's axis in the vertical plane through the base. In that plane it
    # closes the triangle of shoulder, wrist and point, with a boom that extends for far points.
    out, up = np.hypot(x, y) / 100, points[:, 2] - SHOULDER
    reach = np.hypot(out, up)
    boom = np.interp(reach, (0.35, 1.0), (0.33, 0.57))
    dip = np.arccos((reach**2 + FOREARM**2 - boom**2) / (2 * reach * FOREARM))
    angles = np.column_stack([np.arctan2(y, x), np.arctan2(out, up) + dip, np.linspace(1, 2, 100)])
    return np.array((SE3(points) * SE3.Eul(angles)).A)


def build(
    ik: str = "cma-es",  # any optimiser, or "lm" for the toolbox's Levenberg-Marquardt
    ik_budget: int | None = None,  # evaluations for each point
    ik_deadline: Annotated[float | None, "s"] = None,  # for each point; the paper's is 0.3
    controller: str = "pid",
    feedforward: str = "dynamics",
    timestep: Annotated[float, "s"] = 0.001,
) -> wb.PoseTracking:
    return wb.PoseTracking(
        wb.load_robot("arm5"),
        targets(),
        wb.controller(controller),
        speed=(3, 3, 1, 4.5, 6),
        acceleration=(30, 30, 15, 60, 80),
        timestep=timestep,
        start=START,
        ik=ik,
        ik_budget=ik_budget,
        ik_deadline=ik_deadline,
        feedforward=feedforward,
        imperfections=REAL_MACHINE,
    )


if __name__ == "__main__":
    wb.main(script=__file__)
