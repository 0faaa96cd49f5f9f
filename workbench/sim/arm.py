"""A fixed-base robot under torque control."""

import functools
import struct

import numpy as np

from workbench.arrays import Array
from workbench.jit import bound
from workbench.robot.model import Robot
from workbench.robot.nominal import state_positions
from workbench.robot.tree import Records, rigid_bodies
from workbench.sim.conditions import Conditions
from workbench.sim.drives import POSITION, TABLE_ROWS, TORQUE, VELOCITY, drive_step, make_drives
from workbench.sim.plant import Motion
from workbench.sim.world import World, pybullet

_TORQUES = pybullet.TORQUE_CONTROL


class Arm:
    """A Plant whose command is each driven joint's effort. It starts at rest at `start`."""

    def __init__(
        self, robot: Robot, start: Array, steps: int, timestep: float, conditions: Conditions
    ) -> None:
        bodies, drives = _hardware(
            robot, timestep, conditions.mass_scale, conditions.payload, conditions.friction_scale
        )
        n, self._driven = len(bodies), len(robot.driven)
        world = World.of_this_thread()
        self.client, self.body = world.client, world.hold_only(bodies, timestep)
        self.joints = bodies["slot"].argsort().tolist()  # PyBullet's, in the order of the state

        table = np.zeros((TABLE_ROWS, n))
        table[POSITION] = state_positions(robot, start)
        for joint, position in zip(self.joints, table[POSITION], strict=True):
            pybullet.resetJointState(self.body, joint, position, 0.0, physicsClientId=self.client)
        self.q, self.qd = table[POSITION, : self._driven], table[VELOCITY, : self._driven]
        self._torque, self._zeros = table[TORQUE], [0.0] * n
        # The quickest way from PyBullet's tuples into the table's first two rows.
        self._write_state = functools.partial(struct.Struct(f"{2 * n}d").pack_into, table.data, 0)

        self._log = np.zeros((steps, 2 * n + self._driven + 3))
        self._log[:, -3:] = conditions.pushes(steps, timestep)
        self._slots, self._steps = bodies["slot"], 0
        state = bodies.copy(), drives.copy(), table, np.zeros((2, n, n)), self._log
        self._drive = bound(drive_step, *state, float(timestep), 0, self.q, free=2)

    def step(self, command: Array) -> bool:
        if not self._drive(self._steps, command):
            return False
        body, joints, client, unused = self.body, self.joints, self.client, self._zeros
        pybullet.setJointMotorControlArray(  # by position, since keywords take a microsecond more
            body, joints, _TORQUES, unused, unused, self._torque.tolist(), unused, unused, client
        )
        pybullet.stepSimulation(client)
        columns = zip(*pybullet.getJointStates(body, joints, client))  # noqa: B905 (slower)
        self._write_state(*next(columns), *next(columns))
        self._steps += 1
        return True

    def positions(self, first: int) -> Array:
        return self._log[first : self._steps, : self._driven]

    def motion(self) -> Motion:
        log, n, driven = self._log[: self._steps], len(self.joints), self._driven
        return Motion(
            q=log[:, :driven],
            qd=log[:, n : n + driven],
            u=log[:, 2 * n : 2 * n + driven],
            configuration=log[:, self._slots],
        )


@functools.lru_cache(maxsize=32)  # a tuning comes back to the same few machines
def _hardware(
    robot: Robot, timestep: float, mass_scale: float, payload: float, friction_scale: float
) -> tuple[Records, Records]:
    return rigid_bodies(robot, mass_scale, payload), make_drives(robot, timestep, friction_scale)
