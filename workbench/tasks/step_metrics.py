"""The textbook measures of a step response."""

import numpy as np

from workbench.arrays import Array

STEP_UNITS = {"overshoot": "of the step", "settling_time": "s", "steady_state_error": "rad"}
SETTLING_BAND = 0.02  # of the step


def step_metrics(q: Array, start: Array, target: Array, dt: float) -> dict[str, float]:
    """The worst joint's figures, for a response `q` (steps, joints) that starts with the step.

    A joint that never settles has the whole duration as its settling time. The steady-state
    error is the mean size of the error in the last tenth.
    """
    beyond = (q - target) / (target - start)
    outside = np.flatnonzero((np.abs(beyond) > SETTLING_BAND).any(axis=1))
    return {
        "overshoot": max(0.0, beyond.max()),
        "settling_time": (outside[-1] + 1) * dt if len(outside) else 0.0,
        "steady_state_error": np.abs(q - target)[-max(1, len(q) // 10) :].mean(axis=0).max(),
    }
