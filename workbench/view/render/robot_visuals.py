"""A robot's looks, made ready to draw, whatever state its mesh files are in."""

import contextlib
import faulthandler
import itertools
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.errors import warn
from workbench.robot.model import Robot, Shape, z_onto
from workbench.sim.drawing.meshes import corner_normals, triangles_of
from workbench.sim.drawing.visual_bodies import Visual, try_mesh
from workbench.workers.executor import Lost
from workbench.workers.launch import open_executor

_PAINTS = ((0.30, 0.52, 0.78, 1.0), (0.80, 0.82, 0.85, 1.0))
_DIRECTIONS = np.array([d for d in itertools.product((-2, -1, 0, 1, 2), repeat=3) if any(d)])
_PATIENCE = 60.0  # s, for PyBullet to load one file


@dataclass(frozen=True, eq=False)
class RobotVisuals:
    pieces: list[Visual]
    outlines: list[Array]  # for each piece, its outermost points (n, 3) in its link's frame

    @classmethod
    def of(cls, robot: Robot) -> "RobotVisuals":
        shapes = [
            (index, shape)
            for index, link in enumerate(robot.links)
            for shape in link.shapes
            if not shape.color or shape.color[3] > 0
        ]
        visuals, tried = cls([], []), _tried([shape for _, shape in shapes if _is_foreign(shape)])
        unreadable = {}
        for index, shape in shapes:
            if shape in tried:
                visuals._add(Visual(index, shape), tried[shape])
            elif (_is_foreign(shape) or not visuals._carve(index, shape)) and shape.mesh:
                unreadable[index] = shape.mesh
        if unreadable:
            warn(
                f"{len(unreadable)} of the links have meshes that cannot be read, such as "
                f"{next(iter(unreadable.values()))}. Rods stand in; export the meshes again."
            )
        for index in unreadable if visuals.pieces else range(len(robot.links)):
            for shape in _rods(robot, index):
                visuals._carve(index, shape)
        return visuals

    def outline(self, links: Array) -> Array:
        """Points (..., n, 3) that bound the robot when its links are at (..., links, 4, 4)."""
        poses = (links[..., piece.link, :3, :] for piece in self.pieces)
        return np.concatenate(
            [
                points @ pose[..., :3].mT + pose[..., None, :, 3]
                for pose, points in zip(poses, self.outlines, strict=True)
            ],
            axis=-2,
        )

    def _carve(self, link: int, shape: Shape) -> bool:
        """Add a shape as triangles, if it has any."""
        with contextlib.suppress(OSError, ValueError):
            if len(triangles := triangles_of(shape)):
                painted = replace(shape, color=shape.color or paint_of(link))
                piece = Visual(link, painted, triangles, corner_normals(triangles))
                self._add(piece, triangles.reshape(-1, 3))
                return True
        return False

    def _add(self, piece: Visual, points: Array) -> None:
        self.pieces.append(piece)
        self.outlines.append(points[np.unique([(points @ d).argmax() for d in _DIRECTIONS])])


def paint_of(link: int) -> tuple[float, float, float, float]:
    """For a shape that has no colour of its own."""
    return _PAINTS[link % 2]


def _is_foreign(shape: Shape) -> bool:
    return shape.mesh is not None and shape.mesh.suffix.lower() != ".stl"


def _tried(shapes: list[Shape]) -> dict[Shape, Array]:
    """The points of each shape whose file a worker loads and survives."""
    if not shapes:
        return {}
    with open_executor(shapes, workers=1, timeout=_PATIENCE) as executor:
        results = zip(shapes, executor.map(_try, range(len(shapes))), strict=True)
        return {shape: points for shape, points in results if not isinstance(points, Lost)}


def _try(shapes: list[Shape], index: int) -> Array:
    faulthandler.disable()  # a crash here is an answer, and needs no traceback
    return try_mesh(shapes[index])


def _rods(robot: Robot, index: int) -> list[Shape]:
    """A ball at a link's origin, and a rod to each joint that it carries or through its mass."""
    link = robot.links[index]
    spans = [j.origin[:3, 3] for j in robot.joints] + [2 * each.com for each in robot.links]
    radius = 0.07 * float(np.linalg.norm(spans, axis=1).max() or 0.1)
    shapes = [Shape("sphere", (1.3 * radius,))]
    for end in [j.origin[:3, 3] for j in robot.joints if j.parent == link.name] or [2 * link.com]:
        if (length := float(np.linalg.norm(end))) > radius:
            origin = z_onto(end / length)
            origin[:3, 3] = end / 2
            shapes.append(Shape("cylinder", (radius, length), origin))
    return shapes
