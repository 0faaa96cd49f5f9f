"""Linear PID, and PD."""

import numpy as np

from workbench.control.controller import Setup
from workbench.control.design import (
    INTEGRAL_REACH,
    POSITION_REACH,
    VELOCITY_REACH,
    Gain,
    gain_parameters,
)
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.parameters import Parameter, Params

_GAINS = {
    "kp": Gain("{u}/{q}", POSITION_REACH),
    "ki": Gain("{u}/({q}·s)", INTEGRAL_REACH),
    "kd": Gain("{u}·s/{q}", VELOCITY_REACH),
}


class PID(JointLaw):
    """u = kp·e + ki·∫e dt + kd·ė + feedforward, for each joint."""

    def parameters(self, setup: Setup) -> list[Parameter]:
        return gain_parameters(setup, _GAINS)

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        kp, ki, kd = (setup.each_joint(params, name) for name in _GAINS)
        return LinearGains(kp, ki, kd, np.zeros_like(kp))


class PD(JointLaw):
    """u = kp·e + kd·ė + feedforward: a stiffness and a damping for each joint."""

    def parameters(self, setup: Setup) -> list[Parameter]:
        return gain_parameters(setup, {"kp": _GAINS["kp"], "kd": _GAINS["kd"]})

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        kp, kd = setup.each_joint(params, "kp"), setup.each_joint(params, "kd")
        return LinearGains(kp, np.zeros_like(kp), kd, np.zeros_like(kp))
