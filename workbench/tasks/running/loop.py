"""A task's control loop on one plant."""

import functools
import sys
from typing import TYPE_CHECKING

import numpy as np

from workbench.control.controller import Setup
from workbench.parameters import Params
from workbench.robot.model import Robot
from workbench.sim.blocks.loop import Loop
from workbench.sim.conditions import Conditions

if TYPE_CHECKING:
    from workbench.tasks.task import Task


def loop_for(
    task: "Task", params: Params, conditions: Conditions, steps: int = sys.maxsize
) -> Loop:
    timestep = conditions.physics_step(task.timestep)
    return Loop(setup_for(task, conditions), params, conditions, timestep, steps, task.blocks)


def setup_for(task: "Task", conditions: Conditions) -> Setup:
    """What the task's controller is told."""
    timestep = conditions.physics_step(task.timestep)
    period = timestep * conditions.steps_per_update(task.timestep)
    lag = conditions.delay + (conditions.velocity_filter if conditions.has_encoder else 0.0)
    return _setup(task.robot, period, task.poses.tobytes(), lag, timestep)


@functools.lru_cache(maxsize=32)  # a Setup keeps what it has worked out
def _setup(robot: Robot, dt: float, poses: bytes, lag: float, timestep: float) -> Setup:
    rows = np.frombuffer(poses).reshape(-1, len(robot.driven)).copy()
    return Setup(robot, dt, rows, lag, timestep=timestep)
