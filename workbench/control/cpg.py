"""A chain of coupled Hopf oscillators, after Gao, Wang and Li (2015), and the servo it commands."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.control.controller import FEEDFORWARD, POSITION, Setup, Trusted
from workbench.errors import WorkbenchError, require_non_negative, require_positive
from workbench.jit import kernel
from workbench.parameters import Parameter, Params

_COUPLING = 20.0  # k, in 1/s. Above 6.6, a chain of eight locks from any initial state.
_EASING = 8.0  # rad/s, at which the output's amplitude and offset follow their commands
_LONGEST_STEP = 0.004  # s
_SERVO_GAIN = 40.0  # 1/s


@dataclass(frozen=True)
class Gait:
    """The commands of the oscillators. Each is one number, or one for each step."""

    amplitude: ArrayLike  # rad
    frequency_hz: ArrayLike
    lag: ArrayLike  # rad, of each joint behind the one in front of it
    steering: ArrayLike = 0.0  # rad, added to every joint; above 0 turns left

    def commands(self, steps: int) -> Array:
        """(steps, 4), in the order of the fields."""
        try:
            columns = np.array([np.broadcast_to(x, steps) for x in vars(self).values()], float)
        except ValueError:
            raise WorkbenchError(f"Each part of a gait is one number or {steps}.") from None
        require_positive(frequency_hz=columns[1].min())
        require_non_negative(amplitude=columns[0].min())
        if not np.isfinite(columns).all():
            raise WorkbenchError("Each part of a gait must be finite.")
        return np.ascontiguousarray(columns.T)


def oscillate(
    commands: Array, joints: int, dt: float, start: ArrayLike | None = None
) -> tuple[Array, Array]:
    """Joint angles and their rates, each (steps, joints), from the head to the tail.

    The oscillators' states are complex, u + iv. Without a `start` they begin in step. The output
    begins at 0, so a body starts straight.
    """
    in_step = np.exp(1j * commands[0, 2] * np.arange(joints))
    return _integrate(commands, np.array(in_step if start is None else start, complex), dt)


@kernel
def _integrate(commands: Array, x: Array, dt: float) -> tuple[Array, Array]:
    """Runge-Kutta at unit radius, as equation 11 converges at 2r², too slowly for a small r."""
    angles, rates = np.empty((len(commands), len(x))), np.empty((len(commands), len(x)))
    parts = math.ceil(dt / _LONGEST_STEP)
    h, slopes, probe = dt / parts, np.empty((4, len(x)), x.dtype), x.copy()
    size = growth = offset = drift = 0.0
    for k in range(len(commands)):
        amplitude, hertz, lag, steering = commands[k]
        omega, turn = 2 * math.pi * hertz, complex(math.cos(lag), math.sin(lag))
        for part in range(parts):
            _slope(x, omega, turn, slopes[0])
            if part == 0:
                for i in range(len(x)):
                    angles[k, i] = size * x[i].real + offset
                    rates[k, i] = size * slopes[0, i].real + growth * x[i].real + drift
            for stage, fraction in enumerate((0.5, 0.5, 1.0)):
                for i in range(len(x)):
                    probe[i] = x[i] + fraction * h * slopes[stage, i]
                _slope(probe, omega, turn, slopes[stage + 1])
            for i in range(len(x)):
                x[i] += h / 6 * (slopes[0, i] + 2 * (slopes[1, i] + slopes[2, i]) + slopes[3, i])
            size, growth = _eased(size, growth, amplitude, h)
            offset, drift = _eased(offset, drift, -steering, h)  # a tail to the right turns left
    return angles, rates


@kernel
def _slope(x: Array, omega: float, turn: complex, out: Array) -> None:
    for i in range(len(x)):
        slope = complex(1 - x[i].real ** 2 - x[i].imag ** 2, -omega) * x[i]  # equation 11
        if i > 0:  # equation 12, where an end has one neighbour
            slope -= _COUPLING * (x[i] - turn * x[i - 1])
        if i < len(x) - 1:
            slope -= _COUPLING * (x[i] - turn.conjugate() * x[i + 1])
        out[i] = slope


@kernel
def _eased(value: float, rate: float, goal: float, h: float) -> tuple[float, float]:
    """One exact step of a critically damped approach."""
    gap, decay = value - goal, math.exp(-_EASING * h)
    mode = rate + _EASING * gap
    return goal + (gap + mode * h) * decay, (rate - _EASING * mode * h) * decay


class Servo(Trusted):
    """A servo's position loop. Its command, and so its feedforward, is a speed."""

    def parameters(self, setup: Setup) -> list[Parameter]:
        return []

    def reset(self, params: Params, setup: Setup) -> None:
        self._gain, self._speed = min(_SERVO_GAIN, 0.5 / setup.dt), np.zeros(len(setup.joints))

    def step(self, t: float, q: Array, qd: Array, ref: Array) -> Array:
        _follow(q, ref, self._gain, self._speed)
        return self._speed


@kernel
def _follow(q: Array, ref: Array, gain: float, speed: Array) -> None:
    for i in range(len(q)):
        speed[i] = ref[FEEDFORWARD, i] + gain * (ref[POSITION, i] - q[i])
