"""Drawing a path with a two-axis table, exactly and quickly, after Oh and Hori."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.charts import Chart, Line, Panel
from workbench.control.controller import Controller
from workbench.errors import WorkbenchError, require_non_negative, require_positive
from workbench.motion.excerpt import excerpt_to_tune_on
from workbench.motion.feed import FeedPlan, plan_feed
from workbench.motion.path import Path
from workbench.motion.placement import placed
from workbench.motion.trajectory import MAX_STEPS
from workbench.parameters import Parameter, Params
from workbench.robot.model import Robot
from workbench.robot.nominal import mass_matrices
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.metrics import CostFunction, ScoredInParts, Scores, combined
from workbench.tasks.pictures import Scene
from workbench.tasks.task import Task

SETTLED = 5e-6  # m from the path's end
_PLANNED = ("corner_speed", "accel_x", "accel_y")
_LEAD_IN, _DWELL = 0.01, 0.3  # s at rest, before the path and after it
_MOST_STEPS = 50_000_000  # 14 hours at 1 kHz
_PERFECT = 1e-7  # m. Adding this to every error keeps the fitness finite.


class Contouring(Task, ScoredInParts):
    """The tool follows `path` at up to `feed` (m/s). The cost is minus the fitness, equation 11:

        fitness = K_err / ∫ contour error dt + K_time / elapsed

    With T the path's time at full feed, K_err is `error_weight`·T and K_time is `time_weight`·T,
    so the weights suit a path of any length. The robot's two driven joints slide along x and y.
    `parameters` are corner_speed, accel_x, accel_y and feedforward_shift, by which the x axis's
    feedforward comes early. The path is turned left by `turn_deg` and scaled by `scale`. If it
    takes longer than an `excerpt` (s) other than 0, a search uses its hardest stretch of that time.
    """

    units = Task.units | {
        "fitness": "",
        "contour_error_max": "m",
        "contour_error_rms": "m",
        "contour_error_integral": "m·s",
        "elapsed": "s",
    }
    cost_name, cost_unit = "minus the fitness", "no unit"

    def __init__(
        self,
        robot: Robot,
        path: Path,
        controller: Controller,
        parameters: Sequence[Parameter],
        *,
        feed: float,
        error_weight: float,
        time_weight: float,
        timestep: float = 0.001,
        imperfections: Mapping[str, Any] | None = None,
        cost: CostFunction | None = None,
        turn_deg: float = 0.0,
        scale: float = 1.0,
        excerpt: float = 0.0,
    ) -> None:
        home = np.zeros((1, len(robot.driven)))
        super().__init__(robot, controller, timestep, home, imperfections, cost, parameters)
        require_positive(feed=feed)
        require_non_negative(error_weight=error_weight, time_weight=time_weight)
        if {*_PLANNED, "feedforward_shift"} - {each.name for each in parameters}:
            raise WorkbenchError(f"Contouring needs {', '.join(_PLANNED)} and feedforward_shift.")
        # Each sliding joint's share in the tool's position, as x + iy; and where that is at home.
        tool = robot.tool_poses(np.eye(len(robot.moving) + 1, len(robot.moving)))[:, :3, 3]
        self._slides, self._home = (tool[:-1] - tool[-1]) @ [1, 1j, 0], tool[-1]
        self.feed = feed
        self._check_table()
        travel = [joint.upper - joint.lower for joint in robot.driven]
        self.path = path = placed(path, travel, turn_deg, scale)
        self._outline = path.outline()
        self._offset = self._work_offset()
        self._mass = mass_matrices(robot, home)[0].diagonal()[:2]
        at_full_feed = np.sum(path.length / np.minimum(path.feed, feed))
        self.k_err, self.k_time = error_weight * at_full_feed, time_weight * at_full_feed
        self._planned: tuple[tuple[float, ...], FeedPlan] | None = None
        self.episode_steps({each.name: each.default for each in parameters})
        if (tune_on := excerpt_to_tune_on(path, feed, excerpt)) is not path:
            self.excerpt = Contouring(
                robot,
                tune_on,
                controller,
                parameters,
                feed=feed,
                error_weight=error_weight,
                time_weight=time_weight,
                timestep=timestep,
                imperfections=imperfections,
                cost=cost,
            )

    def plan(self, params: Params) -> FeedPlan:
        """The last plan is kept, since every part of an episode asks for it."""
        limits, planned = {name: params[name] for name in _PLANNED}, self._planned
        if not planned or planned[0] != tuple(limits.values()):
            planned = tuple(limits.values()), plan_feed(self.path, feed=self.feed, **limits)
            self._planned = planned
        return planned[1]

    def reference(self, params: Params) -> Array:
        return self.reference_part(params, slice(0, self.episode_steps(params)))

    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        tool, nearest = self._contour(trace)
        unsettled = np.flatnonzero(np.abs(tool - self._outline[-1]) > SETTLED).max(initial=0)
        end = max(trace.t[unsettled] + trace.dt, self.plan(params).duration + _LEAD_IN)
        error = np.abs(tool - nearest)[trace.t < end]
        return self._with_fitness(
            {
                "contour_error_max": error.max(),
                "contour_error_rms": np.sqrt(np.mean(error**2)),
                "elapsed": end - _LEAD_IN,
                "contour_error_integral": (error + _PERFECT).sum() * trace.dt,
            }
        )

    def total(self, scores: Scores) -> tuple[float, dict[str, float]]:
        *earlier, (_, last) = scores
        counted = round((last["elapsed"] + _LEAD_IN) / self.timestep) - sum(n for n, _ in earlier)
        rms = combined([*earlier, (counted, last)])["contour_error_rms"]  # without the dwell
        metrics = combined(scores) | {"contour_error_rms": rms}
        del metrics["fitness"]
        return self._with_fitness(metrics)

    def scene(self, episode: Episode) -> Scene:
        tool, nearest = self._contour(episode.trace)
        path, wanted = (
            self._home + np.column_stack([z.real, z.imag, np.zeros(len(z))])
            for z in (tool + self._offset, self._outline + self._offset)
        )
        return Scene(path, wanted, 1e6 * np.abs(tool - nearest), "contour error", "µm")

    def charts(self, episode: Episode) -> list[Chart]:
        t, (tool, nearest) = episode.trace.t, self._contour(episode.trace)
        error, outline = np.abs(tool - nearest), 1000 * self._outline
        room = 0.08 * max(np.ptp(self._outline.real), np.ptp(self._outline.imag))
        times = max(1, int(float(f"{room / error.max(initial=_PERFECT):.0e}")))
        drawn = 1000 * (nearest + times * (tool - nearest))
        path = [
            Line(f"table, error × {times}", drawn.real, drawn.imag),
            Line("path", outline.real, outline.imag, guide=True),
        ]
        feed = [
            Line("table", t[1:], 1000 * np.abs(np.diff(tool)) / episode.trace.dt),
            Line("planned", t, 1000 * self.plan(episode.params).at(t - _LEAD_IN)[1], guide=True),
        ]
        panels = [
            Panel("The path", "x (mm)", "y (mm)", path, to_scale=True),
            Panel("Contour error", "time (s)", "error (µm)", [Line("error", t, 1e6 * error)]),
            Panel("Feed", "time (s)", "speed (mm/s)", feed),
        ]
        return [Chart("contour", "Contour error and feed", panels), *super().charts(episode)]

    def episode_steps(self, params: Params) -> int:
        duration = _LEAD_IN + self.plan(params).duration + _DWELL
        steps, most = round(duration / self.timestep), MAX_STEPS if self.own_cost else _MOST_STEPS
        if not 2 <= steps <= most:
            raise WorkbenchError(
                f"The path's length and feeds make a duration of {duration:.4g} s, which is "
                f"{steps:.3g} steps. An episode has 2 to {most:,}: change the timestep, or follow "
                "a part of the path, as nc-table's settings `start` and `end` do."
            )
        return steps

    def reference_part(self, params: Params, rows: slice) -> Array:
        plan, shift, dt = self.plan(params), params["feedforward_shift"], self.timestep
        t = np.arange(rows.start, rows.stop) * dt - _LEAD_IN
        t = np.concatenate([[t[0] - dt], t, [t[-1] + dt]])
        now, shifted = (plan.at(times)[0] + self._offset for times in (t, t + shift))
        # Differences of exact positions vary smoothly with the shift, unlike sampled ramps.
        steps = np.diff([shifted.real, now.imag])
        velocity, acceleration = steps[:, :-1] / dt, np.diff(steps) / dt**2
        position, force = [now.real[1:-1], now.imag[1:-1]], self._mass[:, None] * acceleration
        return np.array([position, velocity, acceleration, force]).transpose(2, 0, 1).copy()

    def _with_fitness(self, metrics: dict[str, float]) -> tuple[float, dict[str, float]]:
        fitness = self.k_err / metrics["contour_error_integral"] + self.k_time / metrics["elapsed"]
        return -fitness, {"fitness": fitness} | metrics

    def _contour(self, trace: Trace) -> tuple[Array, Array]:
        """Where the tool was, and the nearest point of the path, in the path's coordinates."""
        tool = np.einsum("kj,j->k", trace.configuration, self._slides) - self._offset
        return tool, self.path.nearest(tool, trace.ref[:, 0] + 1j * trace.ref[:, 1] - self._offset)

    def _check_table(self) -> None:
        joints = self.robot.driven
        slides = self._slides[[self.robot.moving.index(joint) for joint in joints]]
        turns = any(joint.kind != "prismatic" for joint in self.robot.moving)
        if turns or len(joints) != 2 or not np.allclose(slides, [1, 1j]):
            raise WorkbenchError("A table has two driven joints, which slide along x and along y.")
        for joint in joints:
            if self.feed > joint.speed:
                raise WorkbenchError(
                    f"feed is above {joint.name}'s top speed of {joint.speed:g} m/s."
                )

    def _work_offset(self) -> complex:
        """It puts the path in the middle of the table's travel."""
        axes = zip(self.robot.driven, (self._outline.real, self._outline.imag), strict=True)
        return complex(*((sum(joint.span) - x.min() - x.max()) / 2 for joint, x in axes))
