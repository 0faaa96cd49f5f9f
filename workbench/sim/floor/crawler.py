"""A robot that lies on the floor, and moves by its servos and the ground's friction alone."""

import functools
import math
import struct
from dataclasses import replace

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.block import signals_for
from workbench.errors import WorkbenchError
from workbench.jit import bound, kernel
from workbench.robot.dynamics import add_tool_load
from workbench.robot.model import GRAVITY, Joint, Link, Robot
from workbench.robot.tree import rigid_bodies, state_order
from workbench.sim.conditions import Conditions
from workbench.sim.floor.ground import Ground, add_friction
from workbench.sim.mechanism import Motion, Observation
from workbench.sim.world import MAX_SPEED, World, pybullet

_POSITION, _VELOCITY, _DELIVERED, _LOAD, _SPEED, _LIMIT = range(6)  # the rows of the table
_TYRE_SAG, _TYRE_DAMPING = 2e-4, 0.01  # m under its load, and s. Soft tyres share out the weight.


class Crawler:
    """A Mechanism whose drives hold a speed. It starts straight, facing `heading` (rad).

    They are PyBullet's velocity motors, which stay exact among contacts, and may use as much effort
    as the chain's motors offer.
    """

    def __init__(
        self,
        robot: Robot,
        ground: Ground,
        heading: float,
        steps: int,
        timestep: float,
        conditions: Conditions,
    ) -> None:
        rolls = ground.model == "wheels"
        self._robot, self._mounted = robot, _mounted(robot, rolls)
        self._mount = self._mounted.joints[: -len(robot.joints)]
        self._bodies = bodies = rigid_bodies(
            self._mounted, conditions.mass_scale, conditions.payload
        )
        self.joints = bodies["slot"].argsort().tolist()  # PyBullet's, in the order of the state
        self._slots = {joint.name: i for i, joint in enumerate(state_order(self._mounted))}
        n, driven = len(bodies), len(robot.driven)

        world, scale = World.of_this_thread(), conditions.friction_scale
        world.reset(timestep)
        self.client = world.client
        self._friction = float(scale * ground.mu_along), float(scale * ground.mu_across)
        if rolls:
            self.body = self._on_wheels(world, *self._friction)
            self._friction = 0.0, 0.0
        else:
            self.body = world.build(bodies)
        self._servos = self.joints[:driven]
        for link, joint in zip(self._servos, robot.driven, strict=True):
            world.change(self.body, link, jointLowerLimit=joint.lower, jointUpperLimit=joint.upper)

        self._table = table = np.zeros((6, n))
        yaw = self._slots["<yaw>"]
        table[_POSITION, yaw] = heading
        pybullet.resetJointState(self.body, self.joints[yaw], heading, physicsClientId=self.client)
        self.q, self.qd = table[_POSITION, :driven], table[_VELOCITY, :driven]
        self._outputs = table[_LOAD], table[_SPEED, :driven], table[_LIMIT, :driven]
        self._write_state = functools.partial(struct.Struct(f"{3 * n}d").pack_into, table.data, 0)
        self._pushes, self._jacobians = conditions.pushes(steps, timestep), np.zeros((n, n, 3))
        self._log, self._timestep, self._steps = np.zeros((steps + 1, 3, n)), timestep, 0
        self._log[0] = table[:3]
        arguments = bodies, table, self._friction, float(timestep), self._jacobians
        self._prepare = bound(_prepare, *arguments, self._pushes[0], signals_for(driven), free=2)

    def step(self, signals: Records) -> bool:
        if not self._prepare(self._pushes[self._steps], signals):
            return False
        body, client, control = self.body, self.client, pybullet.setJointMotorControlArray
        load, speed, limit = self._outputs
        control(
            body, self.joints, pybullet.TORQUE_CONTROL, forces=load.tolist(), physicsClientId=client
        )
        control(
            body,
            self._servos,
            pybullet.VELOCITY_CONTROL,
            targetVelocities=speed.tolist(),
            forces=limit.tolist(),
            physicsClientId=client,
        )
        pybullet.stepSimulation(client)
        q, qd, _, delivered = zip(*pybullet.getJointStates(body, self.joints, client))  # noqa: B905 (slower)
        self._write_state(*q, *qd, *delivered)
        self._steps += 1
        self._log[self._steps] = self._table[:3]
        return True

    def observe(self) -> Observation:
        q, qd = self._table[_POSITION], self._table[_VELOCITY]
        pose, velocity = np.eye(4), np.zeros((2, 3))
        for joint in self._mount:  # the slides come first, so no turn moves the origin
            slot = self._slots[joint.name]
            velocity[int(joint.kind == "revolute")] += pose[:3, :3] @ joint.axis * qd[slot]
            pose = pose @ joint.transform(q[slot])
        passive = [joint for joint in self._robot.moving if joint.passive and not joint.mimic]
        state = np.array([(joint.rest, 0.0) for joint in passive]).reshape(-1, 2)
        for row, joint in zip(state, passive, strict=True):
            if joint.name in self._slots:  # the others are held
                row[:] = q[self._slots[joint.name]], qd[self._slots[joint.name]]
        return Observation(state[:, 0], state[:, 1], pose, velocity.ravel())

    def positions(self, first: int) -> Array:
        return self._log[first : self._steps, _POSITION, : len(self.q)]

    def motion(self) -> Motion:
        driven = len(self.q)
        q, qd, _ = self._log[: self._steps].transpose(1, 0, 2)
        configuration = self._robot.configuration(q[:, :driven])
        for column, joint in enumerate(self._robot.moving):
            if joint.name in self._slots:
                configuration[:, column] = q[:, self._slots[joint.name]]
        turns = (joint.transform(q[:, self._slots[joint.name]]) for joint in self._mount)
        base = functools.reduce(np.matmul, turns)
        effort = self._log[1 : self._steps + 1, _DELIVERED, :driven]
        return Motion(q[:, :driven], qd[:, :driven], effort, configuration, base)

    def _on_wheels(self, world: World, mu_along: float, mu_across: float) -> int:
        """Build the robot on a floor. Wheels touch it as spheres, as cylinders jitter."""
        robot, bodies, client = self._mounted, self._bodies, world.client
        heights = robot.link_poses(np.zeros(len(bodies)))[:, 2, 3]
        passive = {
            i: j for i, j in enumerate(robot.moving) if j.passive and j in self._robot.joints
        }
        radii = {
            i: heights[robot.link_index[j.child]] for i, j in passive.items() if j.upper == math.inf
        }
        if not radii or min(radii.values()) <= 0:
            raise WorkbenchError(
                f"{robot.name} needs wheels for ground=wheels: passive, continuous joints above "
                "the floor, which is z = 0 of its root link."
            )
        world.floor(friction=1)
        tyres = {i: world.shape(np.zeros((1, 3)), radius) for i, radius in radii.items()}
        self.body = world.build(bodies, tyres)

        carriers = bodies["parent"][list(radii)]
        share = bodies["mass"].sum() / bodies["mass"][carriers].sum()
        for i, joint in passive.items():
            if i in radii:
                load = GRAVITY * share * bodies["mass"][bodies["parent"][i]]
                stiffness = load / _TYRE_SAG
                world.change(self.body, i, lateralFriction=mu_across)
                world.change(
                    self.body,
                    i,
                    contactStiffness=stiffness,
                    contactDamping=_TYRE_DAMPING * stiffness,
                )
                mode, force = pybullet.VELOCITY_CONTROL, mu_along * load * radii[i]
            else:
                mode, force = pybullet.POSITION_CONTROL, joint.effort
            pybullet.setJointMotorControl2(self.body, i, mode, 0, 0, force, physicsClientId=client)
        return self.body


@functools.lru_cache(maxsize=4)
def _mounted(robot: Robot, rolls: bool) -> Robot:
    """The robot on massless, passive joints that leave it free in space, or in the plane."""
    x, y, z = np.eye(3)
    freedoms = {"<x>": x, "<y>": y, "<z>": z, "<yaw>": z, "<pitch>": y, "<roll>": x}
    if not rolls:
        freedoms = {name: freedoms[name] for name in ("<x>", "<y>", "<yaw>")}
        robot = robot.holding({joint.name for joint in robot.moving if joint.passive})
    links = [*freedoms, robot.links[0].name]
    joints = [
        Joint(
            name,
            "prismatic" if len(name) == 3 else "revolute",
            name,
            child,
            axis=axis,
            passive=True,
        )
        for (name, axis), child in zip(freedoms.items(), links[1:], strict=True)
    ]
    return replace(
        robot, links=(*map(Link, freedoms), *robot.links), joints=(*joints, *robot.joints)
    )


@kernel
def _prepare(
    bodies: Records,
    table: Array,
    friction: tuple[float, float],
    dt: float,
    jacobians: Array,
    push: Array,
    signals: Records,
) -> bool:
    """Fill the table's last three rows from its state. False on divergence."""
    q, qd = table[_POSITION], table[_VELOCITY]
    for i in range(len(q)):
        table[_LOAD, i] = 0.0
        if not abs(qd[i]) < MAX_SPEED:
            return False
    for i in range(len(signals)):
        table[_SPEED, i], table[_LIMIT, i] = signals[i].speed, abs(signals[i].effort)
    add_friction(bodies, q, qd, friction[0], friction[1], dt, jacobians, table[_LOAD])
    add_tool_load(bodies, push, table[_LOAD])
    return True
