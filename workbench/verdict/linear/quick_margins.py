"""Margins for a search: at a few poses of the two hardest plants, and at few frequencies."""

import functools
import math
from collections.abc import Collection

import numpy as np

from workbench.arrays import Array
from workbench.control.joint_law import LinearGains
from workbench.parameters import Params
from workbench.sim.conditions import Conditions
from workbench.tasks.task import Task
from workbench.verdict.linear.disk_margin import disk_margin
from workbench.verdict.linear.linear_loop import COARSE, LinearLoop, LoopModel
from workbench.verdict.linear.margins import (
    figures_of,
    growing_joints,
    growth_rate,
    largest_pole,
    linearised,
    of_worst_joint,
    worst,
)
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.worst_poses import poses_for_tuning
from workbench.verdict.plants import Corners


@functools.lru_cache(maxsize=12)
def loop_of(task: Task, plant: Conditions, corners: Corners, points: int) -> LinearLoop:
    """At the poses in which this plant's sensitivity peaks."""
    poses = poses_for(task, corners).bounding
    if plant in corners.extremes:
        poses = poses_for_tuning(task, plant, corners)
    return LinearLoop(task, plant, poses, points)


@functools.lru_cache(maxsize=10)
def _wider_loop_of(task: Task, plant: Conditions, corners: Corners) -> LinearLoop:
    """At the other plant's poses too, where a phase margin or a bandwidth may be least."""
    poses = [loop_of(task, each, corners, COARSE).poses for each in corners.extremes]
    return LinearLoop(task, plant, np.vstack(poses), COARSE)


def quick_margins(
    task: Task, params: Params, corners: Corners, names: Collection[str]
) -> dict[str, float]:
    """For a search: the figures of these `names` on the two hardest plants.

    They are the worst joint's, and each joint's as `NAME.JOINT`.
    """
    if set(names) <= {"sensitivity_peak"}:  # the others take several times as long
        figures = {"sensitivity_peak": quick_peaks(task, params, corners)}
    else:
        loops = [_wider_loop_of(task, plant, corners) for plant in corners.extremes]
        cases = [(model, loop.frequencies) for loop in loops for model in loop.models(params)]
        figures = worst([figures_of(model.sensitivity(), omega) for model, omega in cases])
    by_joint = {
        f"{name}.{joint.name}": values[[i]]
        for name, values in figures.items()
        for i, joint in enumerate(task.robot.driven)
    }
    return of_worst_joint(figures | by_joint)


def quick_disk_margin(task: Task, params: Params, corners: Corners) -> float:
    return disk_margin((loop_of(task, each, corners, COARSE) for each in corners.extremes), params)


def quick_peaks(task: Task, params: Params, corners: Corners, above: float = 0.0) -> Array:
    """Each joint's sensitivity peak on those plants, at frequencies `above` so many rad/s."""
    peaks = []
    for plant in corners.extremes:
        loop = loop_of(task, plant, corners, COARSE)
        band = slice(loop.frequencies.searchsorted(above), None)
        for model in loop.models(params):
            peaks.append(np.abs(model.sensitivity()[..., band]).max(axis=(0, 2)))
    return np.max(peaks, axis=0)


def quick_growth_rate(task: Task, params: Params, corners: Corners) -> float:
    """For a search: the growth rate in the two cases that are nearest to instability.

    A low sensitivity peak does not prove stability. Too much gain shows first on the light plant,
    and too little on the heavy one, at the pose where the slow poles grow fastest.
    """
    if task.robot.has_gears:  # a resonance may grow in any case
        cases = _every_case(task, params, corners)
        return max(growth_rate(largest_pole(model, pose), model.arm.loop) for model, pose in cases)
    light, steep, pose = _highest_gain(task, params, corners)
    fast = growth_rate(largest_pole(steep, pose), light)
    heavy = loop_of(task, corners.heavy, corners, COARSE)
    pose = int(_slow_growth(heavy, linearised(task, params, corners.heavy)[-1]).argmax())
    return max(fast, growth_rate(largest_pole(heavy.models(params)[-1], pose), heavy))


def unstable_joints(task: Task, params: Params, corners: Corners) -> Array:
    """Which driven joints take part in a growing mode, on those plants."""
    growing = {
        name for case in _every_case(task, params, corners) for name in growing_joints(*case)
    }
    return np.array([joint.name in growing for joint in task.robot.driven])


def _every_case(task: Task, params: Params, corners: Corners) -> list[tuple[LoopModel, int]]:
    """Each model of each of those plants, at each of its poses."""
    loops = [loop_of(task, plant, corners, COARSE) for plant in corners.extremes]
    return [
        (x, pose) for loop in loops for x in loop.models(params) for pose in range(len(loop.poses))
    ]


def overdriven_joints(task: Task, params: Params, corners: Corners, gain: float) -> Array:
    """Which joints would oscillate above their natural frequency with `gain` times their gains."""
    loop, model, pose = _highest_gain(task, params, corners)
    growing = growing_joints(model.times(gain), pose)
    hertz = np.array([growing.get(joint, 0.0) for joint in loop.setup.joints])
    return 2 * math.pi * hertz > loop.setup.natural_frequency


def _highest_gain(
    task: Task, params: Params, corners: Corners
) -> tuple[LinearLoop, LoopModel, int]:
    """The light plant, its model of the highest gain, and the pose where its kd acts most."""
    loop = loop_of(task, corners.light, corners, COARSE)
    kd, n = linearised(task, params, corners.light)[0].kd, loop.driven
    crossovers = np.linalg.eigvals(loop.mobility[:, :n, :n] * kd).real.max(axis=1)
    return loop, loop.models(params)[0], int(crossovers.argmax())


def _slow_growth(loop: LinearLoop, gains: LinearGains) -> Array:
    """At each pose, the largest real part of a pole, were there no sampling and no lags."""
    n, free = loop.driven, len(loop.arm.damping)
    driven = np.eye(free, n)
    stiffness = loop.arm.stiffness + driven * (gains.kp + gains.kv) @ driven.T
    damping = np.diag(loop.arm.damping) + driven * gains.kd @ driven.T
    rates = np.zeros((len(loop.poses), 2 * free + n, 2 * free + n))
    q, v, integral = slice(free), slice(free, 2 * free), slice(2 * free, None)
    rates[:, q, v] = np.eye(free)
    rates[:, v, q], rates[:, v, v] = -loop.mobility @ stiffness, -loop.mobility @ damping
    rates[:, v, integral] = loop.mobility @ driven
    rates[:, integral, q] = -(driven * gains.ki).T
    rates[:, integral, integral] = -np.diag(gains.ki == 0).astype(float)  # idle: out of the way
    return np.linalg.eigvals(rates).real.max(axis=1)
