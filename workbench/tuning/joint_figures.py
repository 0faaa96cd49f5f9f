"""An episode's metrics for each joint apart, for a search that steers each joint by its own."""

from collections.abc import Collection

import numpy as np

from workbench.robot.model import Robot
from workbench.tasks.episode import Trace
from workbench.tasks.step_metrics import STEP_UNITS, step_metrics


def joint_figures(
    robot: Robot, trace: Trace, step: Trace, names: Collection[str]
) -> dict[str, float]:
    """`NAME.JOINT`, for those of the `names` that are the worst joint's figure."""
    shares = trace.u / [joint.effort for joint in robot.driven]
    figures = {
        "joint_chatter": lambda i: np.abs(np.diff(shares[:, i])).mean(),
        "peak_effort": lambda i: np.abs(shares[:, i]).max(),
        "peak_error": lambda i: np.abs(trace.error[:, i]).max(),
    }
    found: dict[str, float] = {}
    for i, joint in enumerate(trace.joints):
        own = {name: figures[name](i) for name in names if name in figures}
        if STEP_UNITS.keys() & names:
            own |= step_metrics(step.q[1:, [i]], step.ref[0, [i]], step.ref[-1, [i]], step.dt)
        found |= {f"{name}.{joint}": float(value) for name, value in own.items()}
    return found
