"""A compiled model's geoms as shapes to draw, and to collide with."""

from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.robot.loading.shapes import MESH_TYPES, StandIns, capsule
from workbench.robot.mjcf.compiler import Compiled, kind_of, pose_of
from workbench.robot.mjcf.unread import name_of
from workbench.robot.model import Link, Shape, z_onto

_SHOWN = range(3)  # the groups that MuJoCo's viewer starts with
_UNPAINTED = (0.5, 0.5, 0.5, 1.0)


def with_shapes(link: Link, source: Compiled, body: int, frame: Array, lacking: StandIns) -> Link:
    """`frame` is the (4, 4) pose of the body in the link. Meshes that are missing are noted."""
    model = source.model
    paired = {*model.pair_geom1, *model.pair_geom2}
    shown, hidden, collisions, missing, unseen = [], [], [], [], []
    for geom in np.flatnonzero(model.geom_bodyid == body).tolist():
        color = _color(source, geom)
        is_shown = model.geom_group[geom] in _SHOWN and (not color or color[3] > 0)
        can_touch = model.geom_contype[geom] or model.geom_conaffinity[geom] or geom in paired
        collides = can_touch and body != 0  # the world's own geoms are scenery
        try:
            shapes = _shapes(source, geom, frame)
        except FileNotFoundError as error:
            missing += [str(error)] if collides else []
            unseen += [str(error)] if is_shown else []
            continue
        collisions += shapes if collides else []
        if is_shown:
            shown += [replace(shape, color=color) for shape in shapes]
        elif collides:
            hidden += shapes
    if unseen and body:
        lacking.missing[link.name] = unseen[0]
    if hidden and (unseen or not shown):  # its collision shapes are the best stand-ins
        shown += hidden
        lacking.dressed.add(link.name)
    return replace(
        link, shapes=tuple(shown), collisions=tuple(collisions), missing_collisions=tuple(missing)
    )


def _color(source: Compiled, geom: int) -> tuple[float, float, float, float] | None:
    model = source.model
    rgba, material = model.geom_rgba[geom], model.geom_matid[geom]
    if np.allclose(rgba, _UNPAINTED):
        if material < 0:
            return None
        rgba = model.mat_rgba[material]
    red, green, blue, alpha = rgba.tolist()
    return red, green, blue, alpha


def _shapes(source: Compiled, geom: int, frame: Array) -> list[Shape]:
    """Raises FileNotFoundError, with the name of a mesh that cannot be had."""
    model = source.model
    kind, size = kind_of("mjtGeom", model.geom_type[geom]), model.geom_size[geom].tolist()
    origin = frame @ pose_of(model.geom_pos[geom], model.geom_quat[geom])
    if kind == "sphere":
        return [Shape("sphere", (size[0],), origin)]
    if kind == "cylinder":
        return [Shape("cylinder", (size[0], 2 * size[1]), origin)]
    if kind == "capsule":
        return capsule(size[0], 2 * size[1], origin)
    if kind == "ellipsoid":  # as the capsule along its longest axis
        radius, along = (sum(size) - max(size)) / 2, z_onto(np.eye(3)[np.argmax(size)])
        return capsule(radius, 2 * (max(size) - radius), origin @ along)
    if kind in ("plane", "hfield"):
        return []
    number = model.geom_dataid[geom]
    mesh = source.meshes.get(name_of(model, "mesh", number)) if kind != "box" else None
    if not mesh:  # a box, or the box about a mesh that has no file
        return [Shape("box", tuple(2 * half for half in size), origin)]
    if mesh.is_missing or mesh.file.suffix.lower() not in MESH_TYPES:
        raise FileNotFoundError(mesh.file)
    # The compiler moves a geom to its mesh's centre of mass and principal axes.
    centred = pose_of(model.mesh_pos[number], model.mesh_quat[number])
    return [Shape("mesh", mesh.scale, origin @ np.linalg.inv(centred) @ mesh.pose, mesh=mesh.file)]
