"""A robot's looks as indexed meshes of one colour each, which is how a browser takes them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Shape
from workbench.sim.drawing.meshes import corner_normals, without_slivers
from workbench.view.render.robot_visuals import RobotVisuals, paint_of


@dataclass(frozen=True, eq=False)
class Mesh:
    link: int
    vertices: Array  # (n, 3), in the link's frame
    normals: Array  # (n, 3)
    faces: Array  # (m, 3), rows of `vertices`
    color: tuple[int, ...]  # red, green and blue, to 255
    opacity: float


def meshes_of(visuals: RobotVisuals) -> Iterator[Mesh]:
    for piece, outline in zip(visuals.pieces, visuals.outlines, strict=True):
        fallback = piece.shape.color or paint_of(piece.link)
        if piece.triangles is not None and piece.normals is not None:
            yield _indexed(piece.link, piece.triangles, piece.normals, fallback)
            continue
        for triangles, color in _parts_of_file(piece.shape) or [(_hull(outline), None)]:
            if len(triangles := without_slivers(triangles)):
                yield _indexed(piece.link, triangles, corner_normals(triangles), color or fallback)


def _indexed(link: int, triangles: Array, normals: Array, rgba: tuple[float, ...]) -> Mesh:
    """The browser smooths across shared vertices, so corners share one only if their normals do."""
    corners = np.hstack([triangles.reshape(-1, 3), normals.reshape(-1, 3).round(1)])
    vertices, faces = np.unique(corners.astype(np.float32), axis=0, return_inverse=True)
    color = tuple(round(255 * min(max(each, 0), 1)) for each in rgba[:3])
    return Mesh(link, vertices[:, :3], vertices[:, 3:], faces.reshape(-1, 3), color, rgba[3])


def _parts_of_file(shape: Shape) -> list[tuple[Array, tuple[float, ...] | None]]:
    """An OBJ or DAE file's triangles in the link's frame, by material; none if it is unreadable."""
    import trimesh

    try:
        scene = trimesh.load_scene(shape.mesh, ignore_broken=True)
        metres = trimesh.units.unit_conversion(scene.units, "meters") if scene.units else 1.0
        scene.apply_transform(shape.origin @ np.diag([*np.multiply(shape.size, metres), 1]))
        parts = [part for part in scene.dump() if isinstance(part, trimesh.Trimesh)]
        colors = [_color_of(part) for part in parts]
    except Exception:  # each format's reader has errors of its own
        return []
    if shape.color and len(set(colors)) == 1:  # the URDF's colour goes before a lone material
        colors = [None] * len(parts)
    return [(part.triangles, color) for part, color in zip(parts, colors, strict=True)]


def _color_of(part: Any) -> tuple[float, ...] | None:
    """Its material's colour, or the mean of its texture."""
    material = getattr(part.visual, "material", None)
    if material is None:
        return None
    texture = getattr(material, "image", None) or getattr(material, "baseColorTexture", None)
    rgb = texture.convert("RGB").resize((1, 1)).getpixel((0, 0)) if texture else material.main_color
    return (*(each / 255 for each in map(int, rgb[:3])), 1.0)


def _hull(points: Array) -> Array:
    """Stands in for a file that PyBullet reads and trimesh does not."""
    import trimesh

    return trimesh.convex.convex_hull(points, qhull_options="QJ").triangles
