"""A chain of coupled Hopf oscillators, after Gao, Wang and Li (2015), and the servo it commands."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.control.controller import Setup
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.errors import WorkbenchError, require_non_negative, require_positive
from workbench.jit import kernel
from workbench.parameters import Parameter, Params

_COUPLING = 20.0  # k, in 1/s. Above 6.6, a chain of eight locks from any initial state.
_EASING = 8.0  # rad/s, at which the output's amplitude and offset follow their commands
_LONGEST_STEP = 0.004  # s
_SERVO_GAIN = 40.0  # 1/s


@dataclass(frozen=True)
class Gait:
    """The commands of the oscillators. Each of the first four is one number, or one a step.

    The last two shape the wave along the body, as the rᵢ and φᵢ of equation 12 do.
    """

    amplitude: ArrayLike  # rad
    frequency_hz: ArrayLike
    lag: ArrayLike  # rad, of each joint behind the one in front of it
    steering: ArrayLike = 0.0  # rad, added to every joint; above 0 turns left
    scales: ArrayLike = 1.0  # (joints,): each joint's amplitude, as a multiple of `amplitude`
    extra_lags: ArrayLike = 0.0  # (joints − 1,) rad, added to `lag` from the second joint on

    def wave(self, steps: int, joints: int, dt: float) -> tuple[Array, Array]:
        """Joint angles and their rates, each (steps, joints), from the head to the tail."""
        commands = self.commands(steps)
        return oscillate(commands, joints, dt, scales=self.scales, extra_lags=self.extra_lags)

    def commands(self, steps: int) -> Array:
        """(steps, 4), in the order of the fields."""
        parts = (self.amplitude, self.frequency_hz, self.lag, self.steering)
        try:
            columns = np.array([np.broadcast_to(part, steps) for part in parts], float)
        except ValueError:
            raise WorkbenchError(f"Each part of a gait is one number or {steps}.") from None
        require_positive(frequency_hz=columns[1].min())
        require_non_negative(amplitude=columns[0].min())
        if not np.isfinite(columns).all():
            raise WorkbenchError("Each part of a gait must be finite.")
        return np.ascontiguousarray(columns.T)


def oscillate(
    commands: Array,
    joints: int,
    dt: float,
    start: ArrayLike | None = None,
    *,
    scales: ArrayLike = 1.0,
    extra_lags: ArrayLike = 0.0,
) -> tuple[Array, Array]:
    """Joint angles and their rates, each (steps, joints), from the head to the tail.

    The oscillators' states are complex, u + iv. Without a `start` they begin in step. The output
    begins at 0, so a body starts straight.
    """
    scales = _along_body("scales", scales, joints)
    extra_lags = _along_body("extra_lags", extra_lags, joints - 1)
    require_non_negative(scales=scales.min())
    phases = commands[0, 2] * np.arange(joints) + np.append(0, extra_lags.cumsum())
    states = np.array(np.exp(1j * phases) if start is None else start, complex)
    return _integrate(commands, scales, extra_lags, states, dt)


def _along_body(name: str, values: ArrayLike, count: int) -> Array:
    problem = WorkbenchError(f"A gait's {name} must be one finite number or {count}.")
    try:
        numbers = np.array(np.broadcast_to(values, count), float)
    except ValueError:
        raise problem from None
    if not np.isfinite(numbers).all():
        raise problem
    return numbers


@kernel
def _integrate(
    commands: Array, scales: Array, extra_lags: Array, x: Array, dt: float
) -> tuple[Array, Array]:
    """Runge-Kutta at unit radius, as equation 11 converges at 2r², too slowly for a small r."""
    angles, rates = np.empty((len(commands), len(x))), np.empty((len(commands), len(x)))
    parts = math.ceil(dt / _LONGEST_STEP)
    h, slopes, probe = dt / parts, np.empty((4, len(x)), x.dtype), x.copy()
    turns = np.empty(len(extra_lags), x.dtype)
    size = growth = offset = drift = 0.0
    for k in range(len(commands)):
        amplitude, hertz, lag, steering = commands[k]
        omega = 2 * math.pi * hertz
        for i, extra in enumerate(extra_lags):
            turns[i] = complex(math.cos(lag + extra), math.sin(lag + extra))
        for part in range(parts):
            _slope(x, omega, turns, slopes[0])
            if part == 0:
                for i in range(len(x)):
                    u, du = scales[i] * x[i].real, scales[i] * slopes[0, i].real
                    angles[k, i] = size * u + offset
                    rates[k, i] = size * du + growth * u + drift
            for stage, fraction in enumerate((0.5, 0.5, 1.0)):
                for i in range(len(x)):
                    probe[i] = x[i] + fraction * h * slopes[stage, i]
                _slope(probe, omega, turns, slopes[stage + 1])
            for i in range(len(x)):
                x[i] += h / 6 * (slopes[0, i] + 2 * (slopes[1, i] + slopes[2, i]) + slopes[3, i])
            size, growth = _eased(size, growth, amplitude, h)
            offset, drift = _eased(offset, drift, -steering, h)  # a tail to the right turns left
    return angles, rates


@kernel
def _slope(x: Array, omega: float, turns: Array, out: Array) -> None:
    for i in range(len(x)):
        slope = complex(1 - x[i].real ** 2 - x[i].imag ** 2, -omega) * x[i]  # equation 11
        if i > 0:  # equation 12, where an end has one neighbour
            slope -= _COUPLING * (x[i] - turns[i - 1] * x[i - 1])
        if i < len(x) - 1:
            slope -= _COUPLING * (x[i] - turns[i].conjugate() * x[i + 1])
        out[i] = slope


@kernel
def _eased(value: float, rate: float, goal: float, h: float) -> tuple[float, float]:
    """One exact step of a critically damped approach."""
    gap, decay = value - goal, math.exp(-_EASING * h)
    mode = rate + _EASING * gap
    return goal + (gap + mode * h) * decay, (rate - _EASING * mode * h) * decay


class SpeedCommand(JointLaw):
    """The position loop of a drive that holds a speed. Its command and feedforward are speeds."""

    def parameters(self, setup: Setup) -> list[Parameter]:
        return []

    def gains(self, params: Params, setup: Setup) -> LinearGains:
        zero = np.zeros(len(setup.joints))
        return LinearGains(kp=zero + min(_SERVO_GAIN, 0.5 / setup.dt), ki=zero, kd=zero, kv=zero)

    def command_limits(self, setup: Setup) -> Array:
        return np.full(len(setup.joints), math.inf)
