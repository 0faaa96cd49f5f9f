"""The poses in which an arm's elastic gears ring at their lowest and at their highest."""

import math

import numpy as np

from workbench.arrays import Array
from workbench.robot.actuation.resonances import Resonances
from workbench.robot.nominal import random_poses
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.linear.climbing import climb, covering

_SAMPLES, _ROUNDS, _BROOD = 100, 8, 60
_NEAR = 0.98  # a pose stands for an extreme if it comes this near to it


def resonant_poses(task: Task, plant: Conditions) -> Array:
    """For each mode that the timestep resolves. A rigid arm has none."""
    if all(math.isinf(joint.gear_stiffness) for joint in task.robot.driven):
        return task.poses[:0]

    def extremes(poses: Array) -> Array:
        mass = LinearArm.at(task.robot, poses, task.timestep, plant).mass
        omega = Resonances.of(plant.applied_to(task.robot), mass).omega
        omega = np.minimum(omega, math.pi / task.timestep)
        return np.hstack([omega, 1 / omega])

    starts = random_poses(task.robot, _SAMPLES)
    poses, figures = climb(extremes, task.robot, starts, _ROUNDS, _BROOD)
    return poses[covering(figures, _NEAR)]
