"""What a task is: a reference for the closed loop to follow, a score and pictures."""

import copy
import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import POSITION
from workbench.charts import Chart
from workbench.control.controller import Controller, Envelope, checked_controller
from workbench.control.law import Law
from workbench.errors import WorkbenchError, listed, require_positive, warn
from workbench.motion.trajectory import Trajectory
from workbench.parameters import Parameter, Params
from workbench.robot.actuation.rotors import with_estimated_rotors
from workbench.robot.model import Robot
from workbench.sim.arm import Arm
from workbench.sim.blocks import parameters_of
from workbench.sim.blocks.loop import LoopBlock
from workbench.sim.conditions import Conditions, as_ranges
from workbench.sim.mechanism import Mechanism
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.metrics import SHARED_UNITS, CostFunction
from workbench.tasks.pictures import Scene, joint_chart, passive_charts
from workbench.tasks.running.loop import setup_for
from workbench.tasks.running.released import ReleasedMethods
from workbench.tasks.servos import controller_for


class Shaping(ABC):
    """Something that changes a task's reference, and has parameters of its own."""

    @abstractmethod
    def parameters(self, others: Params) -> list[Parameter]:
        """With defaults that suit these values of the task's other parameters."""

    @abstractmethod
    def limits(self, start: Params) -> dict[str, float]:
        """Upper limits on its metrics, which a tuning from `start` must keep to."""

    @abstractmethod
    def shaped(
        self, parts: Iterator[Array], params: Params
    ) -> Iterator[tuple[Array, dict[str, float]]]:
        """Each part of the reference as it is followed, with metrics of the change."""

    @abstractmethod
    def charts(self, episode: Episode) -> list[Chart]: ...

    @abstractmethod
    def in_words(self, params: Params) -> str: ...


class Task(ReleasedMethods, ABC):
    """A robot, a controller and something to do.

    `imperfections` describes the real machine, for robust tuning and checking: a value or a
    (low, high) range for each. `cost(trace, metrics)` replaces the task's own cost; it returns a
    number, or named terms that are summed and reported.
    """

    #: Every metric that a finished episode has, with its unit.
    units: ClassVar[dict[str, str]] = SHARED_UNITS
    #: What the task's own cost is, and its unit.
    cost_name: ClassVar[str]
    cost_unit: ClassVar[str]
    #: The effort that the model adds to the feedback: "none", "gravity" or "dynamics".
    feedforward = "none"
    #: Whether `plant` gives an Arm. Margins, compiled episodes and tests at rest need one.
    has_fixed_base: ClassVar[bool] = True
    #: Whether its cost is the sum of the metrics `ise.J`, one for each joint.
    costs_each_joint: ClassVar[bool] = False
    #: Whether an episode starts with the loop already holding its load, rather than switched on.
    starts_settled = False
    #: The blocks that are added to its loop, such as filters.
    blocks: tuple[type[LoopBlock], ...] = ()
    shaping: Shaping | None = None
    #: What it follows, if that is the same for all parameters.
    trajectory: Trajectory | None = None
    #: A part of a long task, on which candidates are compared in its place.
    excerpt: "Task | None" = None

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
        if not self.has_fixed_base:
            _warn_of_rigid_gears(robot)
        self.robot, self.timestep = robot, timestep
        self.controller = controller_for(robot, checked_controller(controller))
        self.imperfections = as_ranges(imperfections or {})
        #: (any, driven): positions that the task passes through, for which gains are designed.
        self.poses = np.array(poses[:: math.ceil(len(poses) / 50)], float)
        self.own_cost, self._parameters = cost, parameters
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
        charts = [
            joint_chart(self.robot, episode.trace),
            *passive_charts(self.robot, episode.trace),
        ]
        if self.shaping:
            charts += self.shaping.charts(episode)
        if isinstance(self.controller, Law):
            charts += self.controller.charts(episode.params)
        return charts

    def description(self) -> list[str]:
        """Lines that tell the user what the task has found out for itself."""
        lines = []
        if self.has_fixed_base and self.imperfections.get("payload", (0, 0))[1]:
            lines.append(f"The tool, which carries the payload, is the link {self.robot.tool}.")
        if gains := [(joint.name, *joint.gains) for joint in self.robot.driven if joint.gains]:
            listing = listed(f"{name} {kp:g} and {kd:.4g}" for name, kp, kd in gains)
            lines.append(
                f"The file's actuators have kp and kd: {listing}. To run or check those, name the "
                "file again after --params."
            )
        return lines

    @property
    def for_search(self) -> "Task":
        return self.excerpt or self

    def with_blocks(self, blocks: Sequence[type[LoopBlock]]) -> Self:
        """A copy that has these blocks in its loop too."""
        if blocks and self.robot.has_servos:
            raise WorkbenchError("A position servo's loop is its own, so no filter can be added.")
        task = copy.copy(self)
        task.blocks = *self.blocks, *blocks
        task.excerpt = self.excerpt and self.excerpt.with_blocks(blocks)
        return task

    def with_estimated_rotors(self) -> Self:
        """A copy whose robot has a range for each rotor that it lacks. The reference stays."""
        task = copy.copy(self)
        task.robot = with_estimated_rotors(self.robot, floating_base=not self.has_fixed_base)
        task.excerpt = self.excerpt and self.excerpt.with_estimated_rotors()
        return task

    def parameters(
        self, conditions: Conditions, envelope: Envelope | None = None
    ) -> list[Parameter]:
        """What there is to tune, with defaults that suit these conditions, and any `envelope`."""
        setup = dataclasses.replace(setup_for(self, conditions), envelope=envelope)
        of_blocks = parameters_of(self.blocks, setup)
        parameters = [*self._parameters, *self.controller.parameters(setup), *of_blocks]
        if self.shaping:
            parameters += self.shaping.parameters({each.name: each.default for each in parameters})
        return parameters

    def plant(self, reference: Array, conditions: Conditions) -> Mechanism:
        """The mechanism that the loop moves, at rest at the reference's start."""
        return Arm(self.robot, reference[0, POSITION], len(reference), self.timestep, conditions)

    def running_cost(self, error: Array) -> float:
        """What some steps' errors add to the cost, for a task whose cost only grows."""
        return -math.inf

    @property
    def cost_label(self) -> str:
        return "cost" if self.own_cost else f"{self.cost_name} ({self.cost_unit})"

    def unit_of(self, metric: str) -> str:
        """The unit of a metric such as `ise` or `ise.joint1`."""
        kind, _, joint_name = metric.partition(".")
        unit = "rad" if kind == "passive_travel" else self.units.get(kind, "")
        joints = [joint for joint in self.robot.moving if joint.name == joint_name]
        slides = all(joint.kind == "prismatic" for joint in joints or self.robot.driven)
        return unit.replace("rad", "m") if slides else unit


def _warn_of_rigid_gears(robot: Robot) -> None:
    if joints := [joint.name for joint in robot.driven if joint.has_gear or joint.has_stiction]:
        warn(
            "Elastic gears, backlash and stiction are simulated only on a fixed base. So those of "
            f"{listed(joints)} are left out: this robot's joints are rigid, with Coulomb friction."
        )
