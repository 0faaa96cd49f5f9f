"""A fixed-base robot under torque control."""

import functools
import struct

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.block import signals_for
from workbench.jit import bound
from workbench.robot.dynamics import equations_along
from workbench.robot.model import Joint, Robot
from workbench.robot.nominal import coupling, state_positions
from workbench.robot.tree import rigid_bodies
from workbench.sim.conditions import Conditions
from workbench.sim.drives import POSITION, TABLE_ROWS, TORQUE, VELOCITY, drive_step, make_drives
from workbench.sim.mechanism import Motion, Observation
from workbench.sim.world import World, pybullet

_TORQUES = pybullet.TORQUE_CONTROL
_SAGS = 20  # rounds, since a link that sags changes the load that it sags under


class ArmState:
    """The arrays that `drive_step` works on, for either engine. It starts at rest at `start`.

    Of an episode's `steps`, it remembers those since the last `forget`, and has `room` for so many.
    """

    def __init__(
        self,
        robot: Robot,
        start: Array,
        steps: int,
        timestep: float,
        conditions: Conditions,
        room: int | None = None,
    ) -> None:
        self._robot = robot = conditions.applied_to(robot)
        self._bodies = rigid_bodies(robot, conditions.mass_scale, conditions.payload)
        self._drives = drives = _drives(robot, conditions.friction_scale, timestep)
        n, self._driven = len(self._bodies), len(robot.driven)
        self._passive = slice(self._driven, len(drives))
        self._table = table = np.zeros((TABLE_ROWS, n))
        table[POSITION] = state_positions(robot, start)
        self.q, self.qd = table[POSITION, : self._driven], table[VELOCITY, : self._driven]

        self._has_gears = bool(drives["loose_rotor"].any())
        twists = self._driven if self._has_gears else 0
        self._log = np.zeros((room or steps, 2 * n + self._driven + twists + 3))
        self._pushes, self._steps = conditions.pushes(steps, timestep), 0
        self.forget()
        #: The arguments of `drive_step`, but for the step and the signals.
        self._arguments = (
            self._bodies.copy(),
            drives.copy(),
            table,
            np.zeros((2, n, n)),
            self._log,
            float(timestep),
        )

    def forget(self) -> None:
        """Make room for more steps. It overwrites what `motion` gave."""
        self._pushes, self._steps = self._pushes[self._steps :], 0
        coming = self._pushes[: len(self._log)]
        self._log[: len(coming), -3:] = coming

    def holding_effort(self) -> Array:
        """What each motor must give to hold the present pose, as far as it can."""
        q, drives = self._table[None, POSITION], self._drives
        weight = equations_along(self._bodies.copy(), q, np.zeros_like(q))[1][0]
        load = weight @ coupling(self._robot) + drives["stiffness"] * q[0, : len(drives)]
        return load.clip(-drives["effort"], drives["effort"])[: self._driven]

    def wind_up(self) -> Array:
        """Twist each gear by its load, and return the twists. Each encoder's side stays put."""
        joints, start, twist = self._robot.driven, self.q.copy(), np.zeros(self._driven)
        lower, upper = (self._drives[stop][: self._driven] for stop in ("lower", "upper"))
        for _ in range(_SAGS if self._has_gears else 0):
            twist = np.array(list(map(Joint.twist_under, joints, self.holding_effort())))
            self._place((start - twist * [j.reads_motor for j in joints]).clip(lower, upper))
        return twist

    def _place(self, q: Array) -> None:
        self._table[POSITION] = state_positions(self._robot, q)

    def observe(self) -> Observation:
        q, qd = self._table[[POSITION, VELOCITY], self._passive]
        return Observation(q, qd)

    def positions(self, first: int) -> Array:
        return self._log[first : self._steps, : self._driven]

    def motion(self) -> Motion:
        log, n, driven = self._log[: self._steps], len(self._bodies), self._driven
        q, qd = log[:, :n], log[:, n : 2 * n]
        effort, twist = log[:, 2 * n : 2 * n + driven], log[:, 2 * n + driven : -3]
        return Motion(
            q=q[:, :driven],
            qd=qd[:, :driven],
            u=effort,
            configuration=q.take(self._bodies["slot"], axis=1),
            passive_q=q[:, self._passive],
            passive_qd=qd[:, self._passive],
            q_motor=q[:, :driven] + twist if self._has_gears else None,
        )


class Arm(ArmState):
    """A Mechanism in PyBullet."""

    def __init__(
        self,
        robot: Robot,
        start: Array,
        steps: int,
        timestep: float,
        conditions: Conditions,
        room: int | None = None,
    ) -> None:
        super().__init__(robot, start, steps, timestep, conditions, room)
        world, table, n = World.of_this_thread(), self._table, len(self._bodies)
        self.client, self.body = world.client, world.hold_only(self._bodies, timestep)
        self.joints = self._bodies["slot"].argsort().tolist()  # PyBullet's, in the state's order
        self._place(start)
        self._torque, self._zeros = table[TORQUE], [0.0] * n
        # The quickest way from PyBullet's tuples into the table's first two rows.
        self._write_state = functools.partial(struct.Struct(f"{2 * n}d").pack_into, table.data, 0)
        self._drive = bound(drive_step, *self._arguments, 0, signals_for(len(self.q)), free=2)

    def step(self, signals: Records) -> bool:
        if not self._drive(self._steps, signals):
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

    def _place(self, q: Array) -> None:
        super()._place(q)
        for joint, position in zip(self.joints, self._table[POSITION], strict=True):
            pybullet.resetJointState(self.body, joint, position, 0.0, physicsClientId=self.client)


# A tuning comes back to the same few plants.
_drives = functools.lru_cache(maxsize=32)(make_drives)
