"""The start of a robust search where gears ring: the boldest gains that the resonances allow.

Where the loop has notches, each goes where it allows the boldest gains, on the hardest plants and
in all their poses.
"""

import dataclasses
import itertools
import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.design import pid_design
from workbench.parameters import Parameter, Params
from workbench.robot.actuation.resonances import Resonances
from workbench.tasks.running.loop import setup_for
from workbench.tasks.task import Task
from workbench.verdict.linear.linear_loop import COARSE
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.linear.quick_margins import loop_of, unstable_joints
from workbench.verdict.plants import Corners

_TIMID, _BOLDEST, _STRIDE = 0.25, 2.6, 1.3  # factors on the cautious kd, and between two tries
_FINE_STRIDE = 1.07
_NEAR = 0.6  # of the lowest resonance: a peak above that frequency comes of too much gain
_RETREATS = 8
# A notch's place is from 0, the lowest resonance, to 1, the highest, and then times a factor.
_PLACES = (0.0, 0.6), (0.0, 0.85), (0.5, 1.0), (1.0, 1.2)
_WIDTHS = 0.7, 1.5, 3.0
_DEPTH = 0.97

Notches = dict[str, Array]  # by the name of the parameter, with a value for each driven joint


def elastic_parameters(task: Task, corners: Corners, fixed: Params, aim: float) -> list[Parameter]:
    """The task's parameters, with defaults that keep the sensitivity peak to `aim` if any do."""
    start = _Start(task, corners, fixed, aim)
    choices = start.notches()
    scans = [start.scan(notches, start.timid, _STRIDE) for notches in choices]
    best, joints = np.argmax([scan.merit for scan in scans], axis=0), range(len(start.timid))
    notches = {name: np.array([choices[best[i]][name][i] for i in joints]) for name in choices[0]}
    boldness = np.array([scans[best[i]].boldness[i] for i in joints])
    boldness = start.scan(notches, boldness / _STRIDE**2, _FINE_STRIDE).boldness
    for _ in range(_RETREATS):
        is_unstable = unstable_joints(task, start.values(boldness, notches), corners)
        if not is_unstable.any():
            break
        boldness = np.where(is_unstable, boldness / _STRIDE, boldness)
    return start.parameters(boldness, notches)


@dataclass(frozen=True, eq=False)
class _Scan:
    """Each joint's best boldness. Its merit is that, or minus its peak if that misses the aim."""

    boldness: Array
    merit: Array


class _Start:
    def __init__(self, task: Task, corners: Corners, fixed: Params, aim: float) -> None:
        self._task, self._corners, self._fixed, self._aim = task, corners, fixed, aim
        self._envelope = poses_for(task, corners).envelope
        self._loops = [loop_of(task, plant, corners, COARSE) for plant in corners.extremes]
        setup = dataclasses.replace(setup_for(task, corners.heavy), envelope=self._envelope)
        self._joints, self.timid = setup.joints, np.full(len(setup.joints), _TIMID)
        of_rigid = 2 * setup.natural_frequency * self._envelope.light
        self._boldest = _BOLDEST * of_rigid / pid_design(setup)["kd"]

        modes = [Resonances.of(x.plant.applied_to(task.robot), x.arm.mass) for x in self._loops]
        hertz = [np.concatenate([each.hertz_of(i) for each in modes]) for i in range(len(of_rigid))]
        # (driven,), and NaN for a joint with no elastic gear
        self._lowest = np.array([min(each, default=math.nan) for each in hertz])
        self._highest = np.array([max(each, default=math.nan) for each in hertz])
        near = _NEAR * 2 * math.pi * self._lowest
        self._too_fast = np.fmin(near, setup.natural_frequency)[:, None]

    def notches(self) -> list[Notches]:
        """Those to try. The first removes nothing."""
        if f"notch_hz.{self._joints[0]}" not in self.values(self.timid, {}):
            return [{}]
        every = np.where(np.isnan(self._lowest), np.nan, 1.0)
        shapes = [(_PLACES[2], _WIDTHS[0], 0.0), *itertools.product(_PLACES, _WIDTHS, [_DEPTH])]
        return [
            {
                "notch_hz": factor * self._lowest * (self._highest / self._lowest) ** place,
                "notch_width": width * every,
                "notch_depth": depth * every,
            }
            for (place, factor), width, depth in shapes
        ]

    def scan(self, notches: Notches, boldness: Array, stride: float) -> _Scan:
        """Upwards from `boldness`. A joint stops, a step back, where its gain shows as too high."""
        best, merit = boldness, np.full(len(boldness), -math.inf)
        goes_on = np.ones(len(boldness), bool)
        while goes_on.any():
            peak, fast_peak = self._peaks(self.values(boldness, notches))
            reached = np.where(peak <= self._aim, boldness, -peak)
            is_better = goes_on & (reached > merit)
            best, merit = np.where(is_better, boldness, best), np.where(is_better, reached, merit)
            # A peak that still falls comes of too little damping.
            goes_on &= (fast_peak <= self._aim) | is_better
            goes_on &= boldness * stride <= self._boldest
            boldness = np.where(goes_on, boldness * stride, best)
        return _Scan(best, merit)

    def parameters(self, boldness: Array, notches: Notches) -> list[Parameter]:
        envelope = dataclasses.replace(self._envelope, boldness=boldness)
        placed = {
            f"{name}.{joint}": value
            for name, values in notches.items()
            for joint, value in zip(self._joints, values, strict=True)
            if not math.isnan(value)
        }
        return [
            dataclasses.replace(
                x, default=min(max(placed.get(x.name, x.default), x.lower), x.upper)
            )
            for x in self._task.parameters(self._corners.heavy, envelope)
        ]

    def values(self, boldness: Array, notches: Notches) -> dict[str, float]:
        return {x.name: x.default for x in self.parameters(boldness, notches)} | dict(self._fixed)

    def _peaks(self, params: Params) -> Array:
        """Each joint's sensitivity peak, and that among the frequencies where gain does harm."""
        peaks = []
        for loop in self._loops:
            for model in loop.models(params):
                size = np.abs(model.sensitivity()).max(axis=0)
                fast = size * (loop.frequencies >= self._too_fast)
                peaks.append([size.max(axis=1), fast.max(axis=1)])
        return np.max(peaks, axis=0)
