"""A robot that is fixed to nothing, on a flat floor, under torque control.

PyBullet has no rotors, and the arms' exact remedy fails once a foot touches something. Here a
rotor's inertia is added to its link's, about the joint's axis. The joint then feels all of it, as
it should, and so do the joints before it and the trunk, which should not.
"""

import functools
import math
import struct
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.block import signals_for
from workbench.errors import WorkbenchError
from workbench.jit import bound, step_kernel
from workbench.robot.hulls import Hull, body_poses, outermost
from workbench.robot.model import GRAVITY, Joint, Link, Robot
from workbench.robot.nominal import felt_inertia, state_positions
from workbench.robot.tree import principal_axes, rigid_bodies, state_order
from workbench.sim.conditions import Conditions
from workbench.sim.mechanism import Motion, Observation
from workbench.sim.rotor import governed
from workbench.sim.world import HULL_MARGIN, MAX_SPEED, World, pybullet, quaternion

FALLEN = math.radians(60)  # of tilt

_SAG, _SOLE_DAMPING = 1e-3, 0.01  # m under the whole weight on one point, and s
_EXPLICIT_DAMPING = 0.5  # the most velocity, as a fraction, that explicit damping takes in a step
_CONSTANTS = ("speed", "damping", "stiffness", "inertia", "drag")
_DRIVE = np.dtype([(name, float) for name in _CONSTANTS])
_FINE, _DIVERGED, _TILTED, _GROUNDED = range(4)


class FreeBody:
    """A Mechanism that starts in the pose `start`, level, on the floor and facing `heading` (rad).

    The payload and the pushes act on the trunk, which is all that is fixed to the root link.
    `failure` says so if the trunk falls over or touches the floor.
    """

    def __init__(
        self,
        robot: Robot,
        start: Array,
        steps: int,
        timestep: float,
        conditions: Conditions,
        *,
        hulls: tuple[Hull, ...],
        mu: float,
        heading: float = 0.0,
    ) -> None:
        robot = conditions.applied_to(robot)
        parts = _parts(robot, hulls, timestep, conditions.mass_scale, conditions.payload)
        world = World.of_this_thread()
        world.reset(timestep)
        self.client, self.body = world.client, _build(world, parts, mu * conditions.friction_scale)
        self.joints = parts.links  # PyBullet's, in the order of the state
        self._hulls = hulls
        self.failure: str | None = None
        self._robot, self._timestep, self._centre = robot, timestep, parts.centre

        n, driven = len(self.joints), len(robot.driven)
        self._state = state = np.zeros(2 * n + 7)  # q, qd, and the trunk as PyBullet gives it
        self.q, self.qd = state[:driven], state[n : n + driven]
        self._write_state = functools.partial(
            struct.Struct(f"{len(state)}d").pack_into, state.data, 0
        )
        self._place(world, start, heading, conditions.friction_scale)

        drives = parts.drives.copy()
        drives["damping"] *= conditions.friction_scale
        drives["drag"] *= conditions.friction_scale
        pushes = conditions.pushes(steps, timestep)
        self._pushes = {int(k): pushes[k].tolist() for k in np.flatnonzero(pushes.any(axis=1))}
        self._torque, self._zeros = np.zeros(n), [0.0] * n
        self._log, self._steps = np.zeros((steps, len(state) + driven)), 0
        arguments = drives, parts.belly, state, self._torque, self._log, float(timestep)
        self._drive = bound(_drive, *arguments, 0, signals_for(driven), free=2)

    def step(self, signals: Records) -> bool:
        if trouble := self._drive(self._steps, signals):
            how = {_TILTED: "fell over", _GROUNDED: "put its trunk on the floor"}.get(trouble)
            self.failure = how and f"{how} at {self._steps * self._timestep:.4g} s"
            return False
        body, joints, client, unused = self.body, self.joints, self.client, self._zeros
        torque, mode = self._torque.tolist(), pybullet.TORQUE_CONTROL
        pybullet.setJointMotorControlArray(  # by position, since keywords take a microsecond more
            body, joints, mode, unused, unused, torque, unused, unused, client
        )
        if push := self._pushes.get(self._steps):
            centre = self._state[-7:-4].tolist()
            pybullet.applyExternalForce(body, -1, push, centre, pybullet.WORLD_FRAME, client)
        pybullet.stepSimulation(client)
        self._read_state()
        self._steps += 1
        return True

    def observe(self) -> Observation:
        n, driven = len(self.joints), len(self.q)
        q, qd, trunk = np.split(self._state.copy(), [n, 2 * n])
        pose = self._root_poses(trunk[None])[0]
        linear, angular = pybullet.getBaseVelocity(self.body, self.client)
        linear += np.cross(angular, pose[:3, 3] - trunk[:3])
        return Observation(q[driven:], qd[driven:], pose, np.concatenate([linear, angular]))

    def positions(self, first: int) -> Array:
        return self._log[first : self._steps, : len(self.q)]

    def motion(self) -> Motion:
        n, driven = len(self.joints), len(self.q)
        q, qd, trunk, effort = np.split(self._log[: self._steps], [n, 2 * n, 2 * n + 7], axis=1)
        configuration = q[:, np.argsort(self.joints)]
        base, passive = self._root_poses(trunk), (q[:, driven:], qd[:, driven:])
        return Motion(q[:, :driven], qd[:, :driven], effort, configuration, base, *passive)

    def _place(self, world: World, start: Array, heading: float, friction_scale: float) -> None:
        """Pose the robot, and give its joints their stops and their dry friction."""
        robot, body, client = self._robot, self.body, self.client
        positions = state_positions(robot, start)
        for link, joint, position in zip(self.joints, state_order(robot), positions, strict=True):
            pybullet.resetJointState(body, link, position, 0.0, physicsClientId=client)
            if math.isfinite(joint.lower) or math.isfinite(joint.upper):
                stops = {"jointLowerLimit": joint.lower, "jointUpperLimit": joint.upper}
                world.change(body, link, **stops)
            if friction := friction_scale * (joint.friction + joint.reverse_friction) / 2:
                mode = pybullet.VELOCITY_CONTROL
                pybullet.setJointMotorControl2(
                    body, link, mode, force=friction, physicsClientId=client
                )

        poses = body_poses(robot, robot.configuration(start))
        lowest = min(hull.lowest(poses[hull.body]) for hull in self._hulls)
        cos, sin = math.cos(heading), math.sin(heading)
        root = np.array([[cos, -sin, 0, 0], [sin, cos, 0, 0], [0, 0, 1, -lowest], [0, 0, 0, 1]])
        centre = root @ self._centre
        pybullet.resetBasePositionAndOrientation(
            body, centre[:3, 3], quaternion(centre[:3, :3]), client
        )
        self._read_state()

    def _read_state(self) -> None:
        columns = zip(*pybullet.getJointStates(self.body, self.joints, self.client))  # noqa: B905 (slower)
        place, turn = pybullet.getBasePositionAndOrientation(self.body, self.client)
        self._write_state(*next(columns), *next(columns), *place, *turn)

    def _root_poses(self, trunk: Array) -> Array:
        """(k, 4, 4), from PyBullet's places and quaternions of the centre of mass, (k, 7)."""
        cross = np.cross(np.eye(3), trunk[:, None, 3:6])
        poses = np.tile(np.eye(4), (len(trunk), 1, 1))
        poses[:, :3, :3] += 2 * (trunk[:, 6, None, None] * cross + cross @ cross)
        poses[:, :3, 3] = trunk[:, :3]
        return poses @ np.linalg.inv(self._centre)


@dataclass(frozen=True, eq=False)
class _Parts:
    bodies: Records  # the trunk first. Each ball is a body of its own, welded to its carrier.
    shapes: dict[int, tuple[Array, float]]  # by body: points and a radius
    welded: list[int]
    links: list[int]  # PyBullet's index of each joint of the state
    drives: Records
    centre: Array  # (4, 4): the trunk's centre of mass and principal axes, in the root
    belly: Array  # (1 + n, 4): in that frame, the way up and then the trunk's points and radii


@functools.lru_cache(maxsize=32)  # a tuning comes back to the same few machines
def _parts(
    robot: Robot, hulls: tuple[Hull, ...], timestep: float, mass_scale: float, payload: float
) -> _Parts:
    if mimics := [joint.name for joint in robot.moving if joint.mimic]:
        raise WorkbenchError(f"{mimics[0]} is a mimic joint, which a free body cannot have.")
    floating, shapes = _floating(robot, hulls)
    bodies = rigid_bodies(floating, mass_scale, payload)
    index = {joint.name: i for i, joint in enumerate(floating.moving)}

    joints = state_order(robot)
    drives = np.zeros(len(joints), _DRIVE)
    for name in ("speed", "damping", "stiffness"):
        drives[name] = [getattr(joint, name) for joint in joints]
    drives["drag"] = [(joint.friction - joint.reverse_friction) / 2 for joint in joints]
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    poses = np.linspace(lower, upper, 12)
    drives["inertia"] = felt_inertia(robot, poses).min(axis=0)
    for joint, drive in zip(joints, drives, strict=True):
        # An explicit damper or spring is unstable on a light link, which gets more inertia.
        needed = timestep * (joint.damping + timestep * joint.stiffness) / _EXPLICIT_DAMPING
        excess = max(0.0, needed - drive["inertia"])
        if joint.kind == "revolute":
            added = (joint.rotor_inertia + excess) * np.outer(joint.axis, joint.axis)
            bodies[index[joint.name]]["inertia"] += added
        else:
            bodies[index[joint.name]]["mass"] += excess

    centre = np.eye(4)
    centre[:3, :3], centre[:3, 3] = principal_axes(bodies["inertia"][0])[1], bodies["com"][0]
    belly = [[*centre[2, :3], 0.0]]
    trunk_joints = rigid_bodies(robot)
    hips = Hull(
        "", -1, trunk_joints["offset"][trunk_joints["parent"] < 0]
    )  # a trunk may have no shape
    for hull in (hips, *hulls):
        if hull.body < 0:
            belly += [[*p, hull.radius] for p in (hull.points - centre[:3, 3]) @ centre[:3, :3]]
    own = {joint.name for joint in robot.moving}
    return _Parts(
        bodies,
        {index[name]: shape for name, shape in shapes.items()},
        [i for name, i in index.items() if i and name not in own],
        [index[joint.name] - 1 for joint in joints],
        drives,
        centre,
        np.array(belly),
    )


def _floating(
    robot: Robot, hulls: tuple[Hull, ...]
) -> tuple[Robot, dict[str, tuple[Array, float]]]:
    """The robot with a joint that carries its trunk and one for each ball, and each joint's shape.

    A flat floor feels only the convex hull of a body's shapes, so one hull stands for them all.
    A ball stays a ball, to roll smoothly.
    """
    free = Joint("<free>", "revolute", "<world>", robot.links[0].name, passive=True)
    links, joints, shapes = [Link("<world>")], [], {}
    for link, joint in zip(robot.links, (free, *robot.joints), strict=True):
        links.append(link)
        joints.append(joint)
        if joint.kind == "fixed":
            continue
        body = -1 if joint is free else robot.moving.index(joint)
        own = [hull for hull in hulls if hull.body == body]
        if corners := [hull.points for hull in own if not hull.radius]:
            shapes[joint.name] = outermost(np.concatenate(corners)), 0.0
        for ball in (hull for hull in own if hull.radius):
            name = f"<ball {len(links)}>"
            links.append(Link(name))
            joints.append(Joint(name, "revolute", link.name, name, passive=True))
            shapes[name] = ball.points, ball.radius
    return replace(robot, links=tuple(links), joints=tuple(joints)), shapes


def _build(world: World, parts: _Parts, mu: float) -> int:
    # A rigid contact's give depends on the timestep. A stiff spring's does not.
    floor, stiffness = world.floor(mu), GRAVITY * parts.bodies["mass"].sum() / _SAG
    world.change(floor, -1, contactStiffness=stiffness, contactDamping=_SOLE_DAMPING * stiffness)
    shapes = {i: world.shape(*shape) for i, shape in parts.shapes.items()}
    body = world.build(parts.bodies, shapes, parts.welded, free=True)
    for i in shapes:
        world.change(body, i - 1, lateralFriction=1)
    return body


@step_kernel
def _drive(
    drives: Records,
    belly: Array,
    state: Array,
    torque: Array,
    log: Array,
    dt: float,
    step: int,
    signals: Records,
) -> int:
    """Fill `torque` and a row of the `log` from `state` and `signals`, or name a trouble."""
    n, row = len(drives), log[step]
    for i in range(len(state)):
        row[i] = state[i]
    for i in range(n):
        drive, q, qd = drives[i], state[i], state[n + i]
        if not abs(qd) < MAX_SPEED:
            return _DIVERGED
        effort = 0.0
        if i < len(signals):
            effort, mobility = signals[i].effort, dt / drive["inertia"]
            if not math.isfinite(effort):
                return _DIVERGED
            effort -= governed(effort, qd + mobility * effort, drive["speed"], mobility)
            row[len(state) + i] = effort
        torque[i] = effort - drive["damping"] * qd - drive["stiffness"] * q - drive["drag"]

    height, x, y, z, w = state[-5], state[-4], state[-3], state[-2], state[-1]
    up = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)  # in the trunk's axes
    for i in range(len(belly)):
        above = up[0] * belly[i, 0] + up[1] * belly[i, 1] + up[2] * belly[i, 2]
        if i == 0 and above < math.cos(FALLEN):
            return _TILTED
        if i > 0 and height + above <= belly[i, 3] + HULL_MARGIN:
            return _GROUNDED
    return _FINE
