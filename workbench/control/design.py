"""The model-based design that every default gain comes from."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import Envelope, Setup
from workbench.control.elastic import bearable_share, gravity_of
from workbench.parameters import Parameter

Gains = dict[str, Array]  # by name, with a place for each driven joint

_BELOW, _ABOVE = 100.0, 20.0  # how far a tuning may go from the design for a loop with no lag
_SAG = {"rad": 0.3, "m": 0.05}  # the most that gravity may bend a joint before its integral acts


class Gain(NamedTuple):
    unit: str  # with {q} for the joint's unit, and {u} for its effort's
    reach: float  # the factor by which a robust tuning may go from its start, either way


# The margins are most sensitive to the gain on velocity, and least to the integral's.
VELOCITY_REACH, POSITION_REACH, INTEGRAL_REACH = 3.0, 15.0, 60.0


def pid_design(setup: Setup) -> Gains:
    """kp, ki and kd that put each joint's poles near minus its `natural_frequency`.

    They are put lower where its gears would not bear that.
    """
    if setup.envelope:
        return _cautious_design(setup, setup.envelope)
    rigid = _placed(setup, setup.natural_frequency)
    share = bearable_share(setup, rigid["kd"])
    if (share == 1).all():
        return rigid
    omega = share * setup.natural_frequency
    gains, (load, slope) = _placed(setup, omega), gravity_of(setup)
    sag = [_SAG[joint.unit] for joint in setup.robot.driven]
    upholding = np.minimum(rigid["kp"], np.maximum(1.5 * slope, load / sag))
    return gains | {"kp": np.maximum(gains["kp"], upholding)}


def _placed(setup: Setup, omega: Array) -> Gains:
    kp = (setup.inertia * omega + setup.damping + setup.friction_damping) * omega
    kd = 2 * (setup.inertia + setup.dt * setup.damping) * omega
    return {"kp": kp, "ki": kp * omega / 10, "kd": kd}


def _cautious_design(setup: Setup, envelope: Envelope) -> Gains:
    """As much kd as the lightest pose bears, and as much kp and ki as it damps in the heaviest."""
    omega, losses = setup.natural_frequency, setup.damping + setup.friction_damping
    share = bearable_share(setup, 2 * omega * envelope.light)
    kd = 2 * omega * envelope.boldness * envelope.light * share
    rate = np.minimum((kd + losses) / envelope.heavy, 2 * omega)  # 2·ζ·ω of the heavy joint
    kp = np.minimum((0.4 * kd + losses) * omega, (kd + losses) * rate)
    sag = [_SAG[joint.unit] for joint in setup.robot.driven]
    kp = np.max([kp, 1.5 * envelope.tipping, envelope.load / sag], axis=0)
    ki = (kp - envelope.tipping) * np.minimum(omega / 12, rate / 5)
    return {"kp": kp, "ki": ki, "kd": kd}


def gain_parameters(
    setup: Setup, gains: dict[str, Gain], from_pid: Callable[[Gains, Setup], Gains] | None = None
) -> list[Parameter]:
    """Parameters `gain.J` for a law whose gains follow `from_pid`'s."""
    without_lag = Setup(setup.robot, setup.dt, setup.poses)
    defaults, ideal = pid_design(setup), _placed(without_lag, without_lag.natural_frequency)
    if from_pid:
        defaults, ideal = from_pid(defaults, setup), from_pid(ideal, without_lag)
    parameters = []
    for i, joint in enumerate(setup.robot.driven):
        for name, gain in gains.items():
            lower, upper = ideal[name][i] / _BELOW, ideal[name][i] * _ABOVE
            if setup.robot.has_gears:
                lower = min(lower, defaults[name][i] / gain.reach)
            if setup.envelope:
                lower, upper = defaults[name][i] / gain.reach, defaults[name][i] * gain.reach
            default = np.clip(defaults[name][i], lower, upper)
            unit = gain.unit.format(q=joint.unit, u=joint.effort_unit)
            parameters.append(Parameter(f"{name}.{joint.name}", default, lower, upper, unit, True))
    return parameters
