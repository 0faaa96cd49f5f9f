"""The whole discrete loop, linearised: its frequency response and its poles.

Both are put together from the linear models of the chain's blocks, around the coupled arm. The
loop is cut where the controller's command leaves for the drive.
"""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.chain.block import Block
from workbench.chain.equations import (
    Equation,
    LinearModel,
    StateSpace,
    frequency_response,
    state_space,
)
from workbench.parameters import Params
from workbench.sim.blocks import assemble, parameters_of
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.capabilities import known_law
from workbench.tasks.loop import loop_for, setup_for
from workbench.tasks.task import Task
from workbench.verdict.matrices import inverses, sensitivities

_LOWEST = 0.2  # rad/s, or less for a very slow controller
_MEASURED = "q_measured", "qd_measured"  # the inputs of the controller's blocks
_OF_DRIVE = "demand", "q", "qd"  # and of the drive's


@dataclass(frozen=True, eq=False)
class LoopModel:
    """One choice among the blocks' linear models, under one set of parameters."""

    controller: LinearModel  # from the sampled state to the command
    arm: "DrivenArm"

    def times(self, gain: float) -> "LoopModel":
        """With every joint's feedback multiplied by `gain`."""
        return LoopModel([*self.controller, Equation("command", {"command": [gain]})], self.arm)

    def controller_response(self) -> Array:
        """C, from the errors of position and velocity to the commands: (2, driven, frequencies)."""
        loop = self.arm.loop
        return -frequency_response(self.controller, _MEASURED, "command", loop.driven, loop.z)

    def sensitivity(self) -> Array:
        """The diagonal of (I + C·P)⁻¹, complex: (usual poses, driven, frequencies).

        It is 1 / (1 + L), where L is a joint's loop, cut at its drive, with the others closed.
        """
        on_position, on_velocity = self.controller_response()
        return sensitivities(on_position, on_velocity, *self.arm.response)

    def sensitivity_matrix(self) -> Array:
        """All of (I + C·P)⁻¹, complex: (usual poses, driven, driven, frequencies)."""
        on_position, on_velocity = self.controller_response()[:, :, None]
        position, velocity = self.arm.response
        identity = np.eye(self.arm.loop.driven)[..., None]
        return inverses(identity + on_position * position + on_velocity * velocity)

    def closed(self, pose: int) -> Array:
        """The matrix that takes the loop's state from one update to the next.

        The state begins with the free joints' positions.
        """
        arm, law = self.arm.lifted(pose), self._controller_state_space
        return np.block([[arm.A + arm.B @ law.D @ arm.C, arm.B @ law.C], [law.B @ arm.C, law.A]])

    @functools.cached_property
    def _controller_state_space(self) -> StateSpace:
        return state_space(self.controller, _MEASURED, "command", self.arm.loop.driven)


class LinearLoop:
    """One plant, ready for any parameters.

    It has a response at `points` frequencies for the `usual` poses, and poles for those and then
    the `extreme` ones.
    """

    def __init__(
        self, task: Task, plant: Conditions, usual: Array, extreme: Array, points: int
    ) -> None:
        self.task, self.plant, self.setup = task, plant, setup_for(task, plant)
        self.poses, self.usual = np.vstack([usual, extreme]), slice(len(usual))
        self.driven = len(task.robot.driven)
        self.steps_per_update = plant.steps_per_update(task.timestep)
        self.timestep = plant.physics_step(task.timestep)
        friction = plant.friction_scale * self.setup.friction_damping
        self.arm = LinearArm.at(task.robot, self.poses, self.timestep, plant, friction)
        self.mobility = np.linalg.inv(self.arm.mass)
        nyquist = math.pi / self.setup.dt
        #: In rad/s, up to the Nyquist frequency.
        self.frequencies = np.geomspace(min(_LOWEST, nyquist / 3000), nyquist, points)
        self.z = np.exp(1j * self.frequencies * self.setup.dt)
        of_drive = tuple(kind for kind in task.blocks if not kind.stage.is_sampled)
        self._tuned_in_drive = [each.name for each in parameters_of(of_drive, self.setup)]
        self._arms: dict[tuple[float, ...], list[DrivenArm]] = {}

    def blocks(self, params: Params) -> list[Block]:
        law = known_law(self.task)
        assert law
        return assemble(loop_for(self.task, params, self.plant), law.block(params, self.setup))

    def models(self, params: Params) -> list[LoopModel]:
        """The highest gain first, and the lowest last."""
        blocks = self.blocks(params)
        drive = tuple(params[name] for name in self._tuned_in_drive)
        if drive not in self._arms:
            models = _choices([block for block in blocks if not block.stage.is_sampled])
            self._arms = {drive: [DrivenArm(self, model) for model in models]}
        controllers = _choices([block for block in blocks if block.stage.is_sampled])
        return [LoopModel(each, arm) for each in controllers for arm in self._arms[drive]]


class DrivenArm:
    """P: the arm under one linear model of its `drive`, as the controller's clock sees it."""

    def __init__(self, loop: LinearLoop, drive: LinearModel) -> None:
        self.loop, self._drive = loop, drive
        self.lifted = functools.cache(self._lifted)

    @functools.cached_property
    def response(self) -> tuple[Array, Array]:
        """From the commands to the positions and the velocities: (poses, n, n, frequencies).

        A controller slower than the physics sees the sum of the aliases of each frequency.
        """
        every, dt = self.loop.steps_per_update, self.loop.timestep
        position = velocity = np.zeros(1)
        for alias in range(every):
            z = np.exp(1j * (self.loop.frequencies * dt + 2 * math.pi * alias / every))
            hold = sum(z**-step for step in range(every)) / every
            part = self._response_at(z) * hold
            position = position + part
            velocity = velocity + part * ((1 - 1 / z) / dt)
        return np.ascontiguousarray(position), np.ascontiguousarray(velocity)

    def _response_at(self, z: Array) -> Array:
        """From demands to positions, at the rate of the physics."""
        arm, usual, n = self.loop.arm, self.loop.usual, self.loop.driven
        rate = (1 - 1 / z) / self.loop.timestep
        by_demand, by_q, by_qd = frequency_response(self._drive, _OF_DRIVE, "effort", n, z)
        rigidity = arm.mass[usual, ..., None] * (z * rate**2) + arm.stiffness[usual, ..., None]
        rigidity += np.diag(arm.damping)[..., None] * rate
        rigidity[:, range(n), range(n)] -= by_q + by_qd * rate
        return inverses(rigidity)[:, :n, :n] * by_demand

    def _lifted(self, pose: int) -> StateSpace:
        """Over one update, from the held commands to the positions and the velocities.

        The arm moves by semi-implicit Euler. The state is its own, and then the drive's.
        """
        arm, dt, n = self.loop.arm, self.loop.timestep, self.loop.driven
        drive, free = self._drive_state_space, len(arm.damping)
        size = 2 * free + len(drive.A)
        # Each of these is a row of coefficients on the state and then the command.
        q, v, memory, command = np.split(np.eye(size + n), [free, 2 * free, size])
        inputs = np.vstack([command, q[:n], v[:n]])
        effort = -arm.damping[:, None] * v - arm.stiffness[pose] @ q
        effort[:n] += drive.C @ memory + drive.D @ inputs
        next_v = v + dt * self.loop.mobility[pose] @ effort
        step = np.vstack([q + dt * next_v, next_v, drive.A @ memory + drive.B @ inputs, command])
        update = np.linalg.matrix_power(step, self.loop.steps_per_update)[:size]
        sampled = inputs[n:, :size]
        return StateSpace(update[:, :size], update[:, size:], sampled, np.zeros((2 * n, n)))

    @functools.cached_property
    def _drive_state_space(self) -> StateSpace:
        return state_space(self._drive, _OF_DRIVE, "effort", self.loop.driven)


def _choices(blocks: list[Block]) -> list[LinearModel]:
    """The blocks in turn, for each choice among their models. One that has none is left out."""
    choices = itertools.product(*(block.linear_models() or [[]] for block in blocks))
    return [list(itertools.chain(*models)) for models in choices]
