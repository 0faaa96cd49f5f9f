"""A smooth, brisk timing through joint waypoints."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.robot.model import Joint

if TYPE_CHECKING:
    from scipy.interpolate import BPoly

_ROUNDS = 30  # of sharing out the time between the segments
_PROBES = np.linspace(0, 1, 65)  # where in a segment its peaks are sought
_MARGIN = 1.01  # by Markov's inequality, no quartic peaks higher than this between the probes


def through_waypoints(
    joints: Sequence[Joint],
    waypoints: ArrayLike,
    *,
    speed: ArrayLike,
    acceleration: ArrayLike,
    timestep: float,
) -> tuple[Trajectory, Array]:
    """Pass through `waypoints`, (points, joints), from rest to rest, with continuous acceleration.

    The motion keeps to the joints' ranges, and to `speed` and `acceleration`: each one number,
    or one for each joint, in the joint's own units. It comes with the time at each waypoint.
    """
    points = _checked(joints, waypoints)
    speed = _limits("speed", joints, speed)
    acceleration = _limits("acceleration", joints, acceleration)
    require_positive(timestep=timestep)

    durations = np.maximum((np.abs(np.diff(points, axis=0)) / speed).max(axis=1), timestep)
    feasible = []
    for _ in range(_ROUNDS):
        stretch = _stretch(_spline(joints, points, durations), speed, acceleration)
        feasible.append(durations * max(stretch.max(), timestep / durations.sum()))
        # Only part of the way, as a segment's duration also reshapes its neighbours.
        durations = np.maximum(durations * stretch**0.3, timestep)
    durations = min(feasible, key=np.sum)

    steps = math.ceil(durations.sum() / timestep)
    t = sample_times((steps + 1) * timestep, timestep)
    spline = _spline(joints, points, durations * t[-1] / durations.sum())
    return Trajectory(t, spline(t), spline(t, 1), spline(t, 2)), spline.x


def _spline(joints: Sequence[Joint], points: Array, durations: Array) -> "BPoly":
    """The cubic spline, as quintic Bézier segments that ease off at the ends and near a stop."""
    from scipy.interpolate import BPoly, CubicSpline

    knots = np.concatenate([[0], np.cumsum(durations)])
    cubic = CubicSpline(knots, points, bc_type="clamped")
    qd, qdd = cubic(knots, 1), cubic(knots, 2)
    qd[[0, -1]] = qdd[[0, -1]] = 0

    # Each waypoint has two control points in the segment before it, and two in the one after.
    before, after = -np.append(0, durations)[:, None], np.append(durations, 0)[:, None]
    offsets = np.array([(qd * h / 5, 2 * qd * h / 5 + qdd * h**2 / 20) for h in (before, after)])

    # A Bézier curve stays among its control points, so drawing those into range keeps it there.
    lower, upper = np.transpose([(joint.lower, joint.upper) for joint in joints])
    room = np.where(offsets > 0, upper - points, points - lower)
    fits = np.divide(room, np.abs(offsets), out=np.ones_like(room), where=np.abs(offsets) > room)
    arriving, leaving = points + offsets * fits.min(axis=(0, 1))
    return BPoly([points[:-1], *leaving[:, :-1], *arriving[::-1, 1:], points[1:]], knots)


def _stretch(spline: "BPoly", speed: Array, acceleration: Array) -> Array:
    """The factor on time, for each segment, at which it would just reach a limit."""
    # Every segment shares one basis, which is far quicker than evaluating the spline.
    basis, durations = type(spline)(np.eye(6)[:, None], [0, 1]), np.diff(spline.x)[:, None]
    qd, qdd = (np.abs(np.tensordot(basis(_PROBES, n), spline.c, 1)).max(axis=0) for n in (1, 2))
    by_speed = _MARGIN * qd / speed
    by_acceleration = np.sqrt(_MARGIN * qdd / acceleration)
    return (np.maximum(by_speed, by_acceleration) / durations).max(axis=1)


def _checked(joints: Sequence[Joint], waypoints: ArrayLike) -> Array:
    points = np.asarray(waypoints, dtype=float)
    if points.ndim != 2 or len(points) < 2 or points.shape[1] != len(joints):
        raise WorkbenchError(
            f"The waypoints have the shape {points.shape}. "
            f"Give two or more rows, each with a position for all {len(joints)} joints."
        )
    for joint, column in zip(joints, points.T, strict=True):
        inside = np.isfinite(column) & (joint.lower <= column) & (column <= joint.upper)
        if not inside.all():
            row = inside.argmin()
            raise WorkbenchError(
                f"Waypoint {row + 1} puts {joint.name} at {column[row]:g} {joint.unit}. "
                f"Keep it between {joint.lower:g} and {joint.upper:g} {joint.unit}."
            )
    return points


def _limits(name: str, joints: Sequence[Joint], given: ArrayLike) -> Array:
    if np.shape(given) not in ((), (len(joints),)):
        raise WorkbenchError(
            f"There are {np.size(given)} {name} limits. Give one, or one for each of the "
            f"{len(joints)} joints."
        )
    limits = np.full(len(joints), given, dtype=float)
    require_positive(
        **{f"The {name} limit of {j.name}": x for j, x in zip(joints, limits, strict=True)}
    )
    return limits
