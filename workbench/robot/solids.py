"""A shape as a solid: its surface, its volume and its inertia, in the frame of its link."""

import math
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.inputs import input_file
from workbench.robot.model import Shape

Solid = tuple[float, Array, Array]  # at unit density: volume, centre, and inertia about it (3, 3)


def triangles(shape: Shape) -> Array:
    """Its surface, (n, 3, 3). Raises ValueError if its mesh cannot be read."""
    return _surface(shape).triangles @ shape.origin[:3, :3].T + shape.origin[:3, 3]


def solid(shape: Shape) -> Solid:
    """Raises ValueError if its mesh cannot be read."""
    volume, centre, inertia = _mesh_solid(shape) if shape.mesh else _primitive_solid(shape)
    turn, offset = shape.origin[:3, :3], shape.origin[:3, 3]
    return volume, turn @ centre + offset, turn @ inertia @ turn.T


def _primitive_solid(shape: Shape) -> Solid:
    size = np.abs(shape.size)
    if shape.kind == "box":
        volume, variances = size.prod(), size**2 / 12
    elif shape.kind == "sphere":
        volume, variances = 4 / 3 * math.pi * size[0] ** 3, np.full(3, size[0] ** 2 / 5)
    else:
        radius, length = size
        volume = math.pi * radius**2 * length
        variances = np.array([radius**2 / 4, radius**2 / 4, length**2 / 12])
    return float(volume), np.zeros(3), volume * np.diag(variances.sum() - variances)


def _mesh_solid(shape: Shape) -> Solid:
    """The volume that a closed mesh holds; for one with gaps, that of its convex hull."""
    mesh = _surface(shape)
    if np.linalg.matrix_rank(mesh.vertices - mesh.vertices.mean(axis=0), rtol=1e-6) < 3:
        return 0.0, np.zeros(3), np.zeros((3, 3))  # a flat decal
    if not (mesh.is_watertight and mesh.is_winding_consistent):
        mesh = mesh.convex_hull
    if mesh.volume < 0:
        mesh.invert()
    return float(mesh.volume), np.array(mesh.center_mass), np.array(mesh.moment_inertia)


def _surface(shape: Shape) -> Any:
    """A `Trimesh` in the shape's own frame, in metres."""
    import trimesh

    if shape.kind == "box":
        return trimesh.creation.box(shape.size)
    if shape.kind == "sphere":
        return trimesh.creation.icosphere(radius=shape.size[0])
    if shape.kind == "cylinder":
        return trimesh.creation.cylinder(radius=shape.size[0], height=shape.size[1])
    assert shape.mesh
    try:
        scene = trimesh.load_scene(input_file(shape.mesh), skip_materials=True, ignore_broken=True)
        metres = trimesh.units.unit_conversion(scene.units, "meters") if scene.units else 1.0
        whole = scene.to_mesh()
        mesh = trimesh.Trimesh(whole.vertices * metres * shape.size, whole.faces)
    except Exception as error:  # each format's reader has errors of its own
        raise ValueError(f"{shape.mesh} cannot be read ({error})") from None
    if not len(mesh.faces):
        raise ValueError(f"{shape.mesh} has no triangles")
    return mesh
