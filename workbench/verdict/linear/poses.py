"""The poses that ask the most of any gains, from the task and from the whole workspace."""

import functools
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import Envelope
from workbench.robot.nominal import random_poses
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.linear.climbing import Measure, climb, covering
from workbench.verdict.plants import Corners

_SAMPLES = 200  # of the workspace, to start from
_ROUNDS, _BROOD = 12, 100
_NEAR = 0.99  # a pose stands for an extreme if it comes this near to it
_MOST = 12  # poses for one plant
_INSIDE = 0.9  # the part of each joint's range in which a pose is held, clear of the stops
_LOADED = 0.9  # of the most that a joint bears in any pose that can be held
_HOLDABLE = 0.8  # of each effort limit, on the heaviest plant


@dataclass(frozen=True, eq=False)
class Poses:
    """Each set of poses is (any, driven)."""

    bounding: Array  # the task's first, and then the hardest in each way
    by_plant: dict[Conditions, Array]  # those of them for the light plant, and for the heavy one
    spare: Array  # more of the hardest, for which a robot of many joints has no room there
    holds: Array  # for manoeuvres: the most loaded, the task's last, and the hardest
    envelope: Envelope
    unheld: float  # the share of the workspace in which the heaviest plant overloads a drive

    def for_plant(self, plant: Conditions) -> Array:
        return self.by_plant.get(plant, self.bounding)


@functools.lru_cache(maxsize=4)
def poses_for(task: Task, corners: Corners) -> Poses:
    """A loop's gain is highest where a joint has the least inertia. It is least damped where the
    joint has the most, or where gravity tips it over."""
    robot, n, in_task = task.robot, len(task.robot.driven), len(task.poses)
    samples = random_poses(robot, _SAMPLES)
    starts = np.vstack([task.poses, samples])
    hardness = _Hardness(task, corners, starts)
    on_light, highest_on_light = _hardest(task, hardness.on_light, starts)
    on_heavy, highest_on_heavy = _hardest(task, hardness.on_heavy, starts)
    spare = np.vstack([on_light[_MOST:], on_heavy[_MOST:]])
    on_light, on_heavy = on_light[:_MOST], on_heavy[:_MOST]
    bounding = np.vstack([task.poses[:1], on_light, on_heavy])
    by_plant = {corners.light: on_light, corners.heavy: on_heavy}

    lower, upper = np.transpose([joint.span for joint in robot.driven])
    gap = (1 - _INSIDE) / 2 * (upper - lower)
    inside = np.clip(np.vstack([on_light, on_heavy, samples]), lower + gap, upper - gap)
    candidates = np.vstack([task.poses, inside])
    load = hardness.arm(corners.heavy, candidates).load[:, :n]
    strain = (np.abs(load) / [joint.effort for joint in robot.driven]).max(axis=1)
    is_holdable = (strain <= _HOLDABLE) | (np.arange(len(candidates)) < in_task)
    candidates, load = candidates[is_holdable], load[is_holdable]
    holds = [*_most_loaded(np.abs(load)), in_task - 1]
    for measure in (hardness.on_light, hardness.on_heavy):
        holds.append(int(measure(candidates)[:, 0].argmax()))

    if task.feedforward != "none":
        load = load - hardness.arm(corners.light, candidates).load[:, :n]
    envelope = Envelope(
        light=1 / highest_on_light[1 : 1 + n],
        heavy=highest_on_heavy[1 : 1 + n],
        tipping=highest_on_heavy[-n:],
        load=np.abs(load).max(axis=0),
    )
    return Poses(
        bounding=bounding,
        by_plant=by_plant if len(by_plant) == 2 else {},
        spare=spare,
        holds=candidates[list(dict.fromkeys(holds))],
        envelope=envelope,
        unheld=float((strain[-_SAMPLES:] > 1).mean()),
    )


def pose_in_words(pose: Array) -> str:
    return f"({', '.join(f'{position:z.2f}' for position in pose)})"


def _most_loaded(loads: Array) -> list[int]:
    """The row in which the joints bear the most together, then a few where the others do."""
    most = loads.max(axis=0)
    shares = (loads / np.maximum(most, 1e-9))[:, most > 1e-3 * most.max()]
    first = int(shares.sum(axis=1).argmax())
    return [first, *covering(shares[:, shares[first] < _LOADED], _LOADED)[:2]]


def _hardest(task: Task, measure: Measure, starts: Array) -> tuple[Array, Array]:
    """A few poses among which each figure comes near its highest value; and those values."""
    poses, figures = climb(measure, task.robot, starts, _ROUNDS, _BROOD)
    rows = dict.fromkeys([int(figures[:, 0].argmax()), *covering(figures, _NEAR)])
    return poses[list(rows)], figures.max(axis=0)


class _Hardness:
    """Figures (poses, any) that are highest where a pose is hardest.

    The first is for all joints moving together, and then come sets with one for each joint.
    A joint's sensitivity peaks where its inertia is extreme both with the others held and with
    them free, so one set is of the product of the two.
    """

    def __init__(self, task: Task, corners: Corners, samples: Array) -> None:
        self._task, self._corners, self._n = task, corners, len(task.robot.driven)
        light, heavy = self.arm(corners.light, samples), self.arm(corners.heavy, samples)
        # Gains go with the least inertia that each joint feels, so that weighs their motions.
        root = self._diagonals(np.linalg.inv(light.mass)).max(axis=0) ** -0.5
        self._weights = np.outer(root, root)
        steepest = np.abs(self._diagonals(heavy.stiffness)).max(axis=0)
        self._may_tip = steepest > 1e-3 * self._diagonals(heavy.mass).max(axis=0)

    def arm(self, plant: Conditions, poses: Array) -> LinearArm:
        return LinearArm.at(self._task.robot, poses, self._task.timestep, plant)

    def on_light(self, poses: Array) -> Array:
        """The sets are the inverse of the free inertia, and that of the product."""
        n, mass = self._n, self.arm(self._corners.light, poses).mass
        mobility = np.linalg.inv(mass)[:, :n, :n]
        together = np.linalg.eigvalsh(mobility * self._weights)[:, -1]
        free, held = 1 / self._diagonals(mobility), self._diagonals(mass)
        return np.column_stack([together, 1 / free, 1 / (free * held)])

    def on_heavy(self, poses: Array) -> Array:
        """The sets are the held inertia, the product, and gravity's push away from the pose."""
        n, arm = self._n, self.arm(self._corners.heavy, poses)
        together = np.linalg.eigvalsh(arm.mass[:, :n, :n] / self._weights)[:, -1]
        free, held = 1 / self._diagonals(np.linalg.inv(arm.mass)), self._diagonals(arm.mass)
        tipping = np.maximum(0.0, -self._diagonals(arm.stiffness)) * self._may_tip
        return np.column_stack([together, held, free * held, tipping])

    def _diagonals(self, matrices: Array) -> Array:
        return matrices.diagonal(axis1=1, axis2=2)[:, : self._n]
