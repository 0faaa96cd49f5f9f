"""The measures that every task reports, and the cost that a user defines."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.parameters import Params
from workbench.robot.model import Robot
from workbench.tasks.episode import Trace, passive_joints

CostFunction = Callable[[Trace, dict[str, float]], float | Mapping[str, float]]

Scores = list[tuple[int, dict[str, float]]]  # the steps and the metrics of each part of an episode

SHARED_UNITS = {
    "effort": "of the limit",
    "peak_effort": "of the limit",
    "saturation_time": "s",
    "chatter": "of the limit",
    "joint_chatter": "of the limit",
}
_SUMS = ("saturation_time", "ise", "iae", "itae", "contour_error_integral")
_MEANS = ("chatter", "joint_chatter")
_ROOTS = ("effort", "rms_error", "contour_error_rms")


class ScoredInParts(ABC):
    """What a task declares, so that a long episode need not be in memory at once."""

    may_be_split: ClassVar[bool] = True

    @abstractmethod
    def episode_steps(self, params: Params) -> int: ...

    @abstractmethod
    def reference_part(self, params: Params, rows: slice) -> Array: ...

    @abstractmethod
    def total(self, scores: Scores) -> tuple[float, dict[str, float]]:
        """The cost and the metrics of an episode, from the metrics of its parts."""


def shared_metrics(robot: Robot, trace: Trace) -> dict[str, float]:
    # With a row for each joint, since NumPy is slow over many short rows.
    share = np.ascontiguousarray(trace.u.T) / [[joint.effort] for joint in robot.driven]
    size, changes = np.abs(share), np.abs(np.diff(share)).mean(axis=1)
    metrics = {
        "effort": math.sqrt(np.einsum("jk,jk->", share, share) / share.size),
        "peak_effort": size.max(),
        "saturation_time": np.count_nonzero((size >= 0.999).any(axis=0)) * trace.dt,
        "chatter": changes.mean(),
        "joint_chatter": changes.max(),
    }
    for joint, q in zip(passive_joints(robot), trace.passive_q.T, strict=False):
        metrics[f"passive_travel.{joint.name}"] = np.abs(q - joint.rest).max()
    return metrics


def combined(scores: Scores) -> dict[str, float]:
    """Each metric over all the parts. One that is no sum, mean or RMS takes its largest value.

    `joint_chatter` is then an upper bound, since the worst joint may differ between parts.
    """
    steps, metrics = [count for count, _ in scores], {}
    for name in scores[0][1]:
        values, kind = np.array([each[name] for _, each in scores]), name.partition(".")[0]
        if kind in _SUMS:
            metrics[name] = values.sum()
        elif kind in _MEANS:
            metrics[name] = np.average(values, weights=steps)
        elif kind in _ROOTS:
            metrics[name] = math.sqrt(np.average(values**2, weights=steps))
        else:
            metrics[name] = values.max()
    return metrics


def own_score(
    function: CostFunction, trace: Trace, metrics: dict[str, float]
) -> tuple[float, dict[str, float]]:
    result = function(trace, dict(metrics))
    terms = {f"cost.{k}": v for k, v in result.items()} if isinstance(result, Mapping) else {}
    try:
        cost = sum(terms.values()) if isinstance(result, Mapping) else result
        return float(cost), metrics | terms
    except (TypeError, ValueError):
        raise WorkbenchError(
            f"The cost function must return a number or a dict of numbers, not {result!r:.60}."
        ) from None
