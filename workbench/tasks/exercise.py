"""A task and a real machine for a robot that comes with neither."""

from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.robot.model import Robot
from workbench.robot.nominal import felt_inertia, inverse_dynamics, mass_matrices

_DURATION = 2.0  # s
_SWING = {"rad": 0.5, "m": 0.1}  # the most, to each side
_HEADROOM = 0.3  # of what gravity and friction leave of a limit, and of a speed limit


def exercise(robot: Robot, timestep: float = 0.001, duration: float | None = None) -> Trajectory:
    """Every driven joint swings from rest to rest, within its range, its speed and its effort.

    It swings about a working pose: near the middle of the ranges, within the drives' strength,
    and clear of the singular poses in which two axes line up.
    """
    t = sample_times(_DURATION if duration is None else duration, timestep)
    joints = robot.driven
    lower, upper, effort, speed = np.array([(*j.span, j.effort, j.speed) for j in joints]).T
    swing = np.minimum([_SWING[joint.unit] for joint in joints], (upper - lower) / 3)
    centre, load = _working_pose(robot, lower + swing, upper - swing, effort)

    order = np.arange(len(joints))
    hertz = 0.5 + 0.15 * (order % 4)  # unlike each other, so that the joints disturb each other
    shape = np.sin(np.pi * t / t[-1])[:, None] ** 2 * np.sin(2 * np.pi * np.outer(t, hertz) + order)
    unit = Trajectory.through(t, shape)
    swing = np.minimum(swing, (1 - _HEADROOM) * speed / np.abs(unit.qd).max(axis=0))
    for _ in range(40):
        motion = Trajectory(t, centre + swing * unit.q, swing * unit.qd, swing * unit.qdd)
        needed = np.abs(inverse_dynamics(robot, motion.q, motion.qd, motion.qdd)).max(axis=0)
        over = needed / effort > 1 - _HEADROOM * (1 - load)
        if not over.any():
            break
        swing *= np.where(over, 0.7, 0.9)  # the others shake it too
    return motion


def typical_imperfections(robot: Robot) -> dict[str, Any]:
    """A guess at a real machine, with a payload of up to 3 % of the robot's own mass."""
    payload = float(f"{0.03 * sum(link.mass for link in robot.links[1:]):.1g}")
    return {
        "payload": (0, payload),
        "mass_scale": (0.9, 1.1),
        "friction_scale": (0.7, 1.3),
        "delay": (0, 0.002),
        "encoder_step": 2e-5,
    }


def _working_pose(robot: Robot, lower: Array, upper: Array, effort: Array) -> tuple[Array, Array]:
    """A pose, and the share of each effort limit that it takes to creep through it."""
    reach = np.linspace(0, 1, 500)[:, None]  # from the middle outwards
    poses = (lower + upper) / 2 + reach * (upper - lower) * np.random.default_rng(0).uniform(
        -0.5, 0.5, (len(reach), len(lower))
    )
    creep, still = np.full(poses.shape, 1e-9), np.zeros(poses.shape)
    forwards, backwards = (inverse_dynamics(robot, poses, v, still) for v in (creep, -creep))
    loads = np.maximum(np.abs(forwards), np.abs(backwards)) / effort
    strain = loads.max(axis=1).clip(1 - _HEADROOM)
    # Where two axes line up, each joint feels little of its inertia: the other one gives way.
    own = mass_matrices(robot, poses).diagonal(axis1=1, axis2=2)
    independence = (felt_inertia(robot, poses) / own).prod(axis=1) * (strain == strain.min())
    best = (independence >= independence.max() / 3).argmax()
    if loads[best].max() >= 1:
        i = loads[best].argmax()
        joint = robot.driven[i]
        raise WorkbenchError(
            f"{joint.name} cannot move: in the easiest pose found, gravity and friction take "
            f"{loads[best, i] * effort[i]:.3g} {joint.effort_unit} of its {effort[i]:.3g}. Raise "
            f"the limit in the model, or with --set effort={joint.name}:VALUE."
        )
    return poses[best], loads[best]
