"""The poses at which a loop is judged: along the task, and the hardest of the workspace."""

import functools
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import Envelope
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.plants import Corners

_SAMPLES = 300  # of the workspace
_INSIDE = 0.9  # the part of each joint's range that they cover
_USUAL = 0.9  # the quantile of each kind of hardness up to which a pose is usual
_NEAR = 0.9  # a pose stands for an extreme if it comes this near to it
_HOLDABLE = 0.8  # of each effort limit, on the heaviest plant
_MOST = 12  # poses in a set


@dataclass(frozen=True, eq=False)
class Poses:
    """Each set of poses is (any, driven)."""

    usual: Array  # they bound the task, and all but the hardest tenth of the workspace
    extreme: Array  # they bound the rest, which is near the singular poses or at full stretch
    holds: Array  # for manoeuvres: the most loaded first, the task's last, and the hardest
    envelope: Envelope


@functools.lru_cache(maxsize=4)
def poses_for(task: Task, corners: Corners) -> Poses:
    """Of the task's poses and of random ones that the drives can hold, those that ask the most.

    A loop's gain is highest where a joint feels the least inertia. It is least damped where the
    joint carries the most, or where gravity tips it over.
    """
    robot, n, in_task = task.robot, len(task.robot.driven), len(task.poses)
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    places = np.random.default_rng(0).uniform(-0.5, 0.5, (_SAMPLES, n))
    poses = np.vstack([task.poses, (lower + upper) / 2 + _INSIDE * (upper - lower) * places])
    light = LinearArm.at(robot, poses, task.timestep, corners.light)
    heavy = LinearArm.at(robot, poses, task.timestep, corners.heavy)

    load = np.abs(heavy.load[:, :n])
    holdable = (load / [joint.effort for joint in robot.driven]).max(axis=1) <= _HOLDABLE
    holdable[:in_task] = True
    kinds = _diagonals(np.linalg.inv(light.mass), n), _diagonals(heavy.mass, n), _tipping(heavy, n)
    poses, load, hardness = poses[holdable], load[holdable], np.hstack(kinds)[holdable]

    typical = np.maximum(np.quantile(hardness, _USUAL, axis=0), hardness[:in_task].max(axis=0))
    is_usual = (hardness <= typical / _NEAR).all(axis=1)
    usual = list(dict.fromkeys([0, *_covering(hardness * is_usual[:, None])]))[:_MOST]
    extreme = [row for row in _covering(hardness) if row not in usual][:_MOST]
    most_loaded = (load / np.maximum(load.max(axis=0), 1e-9)).sum(axis=1) * is_usual
    holds = [int(most_loaded.argmax()), in_task - 1, *usual[1:3], *extreme[:1]]

    mobility, inertia, _ = hardness[usual].max(axis=0).reshape(3, n)
    most_mobility, _, most_tipping = hardness.max(axis=0).reshape(3, n)
    if task.feedforward != "none":
        load = np.abs(heavy.load - light.load)[holdable, :n]
    envelope = Envelope(1 / mobility, 1 / most_mobility, inertia, most_tipping, load.max(axis=0))
    return Poses(poses[usual], poses[extreme], poses[list(dict.fromkeys(holds))], envelope)


def _diagonals(matrices: Array, n: int) -> Array:
    return matrices.diagonal(axis1=1, axis2=2)[:, :n]


def _tipping(arm: LinearArm, n: int) -> Array:
    """How hard gravity pushes each joint away from each pose; 0 where it hardly ever does."""
    push = np.maximum(0.0, -_diagonals(arm.stiffness, n))
    return push * (push.max(axis=0) > 1e-3 * _diagonals(arm.mass, n).max(axis=0))


def _covering(hardness: Array) -> list[int]:
    """A few rows, the hardest first, among which every column comes near its largest value."""
    shares = hardness[:, hardness.any(axis=0)] / hardness.max(axis=0)[hardness.any(axis=0)]
    rows = []
    while shares.size:
        near = shares >= _NEAR
        rows.append(int((near * shares).sum(axis=1).argmax()))
        shares = shares[:, ~near[rows[-1]]]
    return rows
