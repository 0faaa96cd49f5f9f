"""The rhythm of a walk: a Hopf oscillator for each leg, a foot's path, and the joints' PD law."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.control.controller import Setup
from workbench.control.cpg import Gait
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.errors import WorkbenchError, unknown
from workbench.parameters import Parameter, Params

_DAMPING_TIME = 0.02  # s: kd over kp, where the lag allows it


@dataclass(frozen=True)
class Pattern:
    """The legs as a chain of oscillators, each `lag` of a period behind the one before it.

    Legs are numbered down the left side from the front, and then down the right.
    """

    chain: tuple[int, ...]
    lag: float
    duty: tuple[float, float, float]  # a foot's share of the period on the floor: start and bounds

    @property
    def offsets(self) -> Array:
        """Each leg's delay, in periods."""
        return np.argsort(self.chain) * self.lag % 1


#: By the number of legs. The first of each is its default.
PATTERNS = {
    4: {
        "trot": Pattern((0, 2, 3, 1), 1 / 2, (0.55, 0.4, 0.7)),
        "walk": Pattern((1, 0, 3, 2), 1 / 4, (0.75, 0.55, 0.85)),
        "pace": Pattern((0, 2, 1, 3), 1 / 2, (0.6, 0.4, 0.75)),
        "bound": Pattern((0, 1, 2, 3), 1 / 2, (0.6, 0.35, 0.75)),
    },
    6: {
        "tripod": Pattern((0, 3, 4, 1, 2, 5), 1 / 2, (0.55, 0.45, 0.7)),
        "walk": Pattern((2, 1, 0, 5, 4, 3), 1 / 6, (0.8, 0.65, 0.9)),
    },
}


def pattern_for(gait: str, legs: int) -> Pattern:
    if gait in PATTERNS[legs]:
        return PATTERNS[legs][gait]
    if any(gait in patterns for patterns in PATTERNS.values()):
        raise WorkbenchError(
            f"{legs} legs cannot make the gait {gait}. Choose from: {', '.join(PATTERNS[legs])}."
        )
    raise unknown("gait", gait, PATTERNS[legs])


def leg_phases(pattern: Pattern, hertz: float, steps: int, dt: float) -> Array:
    """(steps, legs): how far each leg is through its period, from 0 to 1."""
    cosines, rates = Gait(1.0, hertz, 2 * math.pi * pattern.lag).wave(steps, len(pattern.chain), dt)
    angles = np.arctan2(-rates / (2 * math.pi * hertz), cosines)
    return angles[:, np.argsort(pattern.chain)] / (2 * math.pi) % 1


def foot_path(phases: Array, stride: float, lift: float, duty: float) -> Array:
    """(phases, 3): a foot's way about its standing place, on the trunk. It lands at phase 0.

    On the floor it moves back at the pace of one `stride` in a period. It leaves and lands at that
    same pace, and so at rest on the floor.
    """
    swing = ((phases - duty) / (1 - duty)).clip(0)
    ahead = stride * (duty / 2 - phases + swing**2 * (3 - 2 * swing))
    above = lift * np.sin(np.pi * swing) ** 2
    return np.column_stack([ahead, np.zeros(len(phases)), above])


def foot_load(phases: Array, duty: float) -> Array:
    """The force that a foot should bear, as a multiple of its load standing: half a sine wave."""
    return np.pi / (2 * duty) * np.sin(np.pi * (phases / duty).clip(max=1))


class LegPD(JointLaw):
    """One stiffness `kp` for all joints. The damping is `kd`, and `kd_knee` at the `knees`.

    A knee moves little inertia, so it bears less damping than a hip needs.
    """

    def __init__(self, stiffness: float, knees: NDArray[np.bool_]) -> None:
        self._stiffness, self._knees = stiffness, knees  # N·m/rad, that carries the weight well

    def parameters(self, setup: Setup) -> list[Parameter]:
        # In the air, a joint's inertia bounds the gains that the loop's lag allows.
        lag = setup.lag + setup.dt
        most = np.minimum(self._stiffness * _DAMPING_TIME, 0.7 * setup.inertia / lag)
        kd, kd_knee = most[~self._knees].min(), most[self._knees].min()
        kp = min(self._stiffness, 0.7 * most.min() / lag)
        return [
            Parameter("kp", kp, kp / 2.5, kp * 2.5, "N·m/rad", log=True),
            Parameter("kd", kd, kd / 3, kd * 2, "N·m·s/rad", log=True),
            Parameter("kd_knee", kd_knee, kd_knee / 3, kd_knee * 2, "N·m·s/rad", log=True),
        ]

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        zero = np.zeros(len(setup.joints))
        kd = np.where(self._knees, params["kd_knee"], params["kd"])
        return LinearGains(kp=zero + params["kp"], ki=zero, kd=kd, kv=zero)
