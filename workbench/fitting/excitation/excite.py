"""A smooth motion within a robot's limits, from whose log a fit learns as much as it can.

Each joint follows a sum of sines, as in Swevers et al. (1997), faded in from rest and out again.
Their sizes and phases, and the pose about which they swing, minimise the regressor's condition
number times the size of the errors that a fit would leave.
"""

import csv
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive
from workbench.files import write_atomically
from workbench.fitting.allowance import Allowance
from workbench.fitting.excitation.servo_goals import ADVICE, with_steps
from workbench.fitting.excitation.sweep import CAUTION as SWEEP_CAUTION
from workbench.fitting.excitation.sweep import Band, band_of, fade, sweep_of
from workbench.fitting.least_squares.unknowns import Unknowns, rms
from workbench.fitting.logs.corrections import DOWN
from workbench.fitting.logs.samples import Samples
from workbench.fitting.writing.robot_file import RobotFile
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.optimize import minimize
from workbench.robot.load import Names
from workbench.robot.loading.settings import PerJoint
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics
from workbench.sim.self_collision import collisions, first_collision

CAUTION = (
    "Nothing here knows the floor, the table, the cables or the people around the robot. Check the "
    "whole motion against them, bring the robot to the first row's pose, and try it slowly first."
)

_HERTZ = np.geomspace(0.08, 1.0, 4)
_FADE = 2.0  # s
_CHARGE = 10.0  # for a limit that is exceeded by its own size
_FAINT = 0.02  # of the best shown sum of parameters; no motion is likely to show a fainter one
_SAMPLES = 150  # of a candidate


@dataclass(frozen=True, eq=False)
class Excitation:
    """`condition` is that of the scaled regressor, over the combinations that any motion shows.

    `condition_before` is the median of the random motions with which the search starts.
    """

    robot: Robot = field(repr=False)
    trajectory: Trajectory = field(repr=False)
    efforts: Array = field(repr=False)  # (rows, driven), by the model
    condition: float | None  # none for a sweep
    condition_before: float | None
    out: Path | None
    caution: str


def excite(
    robot: str | Path | Robot,
    *,
    out: str | Path | None = None,
    duration: float = 20.0,
    travel: float = 0.7,
    speed: float = 0.5,
    effort: float = 0.7,
    timestep: float | None = None,
    sweep: Band | None = None,
    servo: PerJoint | None = None,
    budget: int = 1000,
    seed: int = 0,
    optimizer: str = "pso",
    joints: Names | None = None,
    tool: str | None = None,
    xacro_args: str | None = None,
    mass: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Excitation:
    """Design a motion of `duration` seconds, and write it to the CSV file `out`.

    `travel`, `speed` and `effort` are the shares of each joint's range and limits that it may use.
    The robot does not touch itself, but its surroundings are unknown: check them.

    With `sweep`, as "1:100" in Hz, each joint in turn is shaken for `duration` seconds by a sine of
    rising frequency, to show its gear. The usual `timestep` is 0.005 s, or 0.001 s for that.
    For a position `servo`, the second half of the motion is steps of several sizes.
    """
    if timestep is None:
        timestep = 0.005 if sweep is None else 0.001
    require_positive(travel=travel, speed=speed, effort=effort)
    if max(travel, speed, effort) > 1:
        raise WorkbenchError("travel, speed and effort are shares of the limits: 1 at the most.")
    if duration < 1 or timestep > 0.1:
        raise WorkbenchError("The duration must be 1 s or more, and the timestep 0.1 s or less.")
    if out is not None and Path(out).suffix.lower() != ".csv":
        raise WorkbenchError(f"The motion is a CSV file: end the name {out} with .csv.")
    if not isinstance(robot, Robot):
        options = {"joints": joints, "tool": tool, "mass": mass, "servo": servo}
        robot = RobotFile(robot, DOWN, xacro_args=xacro_args, **options).robot
    allowance = Allowance.of(robot, travel, speed, effort)
    condition = condition_before = None
    caution = CAUTION if sweep is None else f"{CAUTION} {SWEEP_CAUTION}"
    if sweep is None:
        t = sample_times(duration + timestep, timestep)
        smooth = t[: len(t) // 2] if robot.has_servos else t
        design = _Design(robot, float(smooth[-1]), allowance)
        trajectory = design.within_limits(design.best(optimizer, budget, seed, progress), smooth)
        condition = design.quality(trajectory)[0]
        condition_before = float(np.median([design.quality(m)[0] for m in design.random_motions]))
        if robot.has_servos:
            trajectory, caution = with_steps(trajectory, t), f"{CAUTION} {ADVICE}"
    else:
        trajectory = sweep_of(robot, band_of(sweep, timestep), duration, timestep, allowance)
    if out is not None:
        _write(Path(out), robot, trajectory)
    return Excitation(
        robot=robot,
        trajectory=trajectory,
        efforts=inverse_dynamics(robot, trajectory.q, trajectory.qd, trajectory.qdd),
        condition=condition,
        condition_before=condition_before,
        out=None if out is None else Path(out),
        caution=caution,
    )


class _Design:
    """Motions as points x in [-1, 1]: for each joint its centre, its size and its sines."""

    def __init__(self, robot: Robot, duration: float, allowance: Allowance) -> None:
        joints = robot.driven
        self._robot, self._duration, self._unknowns = robot, duration, Unknowns(robot)
        self._middle, self._room = allowance.middle, allowance.room
        self._speed, self._effort = allowance.speed, allowance.effort
        detuning = 1 + 0.3 * np.arange(len(joints)) / len(joints)  # so that no two move alike
        self._omega = 2 * np.pi * np.outer(detuning, np.maximum(_HERTZ, _HERTZ**0.3 / duration))
        self.dimension = len(joints) * (2 + 2 * len(_HERTZ))

        self._lowest = math.inf  # of the costs so far

        rng = np.random.default_rng(0)
        points = rng.uniform(-1, 1, (9, len(joints), 2 + 2 * len(_HERTZ)))
        points[:, :, :2] = 0, 1  # in the middle, and as large as can be
        self.start = points[0].ravel()
        self._times = (np.arange(_SAMPLES) + rng.random(_SAMPLES)) * duration / _SAMPLES
        self._fine = self._waves(np.linspace(0, duration, math.ceil(30 * duration)))
        self._coarse = self._waves(self._times)
        self.random_motions = [self._motion(x, self._times, self._coarse) for x in points]

        # Each joint's effort counts alike, and so does each parameter. Many act only in sums.
        dynamics = [self._dynamics(motion) for motion in self.random_motions]
        regressor, efforts = (np.concatenate(each) for each in zip(*dynamics, strict=True))
        self._weights = 1 / rms(efforts).clip(1e-12)[:, None]
        rows = np.vstack(regressor * self._weights)
        scale = np.where(rms(rows) > 1e-8 * rms(rows).max(), 1 / rms(rows).clip(1e-30), 0)
        _, sizes, directions = np.linalg.svd(rows * scale, full_matrices=False)
        self._sums = scale[:, None] * directions[sizes > _FAINT * sizes[0]].T

    def best(
        self, optimizer: str, budget: int, seed: int, progress: Callable[[int, int], None] | None
    ) -> Array:
        tried = itertools.count(1)

        def cost(x: Array) -> float:
            if progress:
                progress(next(tried), budget)
            return self.cost(x)

        bounds = [(-1, 1)] * self.dimension
        return minimize(cost, bounds, optimizer, budget=budget, seed=seed, x0=self.start).x

    def cost(self, x: Array) -> float:
        """The logarithm of the condition number times the error, and a charge for broken limits."""
        motion = self._motion(x, self._times, self._coarse)
        regressor, efforts = self._dynamics(motion)
        condition, error = self._quality(regressor)
        cost = math.log(condition * error) + _CHARGE * self._excess(efforts / 0.97)
        if cost < self._lowest:  # collisions take longer than all the rest
            touching = sum(1 for _ in collisions(self._robot, motion.q))
            cost += _CHARGE * (bool(touching) + 10 * touching / _SAMPLES)
        self._lowest = min(self._lowest, cost)
        return cost

    def quality(self, motion: Trajectory) -> tuple[float, float]:
        return self._quality(self._dynamics(motion)[0])

    def within_limits(self, x: Array, t: Array) -> Trajectory:
        """The motion at all times `t`, made smaller if it breaks a limit between the samples."""
        waves = self._waves(t)
        for shrinking in 0.95 ** np.arange(30):
            motion = self._motion(x, t, waves, shrinking)
            efforts = inverse_dynamics(self._robot, motion.q, motion.qd, motion.qdd)
            if not self._excess(efforts) and not first_collision(self._robot, motion.q):
                return motion
        shares = np.abs(efforts).max(axis=0) / self._effort
        if shares.max() > 1:
            name = self._robot.driven[shares.argmax()].name
            raise WorkbenchError(
                f"No motion was found within the effort that {name} may use: gravity and friction "
                "take it all. Allow more of the limits with --set effort=SHARE."
            )
        raise WorkbenchError(
            "No motion was found in which the robot stays clear of itself. Try a larger --budget, "
            "or a smaller --set travel=SHARE."
        )

    def _excess(self, efforts: Array) -> float:
        """By how much the efforts are too large, in shares of what is allowed."""
        return float((np.abs(efforts).max(axis=0) / self._effort - 1).clip(0).sum())

    def _waves(self, t: Array) -> Array:
        """The faded sines and cosines, of unit speed, with two derivatives: (3, t, driven, any)."""
        omega = np.tile(self._omega, 2)
        phase = omega * t[:, None, None] + np.repeat([0, np.pi / 2], len(_HERTZ))
        wave, slope, bend = np.sin(phase) / omega, np.cos(phase), -np.sin(phase) * omega
        length = min(_FADE, self._duration / 2)
        size, rate, change = fade(t, self._duration, length)[:, :, None, None]
        return np.stack(
            [
                size * wave,
                size * slope + rate * wave,
                size * bend + 2 * rate * slope + change * wave,
            ]
        )

    def _motion(self, x: Array, t: Array, waves: Array, shrinking: float = 1.0) -> Trajectory:
        """As large as its range and speed allow, times its size."""
        rows = np.reshape(x, (len(self._middle), -1))
        centre, size, sines = 0.8 * rows[:, 0] * self._room, 0.55 + 0.45 * rows[:, 1], rows[:, 2:]
        swing, speed = np.abs(np.einsum("dtjk,jk->dtj", self._fine[:2], sines)).max(axis=1) + 1e-12
        largest = 0.98 * np.minimum((self._room - np.abs(centre)) / swing, self._speed / speed)
        q, qd, qdd = np.einsum("dtjk,jk->dtj", waves, sines) * largest * size * shrinking
        return Trajectory(t, self._middle + centre + q, qd, qdd)

    def _dynamics(self, motion: Trajectory) -> tuple[Array, Array]:
        """The regressor and the efforts, at up to a few thousand of the motion's rows."""
        t, q, qd, qdd = motion.t, motion.q, motion.qd, motion.qdd
        samples = Samples(t, 0 * t, q, qd, qdd, np.sign(qd), 0 * q, 0 * q, qd != 0)
        samples = samples[:: max(1, len(t) // 2000)]
        regressor = self._unknowns.regressor(samples)
        return regressor, regressor @ self._unknowns.nominal + self._unknowns.springs(samples)

    def _quality(self, regressor: Array) -> tuple[float, float]:
        """The condition number, and the size of the parameters' errors for a unit of noise."""
        rows = (regressor * self._weights).reshape(-1, regressor.shape[2]) @ self._sums
        information = np.linalg.eigvalsh(rows.T @ rows / len(rows)).clip(1e-12)
        return math.sqrt(information[-1] / information[0]), math.sqrt(np.sum(1 / information))


def _write(path: Path, robot: Robot, motion: Trajectory) -> None:
    with (
        write_atomically(path) as temporary,
        temporary.open("w", newline="", encoding="utf-8") as f,
    ):
        writer = csv.writer(f, lineterminator="\n")
        writer.writerow(["t", *(f"ref.{joint.name}" for joint in robot.driven)])
        writer.writerows(np.column_stack([motion.t.round(9), motion.q]).tolist())
