"""Test motions beyond the task, for any controller of an arm. Each is measured at rest."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.design import pid_design
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.parameters import Params
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics
from workbench.sim.conditions import Conditions
from workbench.tasks.episode import Episode, passive_joints
from workbench.tasks.running.loop import setup_for
from workbench.tasks.running.simulation import simulate
from workbench.tasks.task import Task
from workbench.tasks.tracking import Tracking
from workbench.verdict.linear.poses import pose_in_words, poses_for
from workbench.verdict.plants import Corners

REST_UNITS = {"rest_error": "rad", "effort_swing": "of the limit", "vibration": "rad/s"}

_STEP = {"rad": 0.1, "m": 0.01}
_MOVE = {"rad": 0.3, "m": 0.05}
_MOVE_LASTS, _SWING_LASTS = 0.6, 1.5  # s
_HOLD_LASTS = 2.0, 8.0  # s: the least, and the most, for a loop that has to be slow
_MEASURED = 0.25  # the last part of a hold
_HEADROOM = 0.7  # of a speed limit, and of what gravity leaves of an effort limit


@dataclass(frozen=True, eq=False)
class Manoeuvre:
    """The `task`'s robot and controller follow `approach`, and hold its end for `hold` seconds."""

    name: str  # completes "… at rest after"
    task: Task
    approach: Trajectory
    hold: float
    is_followed: bool = False  # the way there is judged too
    starts_settled: bool = True  # or with an empty integrator

    def run(self, params: Params, plant: Conditions, compiled: bool) -> Episode:
        """Nothing shoves the robot, since it is to come to rest."""
        return simulate(
            self._tracking, params, dataclasses.replace(plant, push=0.0), compiled=compiled
        )

    def at_rest(self, episode: Episode) -> dict[str, Array]:
        """For each of REST_UNITS, a value for each driven joint.

        `vibration` is the standard deviation of the true velocity, which no effort limit hides.
        """
        trace, rows = episode.trace, self._measured(episode)
        limits = [joint.effort for joint in self.task.robot.driven]
        return {
            "rest_error": np.abs(trace.ref[rows] - self.at_encoders(episode)[rows]).mean(axis=0),
            "effort_swing": trace.u[rows].std(axis=0) / limits,
            "vibration": trace.qd[rows].std(axis=0),
        }

    def at_encoders(self, episode: Episode) -> Array:
        """The true positions on each encoder's side of its gear, which are what a loop holds."""
        trace, reads_motor = episode.trace, [joint.reads_motor for joint in self.task.robot.driven]
        return trace.q if trace.q_motor is None else np.where(reads_motor, trace.q_motor, trace.q)

    def hertz_at_rest(self, episode: Episode) -> Array:
        """The mean frequency of whatever motion each driven joint has left."""
        trace, rows = episode.trace, self._measured(episode)
        swing = np.maximum(trace.q[rows].std(axis=0), 1e-15)
        return trace.qd[rows].std(axis=0) / swing / (2 * np.pi)

    def _measured(self, episode: Episode) -> slice:
        return slice(-max(2, round(_MEASURED * self.hold / episode.trace.dt)), None)

    @functools.cached_property
    def patient(self) -> "Manoeuvre":
        """The same with the longest hold, to tell a slow approach from an oscillation."""
        return dataclasses.replace(self, hold=_HOLD_LASTS[1])

    @functools.cached_property
    def _tracking(self) -> Tracking:
        task, approach = self.task, self.approach
        more = (0, max(2, round(self.hold / task.timestep))), (0, 0)
        q = np.pad(approach.q, more, "edge")
        t = np.arange(len(q)) * task.timestep
        held = Trajectory(t, q, np.pad(approach.qd, more), np.pad(approach.qdd, more))
        tracking = Tracking.like(task, held)
        tracking.starts_settled = self.starts_settled
        return tracking


@functools.lru_cache(maxsize=4)
def manoeuvres_for(task: Task, corners: Corners) -> list[Manoeuvre]:
    """A step, a swing that no task has, a move to each of several poses, and a switch-on."""
    robot, dt, poses = task.robot, task.timestep, poses_for(task, corners)
    cautious = pid_design(
        dataclasses.replace(setup_for(task, corners.heavy), envelope=poses.envelope)
    )
    hold = float(np.clip(5 * (cautious["kp"] / cautious["ki"]).max(), *_HOLD_LASTS))
    # A robot that balances a passive joint must leave its reference to do so.
    is_rigid = not passive_joints(robot)
    manoeuvres = [
        Manoeuvre("a step", task, step_to(robot, poses.holds[0], dt), hold),
        Manoeuvre("an unseen motion", task, _swing(robot, task.poses[0], dt), hold, is_rigid),
    ]
    for pose in poses.holds:
        manoeuvres.append(
            Manoeuvre(f"a move to {pose_in_words(pose)}", task, _move(robot, pose, dt), hold)
        )
    # A settled integrator hides one that is too slow ever to take up a new load.
    still = _still(poses.holds[0], dt)
    return [
        *manoeuvres,
        Manoeuvre("a switch-on under load", task, still, hold, starts_settled=False),
    ]


def _still(pose: Array, dt: float) -> Trajectory:
    q = np.array([pose, pose])
    return Trajectory(np.array([0, dt]), q, np.zeros_like(q), np.zeros_like(q))


def step_to(robot: Robot, pose: Array, dt: float, sizes: dict[str, float] = _STEP) -> Trajectory:
    q = np.array([pose + _towards_room(robot, pose, sizes), pose])
    return Trajectory(np.array([0, dt]), q, np.zeros_like(q), np.zeros_like(q))


def _move(robot: Robot, pose: Array, dt: float) -> Trajectory:
    """Of minimum jerk."""
    t = sample_times(max(_MOVE_LASTS, 4 * dt), dt)
    s = t / t[-1]
    shape = 1 - s**3 * (10 - 15 * s + 6 * s**2)
    return _within_limits(robot, pose, t, np.outer(shape, _towards_room(robot, pose, _MOVE)))


def _swing(robot: Robot, pose: Array, dt: float) -> Trajectory:
    """Each joint goes out and back, wavering at a rate of its own."""
    t = sample_times(max(_SWING_LASTS, 4 * dt), dt)
    order = np.arange(len(pose))
    waver = 0.7 + 0.3 * np.cos(2 * np.pi * np.outer(t, 1.1 + 0.23 * (order % 5)) - 2 * order)
    shape = np.sin(np.pi * t / t[-1])[:, None] ** 2 * waver
    return _within_limits(robot, pose, t, shape * _towards_room(robot, pose, _MOVE))


def _towards_room(robot: Robot, pose: Array, sizes: dict[str, float]) -> Array:
    """For each joint, an offset of the size for its unit, to the side on which it has more room."""
    up = [joint.upper for joint in robot.driven] - pose
    down = pose - [joint.lower for joint in robot.driven]
    size = np.minimum([sizes[joint.unit] for joint in robot.driven], np.maximum(up, down) / 2)
    return np.where(up >= down, size, -size)


def _within_limits(robot: Robot, pose: Array, t: Array, offsets: Array) -> Trajectory:
    """`pose` plus `offsets`, (steps, driven), made smaller where the drives need that."""
    unit, few = Trajectory.through(t, offsets), slice(None, None, max(1, len(t) // 50))
    speed, effort = np.transpose([(joint.speed, joint.effort) for joint in robot.driven])
    scale = _HEADROOM / np.maximum(np.abs(unit.qd).max(axis=0) / speed, _HEADROOM)
    for _ in range(6):
        q, qd, qdd = pose + scale * unit.q[few], scale * unit.qd[few], scale * unit.qdd[few]
        creeping = np.abs(inverse_dynamics(robot, q, 1e-9 * qd, 0 * qdd))
        needed = np.abs(inverse_dynamics(robot, q, qd, qdd))
        over = (needed > _HEADROOM * effort + (1 - _HEADROOM) * creeping).any(axis=0)
        if not over.any():
            break
        scale *= np.where(over, 0.7, 0.9)  # the others shake it too
    return Trajectory(t, pose + scale * unit.q, scale * unit.qd, scale * unit.qdd)
