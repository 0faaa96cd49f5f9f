"""The measures of a walk, and what a gait pays for being unsound."""

import math

import numpy as np

from workbench.arrays import Array
from workbench.robot.legs.walker import Walker
from workbench.robot.model import GRAVITY, Robot
from workbench.tasks.episode import Trace
from workbench.tasks.walking.footfalls import Footfalls

WALK_UNITS = {
    "speed": "m/s",
    "distance": "m a period",
    "drift": "m/s",
    "turn": "°/s",
    "tilt": "°",
    "wobble": "°",
    "slip": "of the speed",
    "energy": "J",
    "cost_of_transport": "",
    "peak_speed": "of the limit",
    "peak_travel": "of the range",
    "penalty": "",
}

#: The most that a sound gait has of a metric, and the penalty for each unit beyond that.
SOUND = {
    "slip": (0.1, 5.0),
    "tilt": (10.0, 0.05),
    "wobble": (0.2, 0.4),
    "turn": (1.0, 0.05),
    "peak_speed": (0.95, 5.0),
    "peak_travel": (0.98, 10.0),
}


def walk_metrics(walker: Walker, trace: Trace, hertz: float, periods: int) -> dict[str, float]:
    """Over the last `periods`, but for the energy, the tilt and the peaks."""
    assert trace.base is not None
    period = round(1 / (hertz * trace.dt))
    rows = slice(-1 - round(periods / (hertz * trace.dt)), None)
    seconds = trace.t[-1] - trace.t[rows][0]
    (roll, pitch, yaw), path = attitude(trace.base[rows]), trunk_path(walker, trace)[rows]
    facing, finally_facing = yaw[:period].mean(), yaw[-period:].mean()
    velocity = complex(*(path[-1] - path[0])[:2]) * np.exp(-1j * facing) / seconds
    ground_speed = max(abs(velocity), 1e-6)
    # A motor gets nothing back from braking.
    work = (trace.u[:-1] * np.diff(trace.q, axis=0)).clip(0).sum(axis=1)
    weight = GRAVITY * sum(link.mass for link in walker.robot.links)
    metrics = {
        "speed": velocity.real,
        "distance": velocity.real / hertz,
        "drift": abs(velocity.imag),
        "turn": math.degrees(abs(finally_facing - facing)) / (seconds - 1 / hertz),
        "tilt": math.degrees(math.acos(min(trace.base[:, 2, 2].min(), 1))),
        "wobble": _wobble(trace.t[rows], roll + 1j * pitch, 1 / hertz),
        "slip": Footfalls.of(walker, trace, rows).slide / trace.dt / ground_speed,
        "energy": work.sum(),
        "cost_of_transport": work[rows].sum() / (weight * ground_speed * seconds),
        **_peaks(walker.robot, trace),
    }
    penalty = sum(price * max(0, metrics[name] - most) for name, (most, price) in SOUND.items())
    return metrics | {"penalty": penalty}


def trunk_path(walker: Walker, trace: Trace) -> Array:
    """(steps, 3): where the middle of the hips is."""
    assert trace.base is not None
    middle = np.mean([leg.hip for leg in walker.legs], axis=0)
    return trace.base[:, :3] @ [*middle, 1]


def attitude(base: Array) -> tuple[Array, Array, Array]:
    """Roll, pitch and a continuous yaw (rad), from the trunk's poses (steps, 4, 4)."""
    roll = np.arctan2(base[:, 2, 1], base[:, 2, 2])
    pitch = -np.arcsin(base[:, 2, 0].clip(-1, 1))
    return roll, pitch, np.unwrap(np.arctan2(base[:, 1, 0], base[:, 0, 0]))


def _wobble(t: Array, lean: Array, period: float) -> float:
    """The RMS change (°) of the trunk's lean from one period to the next, in the later half.

    It is 0 for a gait that repeats. A fall that is still seconds away shows here first.
    """
    late = t >= max(t[len(t) // 2], t[0] + period)
    change = lean[late] - np.interp(t[late] - period, t, lean)
    return math.degrees(math.sqrt(np.mean(np.abs(change) ** 2)))


def _peaks(robot: Robot, trace: Trace) -> dict[str, float]:
    """How near any joint comes to its speed limit, and from the middle of its range to a stop."""
    lower, upper, top = np.transpose([(j.lower, j.upper, j.speed) for j in robot.driven])
    stops = np.isfinite(upper - lower)
    places = (trace.q[:, stops] - lower[stops]) / (upper - lower)[stops]
    return {
        "peak_speed": np.abs(trace.qd / top).max(),
        "peak_travel": np.abs(2 * places - 1).max(initial=0),
    }
