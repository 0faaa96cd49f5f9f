"""From an MJCF file to a Robot, by way of the model that MuJoCo compiles from it."""

import math
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import listed, warn
from workbench.robot.loading.shapes import StandIns
from workbench.robot.mjcf import notes
from workbench.robot.mjcf.actuation import Actuation, Motor, even_limit, is_simple
from workbench.robot.mjcf.compiler import Compiled, compiled, kind_of, pose_of
from workbench.robot.mjcf.document import with_includes
from workbench.robot.mjcf.looks import with_shapes
from workbench.robot.mjcf.unread import Unread, name_of
from workbench.robot.model import MAX_MOVING, Joint, Link, Mimic, Robot, z_onto
from workbench.robot.urdf.markup import Element

_HOMES = ("home", "stand", "standing", "default")  # names of the keyframe to start from
_SPECK_MASS = 1e-3  # kg, more than what stands in for a body's missing meshes


def robot_from(root: Element, path: Path, floating_base: bool) -> tuple[Robot, StandIns]:
    """Its root link is the world, which is also its tool, for the caller to replace."""
    root = with_includes(root, path)
    tree = _Tree(compiled(root, path), floating_base)
    name = root.attributes.get("model", "").strip() or path.name.split(".")[0]
    robot = Robot(name, tuple(tree.links), tuple(tree.joints), "world").holding(())
    if len(robot.moving) > MAX_MOVING:
        raise root.error(f"{len(robot.moving)} joints move, and the limit is {MAX_MOVING}.")
    tree.warn(name)
    return notes.with_notes(robot, root), tree.lacking


class _Tree:
    """Makes a link of each body and of each named site, and one more between a body's joints.

    A link's origin lies on its joint's axis, where a body's need not.
    """

    def __init__(self, source: Compiled, floating_base: bool) -> None:
        self._source, self._model = source, source.model
        self._is_floating = floating_base
        self._unread = Unread()
        self._actuation = Actuation.of(self._model, self._unread)
        self._unread.add_effects(self._model)
        self._home = self._keyframe()
        self._link_names = {name_of(self._model, "body", i) for i in range(self._model.nbody)}
        self._joint_names = {name_of(self._model, "joint", i) for i in range(self._model.njnt)}
        self._free: list[str] = []
        self._unweighed: dict[str, Path] = {}

        self.lacking = StandIns()
        self.joints: list[Joint] = []
        self.links = [Link("world")]
        upright = self._upright()
        if not floating_base:
            self.links = [with_shapes(self.links[0], source, 0, upright, self.lacking)]
        for body in self._robots():
            self._add_body(body, "world", upright)

    def warn(self, name: str) -> None:
        self._unread.warn()
        if self._free and not self._is_floating:
            warn(
                f"{name} has a free joint at {listed(self._free)}, but is bolted down there, and "
                "touches no ground. --set task=walk stands a robot with legs on a floor."
            )
        if self._unweighed:
            warn(
                f"The mass of {listed(self._unweighed)} comes from meshes that are missing, such "
                f"as {next(iter(self._unweighed.values()))}, so it is too small or none. Put them "
                "in place, or give each body an <inertial>."
            )

    def _robots(self) -> list[int]:
        """The world's children that are part of the robot, and not scenery or things to handle."""
        model = self._model
        roots = model.body_rootid[model.jnt_bodyid]
        simple = {roots[joint] for joint in range(model.njnt) if is_simple(model, joint)}
        chosen = sorted({roots[joint] for joint in self._actuation.motors} or simple)
        chosen = chosen[:1] if self._is_floating else chosen
        for body in np.flatnonzero(model.body_parentid == 0)[1:]:
            if body not in chosen and model.body_mocapid[body] < 0:
                self._unread.add("a body apart from the robot", name_of(model, "body", body))
        return [int(body) for body in chosen]

    def _upright(self) -> Array:
        """The (4, 4) pose of MuJoCo's world in ours, whose gravity is along -z."""
        up = -self._model.opt.gravity
        if not up[:2].any() and up[2] >= 0:
            return np.eye(4)
        return z_onto(up / np.linalg.norm(up)).T

    def _keyframe(self) -> Array | None:
        names = [name_of(self._model, "key", i).lower() for i in range(self._model.nkey)]
        homes = [names.index(name) for name in _HOMES if name in names]
        return self._model.key_qpos[homes[0] if homes else 0] if names else None

    def _add_body(self, body: int, parent: str, frame: Array) -> None:
        """`frame` is the (4, 4) pose of the parent body in the link `parent`."""
        model, name = self._model, name_of(self._model, "body", body)
        frame = frame @ pose_of(model.body_pos[body], model.body_quat[body])
        if self._is_floating and parent == "world":
            frame[:3, 3] = 0.0
        joints = self._simple_joints(body)
        if not joints:
            self._add_fixed(parent, name, frame)
            frame = np.eye(4)
        for joint in joints:
            is_last = joint == joints[-1]
            child = name if is_last else self._new_link(f"{name}_{name_of(model, 'joint', joint)}")
            anchor = np.eye(4)
            anchor[:3, 3] = model.jnt_pos[joint]
            self.joints.append(self._joint(joint, parent, child, frame @ anchor))
            if not is_last:
                self.links.append(Link(child, is_connector=True))
            parent, frame = child, np.linalg.inv(anchor)
        self.links.append(
            with_shapes(self._link(body, frame), self._source, body, frame, self.lacking)
        )

        for site in np.flatnonzero(model.site_bodyid == body):
            if model.site(site).name:
                pose = frame @ pose_of(model.site_pos[site], model.site_quat[site])
                self.links.append(Link(self._new_link(model.site(site).name)))
                self._add_fixed(name, self.links[-1].name, pose)
        for child_body in np.flatnonzero(model.body_parentid == body):
            self._add_body(int(child_body), name, frame)

    def _simple_joints(self, body: int) -> list[int]:
        model, simple = self._model, []
        for joint in np.flatnonzero(model.jnt_bodyid == body).tolist():
            kind = kind_of("mjtJoint", model.jnt_type[joint])
            if kind == "free":
                self._free.append(name_of(model, "body", body))
            elif kind == "ball":
                self._unread.add("a ball joint", name_of(model, "joint", joint))
                self._unread.hold(name_of(model, "joint", joint))
            else:
                simple.append(joint)
        return simple

    def _link(self, body: int, frame: Array) -> Link:
        model, name = self._model, name_of(self._model, "body", body)
        mass = float(model.body_mass[body])
        if body in self._source.unweighed and (model.body_weldid[body] or self._is_floating):
            self._unweighed[name] = self._source.unweighed[body]
            if mass < _SPECK_MASS:
                return Link(name)
        pose = frame @ pose_of(model.body_ipos[body], model.body_iquat[body])
        axes = pose[:3, :3]
        return Link(name, mass, pose[:3, 3], axes * model.body_inertia[body] @ axes.T)

    def _joint(self, number: int, parent: str, child: str, origin: Array) -> Joint:
        model, name = self._model, name_of(self._model, "joint", number)
        slides = kind_of("mjtJoint", model.jnt_type[number]) == "slide"
        axis = model.jnt_axis[number].copy()
        joint = Joint(name, "prismatic" if slides else "revolute", parent, child, origin, axis)
        address = model.jnt_qposadr[number]
        # The file draws a joint at its position `ref`, and a Joint's origin is at 0.
        joint = replace(joint, origin=joint.transform(-model.qpos0[address]))
        if number in self._actuation.held:
            origin = joint.transform(np.array(self._actuation.held[number]))
            return Joint(name, "fixed", parent, child, origin)
        if model.jnt_limited[number]:
            lower, upper = model.jnt_range[number].tolist()
            joint = replace(joint, lower=lower, upper=upper)
        if self._home is not None:
            joint = replace(joint, home=float(self._home[address]))
        if coupling := self._actuation.couplings.get(number):
            leader = name_of(model, "joint", coupling.leader)
            joint = replace(joint, mimic=Mimic(leader, coupling.multiplier, coupling.offset))
        return self._with_drive(joint, number)

    def _with_drive(self, joint: Joint, number: int) -> Joint:
        """In a file with no actuators at all, every joint is taken to have a motor."""
        model, motors = self._model, self._actuation.motors
        motor, dof = motors.get(number, Motor(effort=math.inf)), model.jnt_dofadr[number]
        effort = motor.effort
        if model.jnt_actfrclimited[number]:
            low, high = model.jnt_actfrcrange[number]
            effort = min(effort, even_limit(low, high, joint.name, self._unread))
        stiffness = float(model.jnt_stiffness[number])
        if stiffness and model.qpos_spring[model.jnt_qposadr[number]]:
            self._unread.add("a spring whose springref is not 0", joint.name)
            stiffness = 0.0
        rotor = float(model.dof_armature[dof]) + motor.rotor_inertia
        return replace(
            joint,
            effort=effort if math.isfinite(effort) else 0.0,  # to be estimated, as in a URDF
            damping=float(model.dof_damping[dof]) + motor.damping,
            friction=float(model.dof_frictionloss[dof]),
            reverse_friction=float(model.dof_frictionloss[dof]),
            rotor_inertia=rotor,
            rotor_source="file" if rotor else "none",
            stiffness=stiffness,
            lag=motor.lag,
            gains=(motor.kp, max(motor.kd, 0.0)) if motor.kp > 0 else None,
            passive=bool(motors) and number not in motors and not joint.mimic,
        )

    def _add_fixed(self, parent: str, child: str, origin: Array) -> None:
        name = _unused(f"{child}_mount", self._joint_names)
        self._joint_names.add(name)
        self.joints.append(Joint(name, "fixed", parent, child, origin))

    def _new_link(self, wanted: str) -> str:
        name = _unused(wanted, self._link_names)
        self._link_names.add(name)
        return name


def _unused(name: str, taken: Container[str]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name
