"""How elastic the gears that a model takes as rigid could be, with the encoders on the links."""

import copy
import dataclasses
import math

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.sim.blocks.gear import RESOLVED
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.linear.margins import is_stable
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Corners

DAMPING_RATIO = 0.05  # usual for a gear
RESONANCES = [600, 400, 300, 250, 200, 150, 120, 100, 80, 65, 50, 40, 32, 25, 20, 16, 13, 10, 8]
RESONANCES += [6, 5, 4, 3, 2]  # Hz
_SCOUTS = 2  # poses of each plant in which every resonance is tried


def resonances_to_try(task: Task) -> list[int]:
    """Those that the timestep resolves. There are none unless a rotor is joined rigidly."""
    if not _rigid_rotors(task):
        return []
    return [hertz for hertz in RESONANCES if 2 * math.pi * hertz * task.timestep <= RESOLVED]


def lowest_resonance(task: Task, params: Params, corners: Corners) -> float | None:
    """The least of `resonances_to_try` from which all are stable, on the light and heavy plants.

    A lower one may be stable by the luck of its phase, so this goes downwards step by step.
    """
    poses = poses_for(task, corners)

    def holds(hertz: float, count: int | None) -> bool:
        return all(
            is_stable(
                with_gears(task, plant, hertz, poses.bounding),
                params,
                plant,
                poses.for_plant(plant)[:count],
            )
            for plant in corners.extremes
        )

    survived = []
    for hertz in resonances_to_try(task):
        if not holds(hertz, _SCOUTS):
            break
        survived.append(hertz)
    return next((hertz for hertz in reversed(survived) if holds(hertz, None)), None)


def with_gears(task: Task, plant: Conditions, hertz: float, poses: Array) -> Task:
    """A copy in which each rigid joint would by itself ring at `hertz`, in its heaviest pose."""
    mass = LinearArm.at(task.robot, poses, task.timestep, plant).mass
    felt = 1 / np.linalg.inv(mass).diagonal(axis1=1, axis2=2).min(axis=0)
    omega, joints = 2 * math.pi * hertz, []
    for i in _rigid_rotors(task):
        rotor = plant.applied_to(task.robot).driven[i].rotor_inertia
        reduced = rotor * (1 - rotor / felt[i])
        if reduced > 0:
            joint = dataclasses.replace(task.robot.driven[i], encoder="link")
            stiffness, damping = reduced * omega**2, 2 * DAMPING_RATIO * reduced * omega
            joint = joint.with_range("gear_stiffness", stiffness, stiffness)
            joints.append(joint.with_range("gear_damping", damping, damping))
    elastic = copy.copy(task)
    elastic.robot = task.robot.with_joints(joints)
    return elastic


def _rigid_rotors(task: Task) -> list[int]:
    """A direct drive has no gear to bend, and a servo has its encoder where it is."""
    joints = enumerate(task.robot.driven)
    return [i for i, j in joints if j.rotor_inertia and not (j.has_gear or j.is_servo)]
