"""The servo of a machine tool's axis: a position loop around a velocity loop."""

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import FEEDFORWARD, POSITION, VELOCITY, Setup, Trusted
from workbench.control.pid import with_integral
from workbench.errors import require_positive
from workbench.jit import kernel
from workbench.parameters import Parameter, Params
from workbench.robot.nominal import mass_matrices


class Cascade(Trusted):
    """A proportional position loop commands a PI velocity loop. Both have feedforward.

    The gains are fixed, and the same for every axis so that their errors match: `position_gain`
    and `velocity_gain` (force for each kg that the axis moves) in 1/s, `integral_time` in s.
    """

    def __init__(self, position_gain: float, velocity_gain: float, integral_time: float) -> None:
        self._gains = float(position_gain), float(velocity_gain), float(integral_time)
        require_positive(
            position_gain=position_gain, velocity_gain=velocity_gain, integral_time=integral_time
        )

    def parameters(self, setup: Setup) -> list[Parameter]:
        return []

    def reset(self, params: Params, setup: Setup) -> None:
        n = len(setup.joints)
        mass = mass_matrices(setup.robot, setup.poses[:1])[0].diagonal()[:n]
        self._axes, self._dt = np.column_stack([mass, setup.effort_limit]), setup.dt
        self._integral, self._effort = np.zeros((2, n))

    def step(self, t: float, q: Array, qd: Array, ref: Array) -> Array:
        _step(q, qd, ref, *self._gains, self._axes, self._dt, self._integral, self._effort)
        return self._effort


@kernel
def _step(
    q: Array,
    qd: Array,
    ref: Array,
    position_gain: float,
    velocity_gain: float,
    integral_time: float,
    axes: Array,
    dt: float,
    integral: Array,
    effort: Array,
) -> None:
    for i in range(len(q)):
        mass, limit = axes[i, 0], axes[i, 1]
        wanted = position_gain * (ref[POSITION, i] - q[i]) + ref[VELOCITY, i]
        force = mass * velocity_gain * (wanted - qd[i])
        growth = force * dt / integral_time
        effort[i], integral[i] = with_integral(
            force + ref[FEEDFORWARD, i], integral[i], growth, limit
        )
