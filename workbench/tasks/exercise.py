"""A task and a real machine for a robot that comes with neither."""

import itertools
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.robot.actuation.sizing import typical_payload
from workbench.robot.model import GRAVITY, Robot
from workbench.robot.nominal import felt_inertia, inverse_dynamics, mass_matrices
from workbench.robot.servos import SERVOS
from workbench.sim.self_collision import first_collision

_DURATION = 2.0  # s
_SWING = {"rad": 0.5, "m": 0.1}  # the most, to each side
_HEADROOM = 0.3  # of what gravity and friction leave of a limit, and of a speed limit
_CANDIDATES, _TRIES = 100, 20  # working poses looked at, and swung about, to avoid a collision
_SIZES = (1, 0.5, 0.2)  # of those swings


def exercise(
    robot: Robot,
    timestep: float = 0.001,
    duration: float | None = None,
    *,
    avoid_collisions: bool = False,
) -> Trajectory:
    """Every driven joint swings from rest to rest, within its range, its speed and its effort.

    It swings about a working pose: near the file's home or the middle of the ranges, within the
    drives' strength, and clear of the singular poses in which two axes line up. With
    `avoid_collisions`, a swing that takes the robot through itself gives way to one about another
    pose, or to a smaller one.
    """
    t = sample_times(_DURATION if duration is None else duration, timestep)
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    swing = np.minimum([_SWING[joint.unit] for joint in robot.driven], (upper - lower) / 3)
    poses = _working_poses(robot, lower + swing, upper - swing)
    first_choice = _swinging(robot, t, swing, *poses[0])
    if not avoid_collisions or not first_collision(robot, first_choice.q):
        return first_choice
    varied = poses[:: len(poses) // _CANDIDATES + 1]  # neighbours in the ranking are alike
    clear = (each for each in varied if not first_collision(robot, each[0][None]))
    for size, (centre, load) in itertools.product(_SIZES, itertools.islice(clear, _TRIES)):
        motion = _swinging(robot, t, size * swing, centre, load)
        if not first_collision(robot, motion.q):
            return motion
    return first_choice


def typical_imperfections(robot: Robot, *, floating_base: bool = False) -> dict[str, Any]:
    """A guess at a real machine, with a payload of up to 3 % of the robot's own mass.

    One with a `floating_base` carries up to 10 %, and is pushed by up to 30 % of its weight.
    The ranges that the robot's file gives take the places of the guesses.
    """
    loads = {"payload": (0, typical_payload(robot, floating_base))}
    if floating_base:
        weight = GRAVITY * sum(link.mass for link in robot.links)
        loads["push"] = 0, float(f"{0.3 * weight:.1g}")
    steps = [SERVOS[joint.servo].family.encoder_step for joint in robot.driven if joint.is_servo]
    return {
        **loads,
        "mass_scale": (0.9, 1.1),
        "friction_scale": (0.7, 1.3),
        "delay": (0, 0.002),
        "encoder_step": max(steps, default=2e-5),
        **robot.imperfections,
    }


def _swinging(robot: Robot, t: Array, swing: Array, centre: Array, load: Array) -> Trajectory:
    """About `centre`, by as much of `swing` as the drives have speed and effort for."""
    joints = robot.driven
    effort, speed = np.transpose([(joint.effort, joint.speed) for joint in joints])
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


def _working_poses(robot: Robot, lower: Array, upper: Array) -> list[tuple[Array, Array]]:
    """Poses, the best first, each with the share of the effort limits that creeping there takes."""
    effort = np.array([joint.effort for joint in robot.driven])
    reach = np.linspace(0, 1, 500)[:, None]  # from home outwards
    middles = zip(robot.driven, (lower + upper) / 2, strict=True)
    home = np.clip([middle if j.home is None else j.home for j, middle in middles], lower, upper)
    shares = np.random.default_rng(0).uniform(-0.5, 0.5, (len(reach), len(lower)))
    poses = (home + reach * (upper - lower) * shares).clip(lower, upper)
    creep, still = np.full(poses.shape, 1e-9), np.zeros(poses.shape)
    forwards, backwards = (inverse_dynamics(robot, poses, v, still) for v in (creep, -creep))
    loads = np.maximum(np.abs(forwards), np.abs(backwards)) / effort
    strain = loads.max(axis=1).clip(1 - _HEADROOM)
    # Where two axes line up, each joint feels little of its inertia: the other one gives way.
    own = mass_matrices(robot, poses).diagonal(axis1=1, axis2=2)
    independence = (felt_inertia(robot, poses) / own).prod(axis=1) * (strain == strain.min())
    ranking = np.argsort(independence < independence.max() / 3, kind="stable")
    best = ranking[0]
    if loads[best].max() >= 1:
        pairs = zip(robot.driven, loads[best], strict=True)
        stalled = {joint: load * joint.effort for joint, load in pairs if load >= 1}
        needs = (f"{load:.3g} {j.effort_unit} of {j.effort:.3g}" for j, load in stalled.items())
        raise WorkbenchError(
            f"{listed(j.name for j in stalled)} cannot move: in the easiest pose found, gravity "
            f"and friction take {listed(needs)}. Raise the limits in the model, or with "
            f"--set effort={','.join(f'{j.name}:VALUE' for j in stalled)}."
        )
    return [(poses[i], loads[i]) for i in ranking if loads[i].max() < 1]
