"""Triangles for the shapes of a robot.

PyBullet shades its own cylinders and spheres coarsely, and reads no STL that is text.
"""

import re
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Shape

_SIDES = 40  # of a circle
_CREASE = np.cos(np.radians(35))  # faces that meet at a sharper angle keep their edge
_MAX_PAIRS = 20_000_000  # of corners that meet; a mesh with more is left faceted
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def triangles_of(shape: Shape) -> Array:
    """(n, 3, 3), anticlockwise from outside, in the link's frame. A mesh must be an STL file."""
    if shape.mesh:
        corners = _read_stl(shape.mesh) * shape.size
        corners = corners[:, ::-1] if np.prod(shape.size) < 0 else corners
    elif shape.kind == "sphere":
        latitude = np.linspace(-np.pi / 2, np.pi / 2, _SIDES // 2 + 1)
        corners = shape.size[0] * _turned(np.cos(latitude), np.sin(latitude), _SIDES)
    else:
        radii, heights = np.array([0.0, 1, 1, 0]), np.array([-0.5, -0.5, 0.5, 0.5])
        if shape.kind == "box":
            corners = _turned(radii / np.sqrt(2), heights, 4) * shape.size
        else:
            corners = _turned(radii * shape.size[0], heights * shape.size[1], _SIDES)
    return without_slivers(corners @ shape.origin[:3, :3].T + shape.origin[:3, 3])


def without_slivers(triangles: Array) -> Array:
    """Those that have an area, and so a normal."""
    area = np.linalg.norm(_face_normals(triangles), axis=1)
    return triangles[area > 1e-12 * area.max(initial=0)]


def corner_normals(triangles: Array) -> Array:
    """A unit normal at each corner, (n, 3, 3): smooth across gentle edges and sharp at creases."""
    from scipy.sparse import csr_array

    weighted = np.repeat(_face_normals(triangles), 3, axis=0)
    flat, corners = _unit(weighted), triangles.reshape(-1, 3)
    rounded = np.round(corners / np.ptp(corners) * 1e6).astype(np.int64)
    _, vertex, meeting = np.unique(rounded, axis=0, return_inverse=True, return_counts=True)
    if np.sum(meeting**2) > _MAX_PAIRS:
        return flat.reshape(-1, 3, 3)
    incidence = csr_array((np.ones(len(flat)), (np.arange(len(flat)), vertex.ravel())))
    pairs = (incidence @ incidence.T).tocoo()
    pairs.data = 1.0 * (np.einsum("ij,ij->i", flat[pairs.row], flat[pairs.col]) > _CREASE)
    return _unit(pairs @ weighted).reshape(-1, 3, 3)


def bisected(triangles: Array, longest: float) -> Array:
    """The same surface with no side over `longest`. Columns after x, y and z are interpolated."""
    done = []
    while len(triangles):
        sides = np.linalg.norm(np.roll(triangles, -1, axis=1)[..., :3] - triangles[..., :3], axis=2)
        long = sides.max(axis=1) > longest
        done.append(triangles[~long])
        order = (sides[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(triangles[long], order[..., None], axis=1).swapaxes(0, 1)
        middle = (a + b) / 2
        triangles = np.concatenate([np.stack([a, middle, c], 1), np.stack([middle, b, c], 1)])
    return np.concatenate(done)


def _turned(radii: Array, heights: Array, sides: int) -> Array:
    """A profile that runs upwards, turned about z."""
    angle = 2 * np.pi * (np.arange(sides + 1) + 0.5) / sides
    x, y = np.outer(radii, np.cos(angle)), np.outer(radii, np.sin(angle))
    grid = np.stack([x, y, np.broadcast_to(heights[:, None], x.shape)], axis=-1)
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def _read_stl(path: Path) -> Array:
    """Raises ValueError if the file is damaged."""
    data = path.read_bytes()
    count = int.from_bytes(data[80:84], "little")  # text here makes a count that cannot fit
    if count and len(data) >= 84 + count * _FACET.itemsize:
        corners = np.frombuffer(data, _FACET, count, offset=84)["corners"]
    else:
        corners = np.array(re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", data, re.I), dtype=float)
    if not corners.size or not np.isfinite(corners).all():
        raise ValueError(f"{path} holds no sound triangles")
    return corners.astype(float).reshape(-1, 3, 3)


def _face_normals(triangles: Array) -> Array:
    """Each as long as twice its triangle's area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
