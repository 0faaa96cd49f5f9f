"""How a closed loop rings after a small step, from its softest plant to its stiffest."""

import copy
import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import POSITION
from workbench.motion.shapers import Shaper
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.parameters import Params
from workbench.robot.model import Robot
from workbench.sim.conditions import Conditions, Range
from workbench.tasks.running.loop import setup_for
from workbench.tasks.running.simulation import reference_parts, simulate
from workbench.tasks.task import Task
from workbench.tasks.tracking import Tracking

_STEP = 1e-6  # rad or m: nothing saturates, so that shaped steps are sums of this one
_LASTS = 2.0  # s
_OWN_TRANSIENT = 3.0  # how long the loop's own answer lasts, in 1 / its natural frequency
_SHARPNESS = 1.8  # a resonance stands this far above the spectrum, within an octave on each side
_FAINTEST = 0.02  # of the highest response, below which a peak is not looked at
_WEAKEST = 0.3  # of the highest such peak, for another to count


class Ringing:
    """The links' accelerations once the loop's own answer is over, without dry friction or play.

    `hertz` has the strong resonances of every plant and pose, and is empty if nothing rings.
    """

    def __init__(self, task: Task, params: Params, imperfections: Mapping[str, Range]) -> None:
        self._dt = task.timestep
        linear = copy.copy(task)
        linear.robot = _without_dry_friction(task.robot)
        start = next(reference_parts(task, params)[1])[0, POSITION]
        poses = np.unique([start, task.poses[-1]], axis=0)
        plants = dict.fromkeys(_plant(task, imperfections, softness) for softness in (0, 0.5, 1))
        slowest = min(setup_for(task, plant).natural_frequency.min() for plant in plants)
        self._wait = min(round(_OWN_TRANSIENT / slowest / self._dt), round(_LASTS / 4 / self._dt))
        answers = [_answer(linear, params, plant, pose) for plant in plants for pose in poses]
        peaks = [_resonances(answer, self._dt) for answer in answers]
        self._answers = [answer for answer, peak in zip(answers, peaks, strict=True) if peak]
        self.hertz = [peak for of_answer in peaks for peak in of_answer]

    def left_by(self, shaper: Shaper) -> float:
        """The RMS vibration after a shaped step over that after a plain one, at its worst."""
        return max(self._left(answer, shaper) for answer in self._answers)

    def worst_case(self, shaper: Shaper) -> tuple[Array, Array, Array]:
        """The times, and one joint's acceleration after a plain and a shaped step have ended."""
        answer = max(self._answers, key=lambda each: self._left(each, shaper))
        plain, shaped = answer[self._wait :], shaper.applied(answer, self._dt)[self._wait :]
        rows = min(len(shaped), round(10 / min(self.hertz) / self._dt))
        joint = np.abs(plain).max(axis=0).argmax()
        plain, shaped = plain[:rows, joint], shaped[:rows, joint]
        t = (self._wait + np.arange(rows)) * self._dt
        return t, plain / np.abs(plain).max(), shaped / np.abs(plain).max()

    def _left(self, answer: Array, shaper: Shaper) -> float:
        if self._wait + shaper.memory(self._dt) > 0.8 * len(answer):
            return 1.0  # too long a shaper to judge
        shaped = shaper.applied(answer[self._wait :], self._dt)
        plain = answer[self._wait : self._wait + len(shaped)]
        return math.sqrt(np.vdot(shaped, shaped) / np.vdot(plain, plain))


def _without_dry_friction(robot: Robot) -> Robot:
    dry = ("friction", "reverse_friction", "stiction", "backlash")
    joints = list(robot.moving)
    for name in dry:
        joints = [joint.with_range(name, 0.0, 0.0) for joint in joints]
    return robot.with_joints(joints)


def _plant(task: Task, imperfections: Mapping[str, Range], softness: float) -> Conditions:
    """At a `softness` of 1 the load is heaviest and the gears are softest."""
    values = {}
    for name in "payload", "mass_scale":
        if name in imperfections:
            low, high = imperfections[name]
            values[name] = low + softness * (high - low)
    plant = dataclasses.replace(Conditions(), **values)  # type: ignore[arg-type]
    if any("gear_stiffness" in joint.ranges for joint in task.robot.driven):
        return dataclasses.replace(plant, drives=(("gear_stiffness", 1 - softness),))
    return plant


def _answer(task: Task, params: Params, plant: Conditions, pose: Array) -> Array:
    """The accelerations, (steps, moving), that a step adds to holding still. 0 if it diverges."""
    t = sample_times(_LASTS, task.timestep)
    upper = [joint.upper for joint in task.robot.driven]
    step, still = np.where(pose + _STEP < upper, _STEP, -_STEP), np.zeros((len(t), len(pose)))
    positions = []
    for q in pose + still, pose + np.outer(t > 0, step):
        tracking = Tracking.like(task, Trajectory(t, q, still, still))
        episode = simulate(tracking, params, plant, compiled=True)
        if episode.failure:
            return still
        positions.append(episode.trace.configuration)
    return np.diff(positions[1] - positions[0], 2, axis=0) / task.timestep**2


def _resonances(accelerations: Array, timestep: float) -> list[float]:
    """The frequencies (Hz) of the sharp peaks in the links' frequency responses.

    A response is the spectrum of the velocity after a step. That fades out here, since a ringing
    that is cut off has side lobes.
    """
    steps, points = len(accelerations), 8 * len(accelerations)
    faded = accelerations.cumsum(axis=0) * np.hanning(2 * steps)[steps:, None]
    responses = np.abs(np.fft.rfft(faded, points, axis=0)).T
    heights = {}
    for gain in responses:
        summits = 1 + np.flatnonzero(np.diff(np.sign(np.diff(gain))) < 0)
        for k in summits[gain[summits] > _FAINTEST * responses.max()]:
            if gain[k] > _SHARPNESS * max(gain[k // 2 : k].min(), gain[k : 2 * k].min()):
                heights[float(k / (points * timestep))] = gain[k]
    return [hertz for hertz, x in heights.items() if x > _WEAKEST * max(heights.values())]
