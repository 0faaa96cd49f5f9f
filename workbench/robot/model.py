"""A robot's description: a tree of links and joints, in SI units."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from workbench.arrays import Array
from workbench.robot.drive import Drive

GRAVITY = 9.81  # m/s², along -z
MAX_MOVING = 100  # joints. PyBullet's own limit on a body's joints is 128.


@dataclass(frozen=True, eq=False)
class Shape:
    """Something to draw, or to collide with.

    `size` is a box's three sides, a cylinder's (radius, length) along z, a sphere's (radius,)
    or a mesh's three scale factors. `origin` is the shape's (4, 4) pose in its link.
    """

    kind: Literal["box", "cylinder", "sphere", "mesh"]
    size: tuple[float, ...]
    origin: Array = field(default_factory=lambda: np.eye(4))
    color: tuple[float, float, float, float] | None = None
    mesh: Path | None = None


@dataclass(frozen=True, eq=False)
class Link:
    """A rigid body. `inertia` is (3, 3), about the centre of mass `com`, in the link's axes.

    `shapes` are drawn, and `collisions` touch things. `missing_collisions` names the collision
    shapes that could not be found or read, for whoever needs them to warn of.
    """

    name: str
    mass: float = 0.0
    com: Array = field(default_factory=lambda: np.zeros(3))
    inertia: Array = field(default_factory=lambda: np.zeros((3, 3)))
    shapes: tuple[Shape, ...] = ()
    collisions: tuple[Shape, ...] = ()
    missing_collisions: tuple[str, ...] = ()
    is_connector: bool = False  # it is no part, but stands between two joints of one body


@dataclass(frozen=True)
class Mimic:
    """Position = multiplier · (position of `leader`) + offset. A leader mimics nothing itself."""

    leader: str
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Joint(Drive):
    """A joint, with its drive."""

    name: str
    kind: Literal["revolute", "prismatic", "fixed"]
    parent: str
    child: str
    origin: Array = field(default_factory=lambda: np.eye(4))  # in the parent, at position 0
    axis: Array = field(default_factory=lambda: np.array([1.0, 0.0, 0.0]))  # unit, in the child
    lower: float = -math.inf  # rad
    upper: float = math.inf
    mimic: Mimic | None = None
    passive: bool = False  # moves, but has no motor
    home: float | None = None  # the position that its file would have it start from
    gains: tuple[float, float] | None = None  # kp and kd, of a controller in its file
    held: bool = False  # fixed by choice; in the robot's file it has a motor

    @property
    def unit(self) -> str:
        return "m" if self.kind == "prismatic" else "rad"

    @property
    def effort_unit(self) -> str:
        return "N" if self.kind == "prismatic" else "N·m"

    @property
    def inertia_unit(self) -> str:
        return "kg" if self.kind == "prismatic" else "kg·m²"

    @property
    def rest(self) -> float:
        """The position in its range that is nearest 0."""
        return min(max(0.0, self.lower), self.upper)

    @property
    def span(self) -> tuple[float, float]:
        """Its range; where it lacks a stop, one turn or one metre of it, as near 0 as can be."""
        half = 0.5 if self.kind == "prismatic" else math.pi
        if math.isfinite(self.upper - self.lower):
            return self.lower, self.upper
        middle = min(max(0.0, self.lower + half), self.upper - half)
        return middle - half, middle + half

    def transform(self, position: Array) -> Array:
        """The child's poses in the parent, (..., 4, 4), for positions of any shape."""
        motion = np.tile(np.eye(4), (*np.shape(position), 1, 1))
        position = np.asarray(position)[..., None]
        if self.kind == "prismatic":
            motion[..., :3, 3] = position * self.axis
        elif self.kind == "revolute":
            cross, angle = np.cross(np.eye(3), self.axis), position[..., None]
            motion[..., :3, :3] += np.sin(angle) * cross + (1 - np.cos(angle)) * (cross @ cross)
        return self.origin @ motion


@dataclass(frozen=True, eq=False)
class Robot:
    """Links in depth-first order from the root; joint i carries link i + 1.

    `tool` names the link whose origin is drawn, loaded and pushed as the robot's tip.
    `imperfections` are the (low, high) ranges that its file gives for the real machine.
    """

    name: str
    links: tuple[Link, ...]
    joints: tuple[Joint, ...]
    tool: str
    imperfections: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def moving(self) -> tuple[Joint, ...]:
        """Every joint that is not fixed. A configuration has a position for each."""
        return tuple(joint for joint in self.joints if joint.kind != "fixed")

    @cached_property
    def driven(self) -> tuple[Joint, ...]:
        """The joints that have a motor, and so a controller."""
        return tuple(joint for joint in self.moving if not joint.passive and not joint.mimic)

    @property
    def has_servos(self) -> bool:
        return any(joint.is_servo for joint in self.driven)

    @property
    def has_gears(self) -> bool:
        """Whether some motor can move without its link."""
        return any(joint.has_gear for joint in self.driven)

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.name: i for i, link in enumerate(self.links)}

    def joints_to(self, link: str) -> list[Joint]:
        """The joints that carry a link, fixed ones included, from the root outwards."""
        path = []
        while index := self.link_index[link]:
            path.append(self.joints[index - 1])
            link = path[-1].parent
        return path[::-1]

    def with_joints(self, changed: Iterable[Joint]) -> "Robot":
        """A copy in which these joints take the places of their namesakes."""
        by_name = {joint.name: joint for joint in changed}
        return replace(self, joints=tuple(by_name.get(j.name, j) for j in self.joints))

    def holding(self, names: Collection[str]) -> "Robot":
        """These joints fixed as near 0 as they go, with whatever mimics them or a fixed joint."""
        at = {j.name: 0.0 if j.kind == "fixed" else j.rest for j in self.joints}
        fixed = {*names, *(joint.name for joint in self.joints if joint.kind == "fixed")}
        held = []
        for joint in self.moving:
            mimic = joint.mimic
            if (mimic.leader if mimic else joint.name) in fixed:
                place = mimic.multiplier * at[mimic.leader] + mimic.offset if mimic else joint.rest
                origin = joint.transform(np.array(place))
                still = Joint(joint.name, "fixed", joint.parent, joint.child, origin)
                held.append(replace(still, held=not mimic))
        return self.with_joints(held)

    def configuration(self, q: Array) -> Array:
        """Positions (..., moving) from those of the driven joints; passive ones are nearest 0."""
        q = np.asarray(q, dtype=float)
        given = {joint.name: q[..., i] for i, joint in enumerate(self.driven)}
        for joint in self.moving:
            if joint.name not in given:
                given[joint.name] = np.full(q.shape[:-1], joint.rest)
        for joint in self.moving:
            if mimic := joint.mimic:
                given[joint.name] = mimic.multiplier * given[mimic.leader] + mimic.offset
        return np.stack([given[joint.name] for joint in self.moving], axis=-1)

    def link_poses(self, configuration: Array) -> Array:
        """Every link's pose in the root, (..., links, 4, 4), from positions (..., moving)."""
        positions = iter(np.moveaxis(configuration, -1, 0))
        poses = [np.broadcast_to(np.eye(4), (*configuration.shape[:-1], 4, 4))]
        for joint in self.joints:
            step = joint.origin if joint.kind == "fixed" else joint.transform(next(positions))
            poses.append(poses[self.link_index[joint.parent]] @ step)
        return np.stack(poses, axis=-3)

    def tool_poses(self, configuration: Array) -> Array:
        """The tool's pose in the root, (..., 4, 4), from positions (..., moving)."""
        return self.link_poses(configuration)[..., self.link_index[self.tool], :, :]


def z_onto(axis: Array) -> Array:
    """A (4, 4) rotation that takes z to the unit vector `axis`."""
    x = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    x /= np.linalg.norm(x)
    turn = np.eye(4)
    turn[:3, :3] = np.column_stack([x, np.cross(axis, x), axis])
    return turn
