"""A motion that shows each joint's resonance: a sine of rising frequency, one joint at a time.

The sine rides on a slow swing. That keeps the joint sliding, so friction neither holds it nor hides
the resonance, and it gives the rest of the fit some motion too.
"""

import math

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.fitting.allowance import Allowance
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.parameters import number
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics, mass_matrices, random_poses
from workbench.sim.self_collision import first_collision

Band = str | tuple[float, float]  # in Hz; as text "1:100"

CAUTION = (
    "A sweep shakes each joint through its resonance, where the gear's load grows many times over. "
    "Start with a small --set effort=SHARE, and listen."
)

_SWING = {"rad": 0.2, "m": 0.03}  # to either side
_SWING_HZ = 0.25
_SHAKE = 0.3  # of the effort that is left for it
_SHAKE_SPEED = 0.8  # of the swing's speed, at low frequencies
_FADE = 0.05  # of a joint's turn
_POSES = 30


def band_of(given: Band, timestep: float) -> tuple[float, float]:
    ends = given.replace("..", ":").split(":") if isinstance(given, str) else np.atleast_1d(given)
    hertz = [number("sweep", end) for end in ends]
    if len(hertz) != 2 or not 0 < hertz[0] < hertz[1]:
        raise WorkbenchError(f"sweep is LOW:HIGH in Hz, as in 1:100, not {given!r}.")
    if hertz[1] > 0.2 / timestep:
        raise WorkbenchError(
            f"A sweep to {hertz[1]:g} Hz needs rows at most {0.2 / hertz[1]:g} s apart. End it "
            "lower, or shorten the rows' --set timestep."
        )
    return hertz[0], hertz[1]


def sweep_of(
    robot: Robot, band: tuple[float, float], duration: float, timestep: float, allowance: Allowance
) -> Trajectory:
    """Each joint's turn lasts `duration`. All are made in one pose, near the middle."""
    sample_times(duration * len(robot.driven), timestep)  # refuses too many rows
    t = sample_times(duration + timestep, timestep)
    middle, room = allowance.middle, allowance.room
    others = (middle + random_poses(robot, _POSES)) / 2
    for pose in [middle, *others.clip(middle - room / 2, middle + room / 2)]:
        turns = [_turn(robot, i, pose, band, t, allowance) for i in range(len(pose))]
        q = np.vstack([pose, *(turn[1:] for turn in turns)])
        motion = Trajectory.through(timestep * np.arange(len(q)), q)
        needed = np.abs(inverse_dynamics(robot, motion.q, motion.qd, motion.qdd))
        if (needed <= allowance.effort).all() and not first_collision(
            robot, q[:: len(t) // 50 + 1]
        ):
            return motion
    raise WorkbenchError(
        "No pose was found in which the robot stays clear of itself, and gravity and friction "
        "leave effort for a sweep. Allow more of the limits with --set effort=SHARE."
    )


def _turn(
    robot: Robot,
    i: int,
    pose: Array,
    band: tuple[float, float],
    t: Array,
    allowance: Allowance,
) -> Array:
    """Positions (t, driven) while joint `i` is swept."""
    omega = math.tau * _SWING_HZ
    size = min(
        _SWING[robot.driven[i].unit], allowance.room[i] / 4, allowance.speed[i] / omega / 2.5
    )
    q = np.tile(pose, (len(t), 1))
    q[:, i] += size * np.sin(omega * t) * fade(t, t[-1], min(2.0, t[-1] / 2))[0]

    swing = Trajectory.through(t, q)
    left = allowance.effort - np.abs(inverse_dynamics(robot, swing.q, swing.qd, swing.qdd)).max(
        axis=0
    )
    inertias = np.abs(mass_matrices(robot, pose[None])[0, : len(pose), i]).clip(1e-12)
    acceleration = _SHAKE * max(float(np.min(left / inertias)), 1e-9)

    low, high = band
    rate = math.log(high / low) / t[-1]
    rising = math.tau * low * np.exp(rate * t)
    amplitude = 1 / np.hypot(
        rising**2 / acceleration, (rising + omega) / (_SHAKE_SPEED * size * omega)
    )
    q[:, i] += amplitude * np.sin((rising - rising[0]) / rate) * fade(t, t[-1], _FADE * t[-1])[0]
    return q


def fade(t: Array, duration: float, length: float) -> Array:
    """From 0 to 1 in `length` and back, with two derivatives that start and end at 0: (3, t)."""
    rising = np.polynomial.Polynomial([0, 0, 0, 10, -15, 6])
    share = (np.minimum(t, duration - t) / length).clip(0, 1)
    rate = np.where(t < duration / 2, 1, -1) / length
    return np.stack([rising.deriv(order)(share) * rate**order for order in range(3)])
