"""Following a trajectory in joint space, and answering a step."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import Controller
from workbench.errors import WorkbenchError, require_positive, unknown
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.parameters import Params
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.metrics import CostFunction, ScoredInParts, Scores, combined
from workbench.tasks.pictures import Scene
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.step_metrics import STEP_UNITS, step_metrics
from workbench.tasks.task import Task

FEEDFORWARDS = ("none", "gravity", "dynamics")
_STEP_SIZE = {"rad": 0.1, "m": 0.01}
_STEP_DURATION = 1.0  # s


class Tracking(Task, ScoredInParts):
    """Follow `trajectory`. The cost is the ISE summed over the joints.

    `feedforward` is the effort that the nominal model needs along the trajectory: "none",
    "gravity" alone, or its whole inverse "dynamics".
    """

    units = Task.units | {
        "ise": "rad²·s",
        "iae": "rad·s",
        "itae": "rad·s²",
        "rms_error": "rad",
        "peak_error": "rad",
    }
    cost_name, cost_unit = "ISE", "rad²·s"
    costs_each_joint: ClassVar[bool] = True
    trajectory: Trajectory

    def __init__(
        self,
        robot: Robot,
        trajectory: Trajectory,
        controller: Controller,
        *,
        feedforward: str = "none",
        imperfections: Mapping[str, Any] | None = None,
        cost: CostFunction | None = None,
    ) -> None:
        _check(robot, trajectory)
        super().__init__(robot, controller, trajectory.timestep, trajectory.q, imperfections, cost)
        if feedforward not in FEEDFORWARDS:
            raise unknown("feedforward", feedforward, FEEDFORWARDS)
        if feedforward != "none" and robot.has_servos:
            raise WorkbenchError("A servo takes only a goal: use --set feedforward=none.")
        self.trajectory, self.feedforward = trajectory, feedforward
        q, qd, qdd, zero = trajectory.q, trajectory.qd, trajectory.qdd, np.zeros(trajectory.q.shape)
        motion = (qd, qdd) if feedforward == "dynamics" else (zero, zero)
        effort = zero if feedforward == "none" else inverse_dynamics(robot, q, *motion)
        self._reference = np.stack([q, qd, qdd, effort], axis=1)
        # A jump in the reference is an error that no controller can avoid.
        self.lost_at += np.abs(np.diff(q, axis=0)).max(axis=0)

    def reference(self, params: Params) -> Array:
        return self._reference

    def episode_steps(self, params: Params) -> int:
        return len(self.reference(params))

    def reference_part(self, params: Params, rows: slice) -> Array:
        return self.reference(params)[rows]

    def total(self, scores: Scores) -> tuple[float, dict[str, float]]:
        metrics = combined(scores)
        return metrics["ise"], metrics

    def running_cost(self, error: Array) -> float:
        return float(np.vdot(error, error)) * self.timestep

    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        size = np.abs(trace.error.T, order="C")  # NumPy is slow over many short rows
        squares = np.einsum("jk,jk->j", size, size) * trace.dt
        ise = squares.sum()  # equation 9 of Subramaniam, Manju and Nigam (2010)
        return ise, {
            "ise": ise,
            **{f"ise.{joint}": each for joint, each in zip(trace.joints, squares, strict=True)},
            "iae": size.sum() * trace.dt,
            "itae": np.einsum("k,jk->", trace.t, size) * trace.dt,
            "rms_error": np.sqrt(ise / trace.dt / size.size),
            "peak_error": size.max(),
        }

    def scene(self, episode: Episode) -> Scene:
        path = self.robot.tool_poses(episode.trace.configuration)[:, :3, 3]
        wanted = self.robot.tool_poses(self.robot.configuration(self.trajectory.q))[:, :3, 3]
        followed = self.robot.tool_poses(self.robot.configuration(episode.trace.ref))[:, :3, 3]
        error = np.linalg.norm(followed - path, axis=1)
        return Scene(path, wanted, 1000 * error, "tool error", "mm")

    def step_response(self, size: float | None = None) -> Task:
        """Every joint steps at once by `size`, from the trajectory's start, towards more room."""
        if size is not None:
            require_positive(step=size)
        start, joints = self.trajectory.q[0], self.robot.driven
        up, down = [j.upper for j in joints] - start, start - [j.lower for j in joints]
        sizes = np.minimum([size or _STEP_SIZE[j.unit] for j in joints], np.maximum(up, down) / 2)
        t = sample_times(max(_STEP_DURATION, self.trajectory.t[-1] if size else 0), self.timestep)
        q = start + np.outer(t > 0, np.where(up >= down, sizes, -sizes))
        step = Trajectory(t, q, np.zeros_like(q), np.zeros_like(q))
        task = StepResponse.like(self, step, self.own_cost if size else None)
        task.shaping = self.shaping
        return task

    @classmethod
    def like(cls, task: Task, trajectory: Trajectory, cost: CostFunction | None = None) -> Self:
        """The loop of another task, settled at the start of a `trajectory` of its own."""
        tracking = cls(
            task.robot,
            trajectory,
            task.controller,
            feedforward=task.feedforward,
            imperfections=task.imperfections,
            cost=cost,
        )
        tracking.poses = task.poses  # so that the controller is told the same Setup
        tracking.blocks, tracking.starts_settled = task.blocks, True
        return tracking


class StepResponse(Tracking):
    """Tracking of a reference that jumps once, after its first row."""

    units = Tracking.units | STEP_UNITS
    may_be_split = False

    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        ise, metrics = super().score(trace, params)
        return ise, step_metrics(trace.q[1:], trace.ref[0], trace.ref[-1], trace.dt) | metrics


def step_response(task: Task, size: float | None = None) -> Task:
    """The same loop answering a step, where that has a meaning."""
    if not isinstance(task, Tracking):
        raise WorkbenchError(
            f"A {type(task).__name__} task has no step response: its parameters are not gains."
        )
    if not is_arm(task):
        raise WorkbenchError(
            f"{type(task).__name__} changes the plant, so it has no step response."
        )
    return task.step_response(size)


def _check(robot: Robot, trajectory: Trajectory) -> None:
    if trajectory.q.shape != (len(trajectory.t), len(robot.driven)):
        raise WorkbenchError(
            f"The trajectory's shape is {trajectory.q.shape}. It needs a row for each time and a "
            f"column for each of {', '.join(joint.name for joint in robot.driven)}."
        )
    for joint, q in zip(robot.driven, trajectory.q.T, strict=True):
        inside = np.isfinite(q) & (q >= joint.lower - 1e-9) & (q <= joint.upper + 1e-9)
        if not inside.all():
            k = inside.argmin()
            raise WorkbenchError(
                f"At {trajectory.t[k]:g} s the trajectory takes {joint.name} to {q[k]:g} "
                f"{joint.unit}, outside its range of {joint.lower:g} to {joint.upper:g}."
            )
