"""The servo of a drive or a machine tool: a position loop around a velocity loop."""

import functools

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import Setup
from workbench.control.design import (
    INTEGRAL_REACH,
    POSITION_REACH,
    VELOCITY_REACH,
    Gain,
    Gains,
    gain_parameters,
)
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.errors import require_positive
from workbench.parameters import Parameter, Params
from workbench.robot.nominal import mass_matrices

_GAINS = {
    "position_gain": Gain("1/s", POSITION_REACH),
    "velocity_gain": Gain("{u}·s/{q}", VELOCITY_REACH),
    "integral_gain": Gain("{u}/{q}", INTEGRAL_REACH),
}


class TunedCascade(JointLaw):
    """Position P around velocity PI, for each joint.

    With v = position_gain·e + ė, u = velocity_gain·v + integral_gain·∫v dt + feedforward.
    """

    def parameters(self, setup: Setup) -> list[Parameter]:
        return gain_parameters(setup, _GAINS, _from_pid)

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        return _expanded(*(setup.each_joint(params, name) for name in _GAINS))


class FixedCascade(JointLaw):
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

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        position_gain, rate, integral_time = self._gains
        velocity_gain = _moved_mass(setup) * rate
        position_gains = np.full_like(velocity_gain, position_gain)
        return _expanded(position_gains, velocity_gain, velocity_gain / integral_time)


Cascade = FixedCascade  # its public name


def _expanded(position_gain: Array, velocity_gain: Array, integral_gain: Array) -> LinearGains:
    return LinearGains(
        kp=velocity_gain * position_gain,
        ki=integral_gain * position_gain,
        kd=velocity_gain,
        kv=integral_gain,
    )


def _from_pid(pid: Gains, setup: Setup) -> Gains:
    """The same ki and kd. The integral of ė then adds a little to kp."""
    position_gain = pid["kp"] / pid["kd"]
    return {
        "position_gain": position_gain,
        "velocity_gain": pid["kd"],
        "integral_gain": pid["ki"] / position_gain,
    }


@functools.lru_cache(maxsize=16)
def _moved_mass(setup: Setup) -> Array:
    return mass_matrices(setup.robot, setup.poses[:1])[0].diagonal()[: len(setup.joints)]
