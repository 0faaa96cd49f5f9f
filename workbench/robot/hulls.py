"""A robot's collision shapes as convex hulls, gathered on the rigid bodies that carry them."""

import functools
import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.cache import cached_array
from workbench.inputs import fingerprint, input_file
from workbench.robot.model import Robot, Shape
from workbench.robot.solids import triangles

_DIRECTIONS = 200  # in which a hull keeps its outermost point. A ball would be out by 2 %.
_MANY_BALLS = 20
_SIDES = 24  # of a cylinder


@dataclass(frozen=True, eq=False)
class Hull:
    """All that lies within `radius` of the convex hull of `points`: a ball, if there is one."""

    link: str
    body: int  # its place in `robot.moving`, or -1 on the root
    points: Array  # (n, 3), in the body's frame
    radius: float = 0.0
    mesh: Shape | None = None  # that it wraps, with its origin in the body's frame

    def lowest(self, pose: Array) -> float:
        """Its least z, with its body at the (4, 4) `pose`."""
        return float((self.points @ pose[2, :3]).min() + pose[2, 3] - self.radius)


@functools.lru_cache(maxsize=8)
def hulls_of(robot: Robot) -> tuple[tuple[Hull, ...], tuple[str, ...]]:
    """A hull for each collision shape, and the names of the shapes that cannot be read."""
    hulls: list[Hull] = []
    unread: list[str] = []
    for link in robot.links:
        body, pose = carrier_of(robot, link.name)
        unread += link.missing_collisions
        for shape in link.collisions:
            try:
                points = _points(shape) @ pose[:3, :3].T + pose[:3, 3]
            except (OSError, ValueError):
                unread.append(str(shape.mesh or f"a {shape.kind} of {link.name}"))
                continue
            radius = shape.size[0] if shape.kind == "sphere" else 0.0
            mesh = replace(shape, origin=pose @ shape.origin) if shape.mesh else None
            hulls.append(Hull(link.name, body, points, radius, mesh))
    return tuple(hulls), tuple(unread)


def carrier_of(robot: Robot, link: str) -> tuple[int, Array]:
    """The body that a link is part of, and the link's (4, 4) pose in it."""
    body, pose = -1, np.eye(4)
    for joint in robot.joints_to(link):
        if joint.kind == "fixed":
            pose = pose @ joint.origin
        else:
            body, pose = robot.moving.index(joint), np.eye(4)
    return body, pose


def body_poses(robot: Robot, configuration: Array) -> Array:
    """Each body's pose in the root, (..., moving + 1, 4, 4). The root's own comes last, at -1."""
    links = [robot.link_index[joint.child] for joint in robot.moving]
    return robot.link_poses(configuration)[..., [*links, 0], :, :]


def outermost(points: Array) -> Array:
    """Those of `points` (n, 3) that stand for their convex hull."""
    # Scaled to a cube, so that a slender link keeps the points of its sides too.
    scaled = points / np.ptp(points, axis=0).clip(1e-9)
    return points[np.unique([(scaled @ direction).argmax() for direction in _directions()])]


def with_few_balls(hulls: Sequence[Hull], kept: Collection[Hull]) -> tuple[Hull, ...]:
    """Where there are many balls, those of each body give way to one hull, but for the `kept`.

    PyBullet needs a link for each ball, and a robot may have only 128.
    """
    balls = [hull for hull in hulls if hull.radius and hull not in kept]
    if len(balls) <= _MANY_BALLS:
        return tuple(hulls)
    wrapped = []
    for body in dict.fromkeys(ball.body for ball in balls):
        own = [ball for ball in balls if ball.body == body]
        points = np.concatenate([ball.points + ball.radius * _directions() for ball in own])
        wrapped.append(Hull(own[0].link, body, outermost(points)))
    return (*(hull for hull in hulls if hull not in balls), *wrapped)


def _directions() -> Array:
    """Unit vectors (n, 3), evenly spread on a Fibonacci lattice."""
    height = np.linspace(-1, 1, _DIRECTIONS)
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(_DIRECTIONS)
    ring = np.sqrt(1 - height**2)
    return np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])


def _points(shape: Shape) -> Array:
    """In the link's frame. Reading a mesh takes a second or so, and is done once."""
    if shape.mesh:
        key = fingerprint(input_file(shape.mesh)), shape.size, shape.origin
        return cached_array("hull", key, lambda: outermost(triangles(shape).reshape(-1, 3)))
    points = np.zeros((1, 3))
    if shape.kind == "box":
        points = np.array(list(itertools.product((-0.5, 0.5), repeat=3))) * shape.size
    elif shape.kind == "cylinder":
        radius, length = shape.size
        rim = radius * np.exp(2j * np.pi * np.arange(_SIDES) / _SIDES)
        points = np.array([(p.real, p.imag, z) for z in (-length / 2, length / 2) for p in rim])
    return points @ shape.origin[:3, :3].T + shape.origin[:3, 3]
