"""What a controller is, and what it is told about its job."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.parameters import Parameter, Params
from workbench.robot.model import Robot
from workbench.robot.nominal import felt_inertia, reflected

# 1/ω in control periods and in lags. The crossover is near 2ω, so a lag costs at most 33° of
# phase margin, and the periods leave room for a few more of delay that nobody has declared.
_PERIODS, _LAGS = 10.0, 3.5
_FAST = {"rad": 10.0, "m": 1.0}  # rad/s or m/s, for a joint whose own limit is higher


@dataclass(frozen=True, eq=False)
class Envelope:
    """What each driven joint may meet over the workspace, on the real machine."""

    light: Array  # the least inertia that it feels, while the others are free
    heavy: Array  # the most inertia that it carries
    tipping: Array  # the steepest slope, in N·m/rad, with which gravity pushes it from a pose
    load: Array  # the most effort of gravity that the feedforward leaves to the feedback
    boldness: Array | float = 1.0  # a factor on the design's kd, where the margins allow one


@dataclass(frozen=True, eq=False)
class Setup:
    """The nominal robot and its control loop. Arrays have a place for each driven joint."""

    robot: Robot
    dt: float  # s between calls of `step`
    poses: Array  # (any, driven): positions that the task passes through
    lag: float = 0.0  # s of delay and filtering that default gains should allow for
    envelope: Envelope | None = None  # if default gains are to suit all of it, beyond the task
    timestep: float | None = None  # s, of the physics, if that is not `dt`

    @property
    def joints(self) -> list[str]:
        return [joint.name for joint in self.robot.driven]

    @property
    def effort_limit(self) -> Array:
        return np.array([joint.effort for joint in self.robot.driven])

    @cached_property
    def damping(self) -> Array:
        return reflected(self.robot, "damping", 2)[: len(self.joints)]

    @cached_property
    def inertia(self) -> Array:
        """The least inertia that each joint feels in the task, while the others are free.

        Gains scaled to it stay stable on a light wrist at the end of a heavy arm.
        """
        return felt_inertia(self.robot, self.poses).min(axis=0)[: len(self.joints)]

    @property
    def natural_frequency(self) -> Array:
        """The ω (rad/s) at which each joint's poles can be put, as fast as the lags allow."""
        lags = self.lag + np.array([joint.lag for joint in self.robot.driven])
        return 1 / (_PERIODS * self.dt + _LAGS * lags)

    @cached_property
    def friction_damping(self) -> Array:
        """What Coulomb friction adds to the damping of a joint so light that friction rules it.

        Below a speed v, a friction F damps at least as well as a viscous F / v. Only the part
        beyond what inertia resists at the `natural_frequency` counts, so for most joints this is 0.
        """
        forwards = reflected(self.robot, "friction", 1)
        backwards = reflected(self.robot, "reverse_friction", 1)
        friction = np.minimum(forwards, backwards)[: len(self.joints)]
        speed = [min(joint.speed, _FAST[joint.unit]) for joint in self.robot.driven]
        return np.maximum(0.0, friction / speed - self.inertia * self.natural_frequency)

    def each_joint(self, params: Params, name: str) -> Array:
        """The values of the parameters `name.J`, for each driven joint J."""
        return np.array([params[f"{name}.{joint}"] for joint in self.joints])


class Controller(Protocol):
    """Any object with these three methods. Each episode gets its own copy."""

    def parameters(self, setup: Setup) -> Sequence[Parameter]:
        """What there is to tune."""

    def reset(self, params: Params, setup: Setup) -> None:
        """Prepare for an episode with these values."""

    def step(self, t: float, q: Array, qd: Array, ref: Array) -> Array:
        """The command for each driven joint, from its measured position and velocity.

        `ref` is (4, driven): the reference's position, velocity and acceleration, and the
        task's feedforward effort.
        """


def checked_controller(controller: Controller) -> Controller:
    """`controller`, or an instance of it if it is a class, once it has the three methods."""
    instance = controller() if isinstance(controller, type) else controller
    for method in ("parameters", "reset", "step"):
        if not callable(getattr(instance, method, None)):
            raise WorkbenchError(
                f"The controller {instance!r} has no method `{method}`. It needs "
                "parameters(setup), reset(params, setup) and step(t, q, qd, ref)."
            )
    return instance
