"""The start of a robust search: a cautious design, made as bold as the margins allow.

Most random steps from a set of gains break some joint's margin, so a search moves slowly. This
does the obvious part of its work on the linear loop alone, for all joints at once.
"""

import dataclasses

import numpy as np

from workbench.arrays import Array
from workbench.parameters import Parameter, Params
from workbench.tasks.running.loop import setup_for
from workbench.tasks.task import Task
from workbench.tuning.elastic_start import elastic_parameters
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.quick_margins import overdriven_joints, quick_peaks
from workbench.verdict.plants import Corners

_BOLDNESS = np.geomspace(0.9, 2.6, 16)
_USED = 0.92  # of the peak that is allowed above 1
_RETREATS = 8
_SPARE_GAIN = 1.3  # the loop must stay stable with this much more, near singular poses too


def designed_parameters(
    task: Task, corners: Corners, fixed: Params, peak: float
) -> list[Parameter]:
    """The task's parameters, with defaults that aim at a sensitivity `peak` or less."""
    envelope, aim = poses_for(task, corners).envelope, 1 + _USED * (peak - 1)
    if task.robot.has_gears:
        return elastic_parameters(task, corners, fixed, aim)

    def design(boldness: Array | float) -> list[Parameter]:
        return task.parameters(corners.heavy, dataclasses.replace(envelope, boldness=boldness))

    def values(parameters: list[Parameter]) -> dict[str, float]:
        return {each.name: each.default for each in parameters} | dict(fixed)

    def peaks(parameters: list[Parameter]) -> Array:
        """Above the natural frequency. A peak below it comes of too little kd."""
        slowest = setup_for(task, corners.light).natural_frequency.min()
        return quick_peaks(task, values(parameters), corners, slowest)

    allowed = np.logical_and.accumulate([peaks(design(each)) <= aim for each in _BOLDNESS])
    boldness = _BOLDNESS[np.maximum(allowed.sum(axis=0) - 1, 0)]
    for _ in range(_RETREATS):  # the joints act on each other, so look at them together
        parameters = design(boldness)
        too_bold = peaks(parameters) > 0.98 * peak
        too_bold |= overdriven_joints(task, values(parameters), corners, _SPARE_GAIN)
        if not too_bold.any():
            break
        boldness = np.where(too_bold, 0.9 * boldness, boldness)
    return parameters
