"""Linear PID with anti-windup, and the model-based design that every default gain comes from."""

from collections.abc import Iterator

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import FEEDFORWARD, POSITION, VELOCITY, Setup, Trusted
from workbench.jit import kernel
from workbench.parameters import Parameter, Params

# 1/ω in control periods and in lags. The crossover is near 2ω, so a lag costs at most 33° of
# phase margin, and the periods leave room for a few more of delay that nobody has declared.
_PERIODS, _LAGS = 10.0, 3.5
_BELOW, _ABOVE = 100.0, 20.0  # how far a tuning may go from the design for a loop with no lag


def design(setup: Setup, lag: float) -> dict[str, Array]:
    """kp, ki and kd that put each joint's poles near -ω, as fast as the loop's lags allow."""
    lags = lag + np.array([joint.lag for joint in setup.robot.driven])
    omega = 1 / (_PERIODS * setup.dt + _LAGS * lags)
    kp = (setup.inertia * omega + setup.damping) * omega
    kd = 2 * (setup.inertia + setup.dt * setup.damping) * omega
    return {"kp": kp, "ki": kp * omega / 10, "kd": kd}


def gain_parameters(
    setup: Setup, defaults: dict[str, Array], ideal: dict[str, Array], units: dict[str, str]
) -> Iterator[Parameter]:
    """Parameters `gain.J`, with bounds around the `ideal` design. Units may use {q} and {u}."""
    for i, joint in enumerate(setup.robot.driven):
        for gain, unit in units.items():
            lower, upper = ideal[gain][i] / _BELOW, ideal[gain][i] * _ABOVE
            yield Parameter(
                f"{gain}.{joint.name}",
                np.clip(defaults[gain][i], lower, upper),
                lower,
                upper,
                unit.format(q=joint.unit, u=joint.effort_unit),
                log=True,
            )


class PID(Trusted):
    """u = kp·e + ki·∫e dt + kd·ė + feedforward, for each joint."""

    def parameters(self, setup: Setup) -> list[Parameter]:
        units = {"kp": "{u}/{q}", "ki": "{u}/({q}·s)", "kd": "{u}·s/{q}"}
        return list(gain_parameters(setup, design(setup, setup.lag), design(setup, 0), units))

    def reset(self, params: Params, setup: Setup) -> None:
        gains = [setup.each_joint(params, name) for name in ("kp", "ki", "kd")]
        self._gains, self._dt = np.column_stack([*gains, setup.effort_limit]), setup.dt
        self._integral, self._effort = np.zeros((2, len(setup.joints)))

    def step(self, t: float, q: Array, qd: Array, ref: Array) -> Array:
        _step(q, qd, ref, self._gains, self._dt, self._integral, self._effort)
        return self._effort


@kernel
def _step(
    q: Array, qd: Array, ref: Array, gains: Array, dt: float, integral: Array, effort: Array
) -> None:
    for i in range(len(q)):
        kp, ki, kd, limit = gains[i, 0], gains[i, 1], gains[i, 2], gains[i, 3]
        error = ref[POSITION, i] - q[i]
        direct = kp * error + kd * (ref[VELOCITY, i] - qd[i]) + ref[FEEDFORWARD, i]
        effort[i], integral[i] = with_integral(direct, integral[i], ki * error * dt, limit)


@kernel
def with_integral(
    direct: float, integral: float, growth: float, limit: float
) -> tuple[float, float]:
    """The limited effort and the new integral term, which does not grow into saturation."""
    demand = direct + integral + growth
    if abs(demand) <= limit or demand * growth < 0:
        integral += growth
    return min(max(demand, -limit), limit), integral
