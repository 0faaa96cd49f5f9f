"""The whole discrete loop, linearised: its frequency response and its poles.

Both are put together from the linear models of the chain's blocks, around the coupled arm. The
loop is cut where the controller's command leaves for the drive.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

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
from workbench.tasks.running.capabilities import known_law
from workbench.tasks.running.loop import loop_for, setup_for
from workbench.tasks.task import Task
from workbench.verdict.linear.frequencies import about_resonances, evenly
from workbench.verdict.linear.matrices import inverses, sensitivities

COARSE, FINE = 96, 400  # frequencies: for a search, and for a verdict
_BATCH = 250_000  # complex numbers in one response
_GEARED_BATCH = 8  # poses, since each brings the frequencies about its own resonances
_MEASURED = "q_measured", "qd_measured"  # the inputs of the controller's blocks
_OF_DRIVE = "demand", "q", "qd", "twist", "twist_rate", "twist_acceleration"  # and of the drive's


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
        """The diagonal of (I + C·P)⁻¹, complex: (poses, driven, frequencies).

        It is 1 / (1 + L), where L is a joint's loop, cut at its drive, with the others closed.
        """
        on_position, on_velocity = self.controller_response()
        return sensitivities(on_position, on_velocity, *self.arm.response)

    def sensitivity_matrix(self) -> Array:
        """All of (I + C·P)⁻¹, complex: (poses, driven, driven, frequencies)."""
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
    """One plant at some `poses`, ready for any parameters.

    `points` are the frequencies of a response in rad/s, or their number up to the Nyquist one.
    A loop with gears has more than that number, about its resonances.
    """

    def __init__(self, task: Task, plant: Conditions, poses: Array, points: int | Array) -> None:
        self.task, self.plant, self.setup = task, plant, setup_for(task, plant)
        self.poses, self.driven = poses, len(task.robot.driven)
        self.steps_per_update = plant.steps_per_update(task.timestep)
        self.timestep = plant.physics_step(task.timestep)
        friction = plant.friction_scale * self.setup.friction_damping
        self.arm = LinearArm.at(task.robot, self.poses, self.timestep, plant, friction)
        self.mobility = np.linalg.inv(self.arm.mass)
        self._points = points
        self._of_drive = tuple(kind for kind in task.blocks if not kind.stage.is_sampled)
        self._tuned_in_drive = {
            x.name: x.default for x in parameters_of(self._of_drive, self.setup)
        }
        self._arms: dict[tuple[float, ...], list[DrivenArm]] = {}

    @functools.cached_property
    def frequencies(self) -> Array:
        if not isinstance(self._points, int):
            return self._points
        if not len(self.arm.geared):
            return evenly(self.setup.dt, self._points)
        closed = self._driven_arms(self._tuned_in_drive)[-1]
        poles = np.linalg.eigvals([closed.lifted(pose).A for pose in range(len(self.poses))])
        sharp = about_resonances(poles.ravel().astype(complex), self.setup.dt)
        # An antiresonance is no pole, but it narrows the peaks beside it too.
        return np.union1d(evenly(self.setup.dt, max(self._points, 2 * COARSE)), sharp)

    @functools.cached_property
    def z(self) -> Array:
        return np.exp(1j * self.frequencies * self.setup.dt)

    def blocks(self, params: Params) -> list[Block]:
        law = known_law(self.task)
        assert law
        return assemble(loop_for(self.task, params, self.plant), law.block(params, self.setup))

    def models(self, params: Params) -> list[LoopModel]:
        """The highest gain first, and the lowest last."""
        controllers = _choices([block for block in self.blocks(params) if block.stage.is_sampled])
        return [LoopModel(each, arm) for each in controllers for arm in self._driven_arms(params)]

    def forget(self) -> None:
        """Free the responses now. They point back to this loop, so would outlast it a long time."""
        self._arms = {}

    def _driven_arms(self, params: Params) -> list["DrivenArm"]:
        key = tuple(params[name] for name in self._tuned_in_drive)
        if key not in self._arms:
            loop = replace(loop_for(self.task, params, self.plant), added=self._of_drive)
            blocks = [block for block in assemble(loop, None) if not block.stage.is_sampled]
            self._arms = {key: [DrivenArm(self, model) for model in _choices(blocks)]}
        return self._arms[key]


def loops_at(
    task: Task, plant: Conditions, poses: Array, points: int | Array
) -> Iterator[LinearLoop]:
    """The loop at a few of the `poses` at a time, to spare memory."""
    count = points if isinstance(points, int) else len(points)
    size = max(1, _BATCH // (count * len(task.robot.moving) ** 2))
    if isinstance(points, int) and task.robot.has_gears:
        size = min(size, _GEARED_BATCH)
    for first in range(0, len(poses), size):
        loop = LinearLoop(task, plant, poses[first : first + size], points)
        try:
            yield loop
        finally:
            loop.forget()


class DrivenArm:
    """P: the arm under one linear model of its `drive`, as the controller's clock sees it."""

    def __init__(self, loop: LinearLoop, drive: LinearModel) -> None:
        self.loop, self._drive = loop, drive
        self._by_pose: dict[int, StateSpace] = {}
        self._link_mass = loop.arm.link_mass
        self._reads_motor = np.array([joint.reads_motor for joint in loop.task.robot.driven])

    @functools.cached_property
    def response(self) -> tuple[Array, Array]:
        """From the commands to the positions and the velocities: (poses, n, n, frequencies).

        A controller slower than the physics sees the sum of the aliases of each frequency.
        """
        every, dt = self.loop.steps_per_update, self.loop.timestep
        z = np.exp(1j * self.loop.frequencies * dt)
        if every == 1:
            position = self._response_at(z)
            return position, position * ((1 - 1 / z) / dt)
        position = velocity = np.zeros(1)
        for alias in np.outer(np.exp(2j * math.pi * np.arange(every) / every), z):
            hold = sum(alias**-step for step in range(every)) / every
            part = self._response_at(alias) * hold
            position = position + part
            velocity = velocity + part * ((1 - 1 / alias) / dt)
        return position, velocity

    def _response_at(self, z: Array) -> Array:
        """From demands to the positions that the encoders read, at the rate of the physics."""
        arm, n = self.loop.arm, self.loop.driven
        rate = (1 - 1 / z) / self.loop.timestep
        free = range(len(arm.damping))
        rigidity = arm.mass[..., None] * (z * rate**2)
        rigidity += self._stiffness[..., None]
        rigidity[:, free, free] += np.outer(arm.damping, rate)
        by_demand, by_q, by_twist = self._drive_response("effort", z, rate)
        rigidity[:, range(n), range(n)] -= by_q
        if not len(arm.geared):
            return inverses(rigidity)[:, :n, :n] * by_demand

        # Each rotor's equation gives its twist, as compliance · (the drive's effort - rotor · q).
        # Taking that out leaves as many equations as the rigid arm has.
        geared, (rotor, compliance) = arm.geared, np.zeros((2, n, len(z)), complex)
        rotor[geared] = np.outer(arm.rotors, z * rate**2) + np.outer(arm.rotor_damping, rate)
        gear = self._drive_response("gear_effort", z, rate)[-1]
        compliance[geared] = 1 / (rotor + gear - by_twist)[geared]
        kept = (rotor - by_twist) * compliance  # the share of an effort that the rotor keeps
        rigidity[:, range(n), range(n)] -= kept * (rotor - by_q)
        q = inverses(rigidity)[:, :n, :n] * ((1 - kept) * by_demand)
        twist = compliance[:, None] * (
            np.eye(n)[..., None] * by_demand - (rotor - by_q)[:, None] * q
        )
        return q + self._reads_motor[:, None, None] * twist

    def _drive_response(self, output: str, z: Array, rate: Array) -> tuple[Array, Array, Array]:
        """From the demand, and from the link's and the twist's motions: (driven, frequencies)."""
        response = frequency_response(self._drive, _OF_DRIVE, output, self.loop.driven, z)
        demand, q, qd, twist, twist_rate, twist_acceleration = response
        return demand, q + qd * rate, twist + twist_rate * rate + twist_acceleration * z * rate**2

    def lifted(self, pose: int) -> StateSpace:
        if pose not in self._by_pose:
            self._by_pose[pose] = self._lifted(pose)
        return self._by_pose[pose]

    def _lifted(self, pose: int) -> StateSpace:
        """Over one update, from the held commands to the encoders' positions and velocities.

        The arm moves by semi-implicit Euler. The state has the positions of the links and of the
        rotors that have a gear, then their velocities, and then the drive's own.
        """
        arm, dt, n = self.loop.arm, self.loop.timestep, self.loop.driven
        drive, (link, motor) = self._drive_state_space, self._sides
        free, moving = len(arm.damping), link.shape[1]
        size, twist = 2 * moving + len(drive.A), motor - link
        # Each of these is a row of coefficients on the state, the command and the accelerations.
        ends = [moving, 2 * moving, size, size + n]
        x, v, memory, command, a = np.split(np.eye(size + n + moving), ends)
        inputs = np.vstack([command, x[:n], v[:n], twist[:n] @ x, twist[:n] @ v, twist[:n] @ a])
        effort, gear_effort = np.split(drive.C @ memory + drive.D @ inputs, 2)
        net = motor[:n].T @ effort - twist[:n].T @ gear_effort
        net -= motor.T @ (arm.damping[:, None] * motor) @ v
        net[:free] -= self._stiffness[pose] @ x[:free]
        net[:free] -= self._link_mass[pose] @ a[:free]
        net[free:] -= arm.rotors[:, None] * a[free:]
        # With the inertia's efforts the net is 0, which gives the accelerations.
        known, on_accelerations = np.hsplit(net, [size + n])
        solved = np.vstack([np.eye(size + n), np.linalg.solve(-on_accelerations, known)])

        next_v = v + dt * a
        step = np.vstack([x + dt * next_v, next_v, drive.A @ memory + drive.B @ inputs, command])
        update = np.linalg.matrix_power(step @ solved, self.loop.steps_per_update)[:size]
        read = link[:n] + self._reads_motor[:, None] * twist[:n]
        sampled = np.vstack([read @ x, read @ v])[:, :size]
        return StateSpace(update[:, :size], update[:, size:], sampled, np.zeros((2 * n, n)))

    def energies(self, pose: int, mode: Array) -> Array:
        """Each free joint's part in a mode of the closed loop: its link's, and its rotor's."""
        arm, (link, motor) = self.loop.arm, self._sides
        x = mode[: link.shape[1]]
        energies = self._link_mass[pose].diagonal() * np.abs(link @ x) ** 2
        energies[arm.geared] += arm.rotors * np.abs(motor @ x)[arm.geared] ** 2
        return energies

    @functools.cached_property
    def _sides(self) -> tuple[Array, Array]:
        """The matrices that pick each free joint's link, and its motor, from the positions."""
        geared, free = self.loop.arm.geared, len(self.loop.arm.damping)
        places, unit = np.arange(free), np.eye(free + len(geared))
        places[geared] = free + np.arange(len(geared))
        return unit[:free], unit[places]

    @functools.cached_property
    def _stiffness(self) -> Array:
        """A link in an open gap falls only as far as a flank, so gravity's slope is left out."""
        arm = self.loop.arm
        is_held = np.ones(len(arm.damping), bool)
        if len(arm.geared):
            z = np.array([1j])  # any will do
            by_twist = frequency_response(
                self._drive, ["twist"], "gear_effort", self.loop.driven, z
            )
            is_held[arm.geared] = by_twist[0, arm.geared, 0] != 0
        return arm.stiffness * np.outer(is_held, is_held)

    @functools.cached_property
    def _drive_state_space(self) -> StateSpace:
        return state_space(self._drive, _OF_DRIVE, ("effort", "gear_effort"), self.loop.driven)


def _choices(blocks: list[Block]) -> list[LinearModel]:
    """The blocks in turn, for each choice among their models. One that has none is left out."""
    choices = itertools.product(*(block.linear_models() or [[]] for block in blocks))
    return [list(itertools.chain(*models)) for models in choices]
