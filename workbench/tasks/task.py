"""The closed loop that every task shares. A task adds its reference, its score and its pictures."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import POSITION, Controller, Setup, Trusted
from workbench.control.fuzzy import FuzzyPDI
from workbench.control.mamdani import GRID
from workbench.errors import WorkbenchError, require_positive
from workbench.parameters import Parameter, Params
from workbench.robot.model import Robot
from workbench.sim.arm import Arm
from workbench.sim.conditions import Conditions, as_ranges
from workbench.sim.electronics import ControlLaw, through_electronics
from workbench.sim.plant import Plant
from workbench.tasks.episode import Episode, Hopeless, Trace
from workbench.tasks.evidence import Chart, Panel, Scene, Surface, joint_chart

CostFunction = Callable[[Trace, dict[str, float]], float | Mapping[str, float]]

_STRETCH = 100  # steps between two looks at how an episode is going


class Task(ABC):
    """A robot, a controller and something to do.

    `imperfections` describes the real machine, for robust tuning and checking: a value or a
    (low, high) range for each. `cost(trace, metrics)` replaces the task's own cost; it returns a
    number, or named terms that are summed and reported.
    """

    #: Every metric that a finished episode has, with its unit.
    units: ClassVar[dict[str, str]] = {
        "effort": "of the limit",
        "peak_effort": "of the limit",
        "saturation_time": "s",
        "chatter": "of the limit",
    }
    #: What the task's own cost is, and its unit.
    cost_name: ClassVar[str]
    cost_unit: ClassVar[str]

    def __init__(
        self,
        robot: Robot,
        controller: Controller,
        timestep: float,
        poses: Array,
        imperfections: Mapping[str, Any] | None,
        cost: CostFunction | None,
        parameters: Sequence[Parameter] = (),
    ) -> None:
        require_positive(timestep=timestep)
        self.robot, self.timestep = robot, timestep
        self.controller = controller() if isinstance(controller, type) else controller
        for method in ("parameters", "reset", "step"):
            if not callable(getattr(self.controller, method, None)):
                raise WorkbenchError(
                    f"The controller {self.controller!r} has no method `{method}`. It needs "
                    "parameters(setup), reset(params, setup) and step(t, q, qd, ref)."
                )
        self.imperfections = as_ranges(imperfections or {})
        self._poses = poses[:: math.ceil(len(poses) / 50)]
        self._own_cost, self._parameters = cost, parameters
        #: For each driven joint, the error at which an episode counts as diverged.
        self.lost_at = np.array([1.0 if j.unit == "rad" else 0.25 for j in robot.driven])

    @abstractmethod
    def reference(self, params: Params) -> Array:
        """The controller's `ref` at every step: (steps, 4, driven)."""

    @abstractmethod
    def score(self, trace: Trace, params: Params) -> tuple[float, dict[str, float]]:
        """The cost and the metrics of a finished episode."""

    @abstractmethod
    def scene(self, episode: Episode) -> Scene:
        """What to draw around the robot. The episode may have ended early."""

    def charts(self, episode: Episode) -> list[Chart]:
        """The plots of an episode, the most telling first. It may have ended early."""
        charts = [joint_chart(self.robot, episode.trace)]
        if isinstance(self.controller, FuzzyPDI):
            surface = Surface("f (no unit)", GRID, GRID, self.controller.surface)
            panel = Panel("", "GE·e (no unit)", "GCE·ė (no unit)", surface=surface, to_scale=True)
            charts.append(Chart("surface", "The fuzzy surface", [panel]))
        return charts

    def parameters(self, conditions: Conditions) -> list[Parameter]:
        """What there is to tune, with defaults that suit these conditions."""
        return [*self._parameters, *self.controller.parameters(self.setup(conditions))]

    def plant(self, reference: Array, conditions: Conditions) -> Plant:
        return Arm(self.robot, reference[0, POSITION], len(reference), self.timestep, conditions)

    def running_cost(self, error: Array) -> float:
        """What some steps' errors add to the cost, for a task whose cost only grows."""
        return -math.inf

    def step_response(self, size: float | None = None) -> "Task":
        """The same robot and controller answering a step, where that has a meaning."""
        raise WorkbenchError(
            f"A {type(self).__name__} task has no step response: its parameters are not gains."
        )

    @property
    def cost_label(self) -> str:
        return "cost" if self._own_cost else f"{self.cost_name} ({self.cost_unit})"

    def unit_of(self, metric: str) -> str:
        """The unit of a metric such as `ise` or `ise.joint1`."""
        unit = self.units.get(metric.partition(".")[0], "")
        joints = [j for j in self.robot.driven if j.name == metric.partition(".")[2]]
        slides = all(joint.kind == "prismatic" for joint in joints or self.robot.driven)
        return unit.replace("rad", "m") if slides else unit

    def setup(self, conditions: Conditions) -> Setup:
        dt = self.timestep * conditions.steps_per_update(self.timestep)
        lag = conditions.delay + conditions.velocity_filter * conditions.has_encoder
        return Setup(self.robot, dt, self._poses, lag)

    def run(self, params: Params, conditions: Conditions, cutoff: float = math.inf) -> Episode:
        """One episode. Raises Hopeless as soon as its cost is sure to be above `cutoff`."""
        reference = self.reference(params)
        plant = self.plant(reference, conditions)
        shape = len(reference), len(self.robot.driven)
        law = through_electronics(self._law(params, conditions), conditions, shape, self.timestep)
        t = np.arange(len(reference)) * self.timestep
        failure = self._close_loop(plant, law, t, reference, math.inf if self._own_cost else cutoff)

        motion = plant.motion()
        steps, joints = len(motion.q), tuple(joint.name for joint in self.robot.driven)
        ref = reference[:steps, POSITION]
        trace = Trace(joints, self.timestep, t[:steps], ref=ref, **vars(motion))
        if failure:
            return Episode(dict(params), trace, failure=failure)
        cost, metrics = self.score(trace, params)
        metrics |= _effort_metrics(self.robot, trace)
        if self._own_cost:
            cost, metrics = _own_score(self._own_cost, trace, metrics)
        if not math.isfinite(cost):
            return Episode(dict(params), trace, failure=f"the cost is {cost}")
        return Episode(dict(params), trace, float(cost), {k: float(v) for k, v in metrics.items()})

    def _law(self, params: Params, conditions: Conditions) -> ControlLaw:
        controller = copy.deepcopy(self.controller)
        controller.reset(dict(params), self.setup(conditions))
        return controller.step if isinstance(controller, Trusted) else _guarded(controller.step)

    def _close_loop(
        self, plant: Plant, law: ControlLaw, t: Array, reference: Array, cutoff: float
    ) -> str | None:
        """Step to the reference's end, or return the reason for ending early."""
        q, qd, advance, spent = plant.q, plant.qd, plant.step, 0.0
        for first in range(0, len(t), _STRETCH):
            rows = slice(first, first + _STRETCH)
            for now, ref in zip(t[rows].tolist(), reference[rows], strict=True):
                if not advance(law(now, q, qd, ref)):
                    return f"diverged at {now:.4g} s: an effort or a speed is not finite"
            error = reference[rows, POSITION] - plant.positions(first)
            if (lost := np.abs(error) > self.lost_at).any():
                step, i = np.argwhere(lost)[0]
                joint = self.robot.driven[i]
                return (
                    f"diverged at {t[first + step]:.4g} s: {joint.name} is over "
                    f"{self.lost_at[i]:.3g} {joint.unit} from its reference"
                )
            spent += self.running_cost(error)
            if spent > cutoff and rows.stop < len(t):
                raise Hopeless(spent * len(t) / rows.stop)
        return None


def _guarded(step: ControlLaw) -> ControlLaw:
    """A user's controller gets copies of its inputs, and its output is checked."""

    def guarded(t: float, q: Array, qd: Array, ref: Array) -> Array:
        result = step(t, q.copy(), qd.copy(), ref.copy())
        command = np.array(result, dtype=float, ndmin=1)
        if result is None or command.shape != q.shape:
            raise WorkbenchError(
                f"The controller's step must return {len(q)} numbers, one for each driven joint, "
                f"not {'None' if result is None else f'the shape {command.shape}'}."
            )
        return command

    return guarded


def _effort_metrics(robot: Robot, trace: Trace) -> dict[str, float]:
    share = trace.u / [joint.effort for joint in robot.driven]
    size = np.abs(share)
    return {
        "effort": math.sqrt(np.mean(share**2)),
        "peak_effort": size.max(),
        "saturation_time": np.count_nonzero((size >= 0.999).any(axis=1)) * trace.dt,
        "chatter": np.abs(np.diff(share, axis=0)).mean(),
    }


def _own_score(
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
