"""The poses of the whole workspace at which given gains have their least margins."""

import dataclasses
import functools

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.robot.nominal import random_poses
from workbench.sim.conditions import Conditions
from workbench.tasks.task import Task
from workbench.verdict.linear.climbing import climb, covering
from workbench.verdict.linear.linear_loop import COARSE, LinearLoop, loops_at
from workbench.verdict.linear.margins import margins_of
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.resonant_poses import resonant_poses
from workbench.verdict.plants import Corners

_SAMPLES = 80  # of the workspace, to start from beside the bounding poses
_ROUNDS, _BROOD = 8, 60
_NEAR = 0.997  # of a joint's highest peak
_NOTABLE = 0.75  # of the highest peak of all: a joint that stays below that is not searched for
_BOLDNESS = 1.6  # of a design whose gains are in about the proportions of tuned ones


def worst_poses(task: Task, params: Params, corners: Corners) -> Array:
    """The bounding poses, and then any at which a peak is higher still, or the loop unstable."""
    found = [worse_poses(task, params, corners, plant) for plant in corners.extremes]
    return np.vstack([poses_for(task, corners).bounding, *found])


def worse_poses(task: Task, params: Params, corners: Corners, plant: Conditions) -> Array:
    """One extreme plant's part of those."""
    poses = poses_for(task, corners)
    found = [_higher(task, params, plant, poses.for_plant(plant))]
    if len(poses.spare):
        margins = margins_of(task, params, plant, poses.spare)
        peaks = margins.figures["sensitivity_peak"]
        found += [margins.pole_pose, margins.peak_poses[peaks.argmax()]]
    return np.vstack(found)


def poses_for_tuning(task: Task, plant: Conditions, corners: Corners) -> Array:
    """The bounding poses of the light or the heavy plant, and the worst ones for typical gains."""
    poses = poses_for(task, corners)
    envelope = dataclasses.replace(poses.envelope, boldness=_BOLDNESS)
    typical = {each.name: each.default for each in task.parameters(corners.heavy, envelope)}
    bounding = np.vstack([poses.for_plant(plant), resonant_poses(task, plant)])
    return np.vstack([bounding, _higher(task, typical, plant, bounding)])


def _higher(task: Task, params: Params, plant: Conditions, bounding: Array) -> Array:
    """Poses that beat the `bounding` ones, at the frequencies where the peaks are high."""
    loop = LinearLoop(task, plant, bounding, COARSE)
    sizes = np.max([np.abs(model.sensitivity()) for model in loop.models(params)], axis=(0, 1))
    is_notable = sizes >= _NOTABLE * np.nanmax(sizes)  # (driven, frequencies)
    band = loop.frequencies[is_notable.any(axis=0)]
    if not band.size:
        return bounding[:0]

    measure = functools.partial(_peaks, task, params, plant, band, is_notable.any(axis=1))
    starts = np.vstack([bounding, task.poses[::8], random_poses(task.robot, _SAMPLES)])
    poses, peaks = climb(measure, task.robot, starts, _ROUNDS, _BROOD)
    is_higher = _NEAR * peaks.max(axis=0) > peaks[: len(bounding)].max(axis=0)
    return poses[covering(peaks[:, is_higher], _NEAR)]


def _peaks(
    task: Task, params: Params, plant: Conditions, band: Array, joints: Array, poses: Array
) -> Array:
    """The sensitivity peaks of some `joints` at the frequencies `band`: (poses, joints)."""
    batches = []
    for loop in loops_at(task, plant, poses, band):
        peaks = [np.abs(model.sensitivity()).max(axis=-1) for model in loop.models(params)]
        batches.append(np.max(peaks, axis=0)[:, joints])
    return np.vstack(batches)
