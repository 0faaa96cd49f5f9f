"""Taking the tool through a list of poses."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.charts import Chart, Line, Panel
from workbench.control.controller import Controller
from workbench.motion.waypoints import through_waypoints
from workbench.parameters import Params
from workbench.robot.model import Robot
from workbench.robot.serial_chain import SerialChain
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.inverse_kinematics import DEFAULT_SOLVER, solve_path
from workbench.tasks.metrics import CostFunction
from workbench.tasks.tracking import Tracking

_LEVER = 0.01  # m for each radian: equation 6 of Mehrafsa, Sokhandan and Karimian (2013)
_SAMPLE_EVERY = 0.01  # s


class PoseTracking(Tracking):
    """The tool passes through `poses`, (points, 4, 4), within `speed` and `acceleration`.

    The inverse kinematics are solved once, by the optimiser `ik` or by "lm", from near the joint
    positions `start`, with `ik_budget` evaluations or `ik_deadline` seconds for a point. The cost
    is the tool's mean distance from where it should be, plus 1 cm for each radian of mean angle.
    """

    units = Tracking.units | {
        "position_error_mean": "m",
        "position_error_max": "m",
        "orientation_error_mean_deg": "°",
        "orientation_error_max_deg": "°",
    }
    cost_name, cost_unit = "pose error", "m"
    may_be_split = costs_each_joint = False

    def __init__(
        self,
        robot: Robot,
        poses: ArrayLike,
        controller: Controller,
        *,
        speed: ArrayLike,
        acceleration: ArrayLike,
        timestep: float = 0.001,
        start: ArrayLike | None = None,
        ik: str = DEFAULT_SOLVER,
        ik_budget: int | None = None,
        ik_deadline: float | None = None,
        feedforward: str = "dynamics",
        imperfections: Mapping[str, Any] | None = None,
        cost: CostFunction | None = None,
    ) -> None:
        q = solve_path(robot, poses, ik, budget=ik_budget, deadline=ik_deadline, start=start).q
        trajectory, arrivals = through_waypoints(
            robot.driven, q, speed=speed, acceleration=acceleration, timestep=timestep
        )
        super().__init__(
            robot,
            trajectory,
            controller,
            feedforward=feedforward,
            imperfections=imperfections,
            cost=cost,
        )
        self._chain = SerialChain.of(robot)
        self._rows = slice(None, None, max(1, round(_SAMPLE_EVERY / timestep)))
        # What the inverse kinematics missed by counts as error too, and is spread between points.
        missed = (np.asarray(poses) - self._tool(q)).reshape(len(q), 16)
        spread = [np.interp(trajectory.t[self._rows], arrivals, entry) for entry in missed.T]
        self._wanted = self._tool(trajectory.q[self._rows]) + np.transpose(spread).reshape(-1, 4, 4)

    def running_cost(self, error: Array) -> float:
        return -np.inf

    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        distance, angle = self._errors(trace)
        return distance.mean() + _LEVER * angle.mean(), {
            "position_error_mean": distance.mean(),
            "position_error_max": distance.max(),
            "orientation_error_mean_deg": np.degrees(angle.mean()),
            "orientation_error_max_deg": np.degrees(angle.max()),
        } | super().score(trace, params)[1]

    def charts(self, episode: Episode) -> list[Chart]:
        t, (distance, angle) = episode.trace.t[self._rows], self._errors(episode.trace)
        panels = [
            Panel("Position", "time (s)", "error (mm)", [Line("error", t, 1000 * distance)]),
            Panel("Orientation", "time (s)", "error (°)", [Line("error", t, np.degrees(angle))]),
        ]
        return [Chart("pose", "The tool's pose error", panels), *super().charts(episode)]

    def _errors(self, trace: Trace) -> tuple[Array, Array]:
        """The tool's distance (m) and angle (rad) from where it should be, at each sample."""
        actual = self._tool(trace.q[self._rows])
        wanted = self._wanted[: len(actual)]
        turns = wanted[:, :3, :3].mT @ actual[:, :3, :3]
        twice_skew = turns - turns.mT
        sine = np.linalg.norm(twice_skew[:, [2, 0, 1], [1, 2, 0]] / 2, axis=1)
        cosine = (turns.trace(axis1=1, axis2=2) - 1) / 2
        return np.linalg.norm((actual - wanted)[:, :3, 3], axis=1), np.arctan2(sine, cosine)

    def _tool(self, q: Array) -> Array:
        poses = np.tile(np.eye(4), (len(q), 1, 1))
        poses[:, :3] = self._chain.poses(
            q[:, [self.robot.driven.index(j) for j in self._chain.joints]]
        )
        return poses
