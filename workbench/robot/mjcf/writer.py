"""A Robot as an MJCF model that MuJoCo loads as it is."""

import math
import os
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from workbench.arrays import Array
from workbench.robot.hulls import outermost
from workbench.robot.mjcf.notes import notes_of
from workbench.robot.model import Joint, Link, Robot, Shape
from workbench.robot.solids import triangles
from workbench.robot.tree import principal_axes

_LEAST_MASS, _LEAST_INERTIA = 1e-10, 1e-13  # kg and kg·m²: MuJoCo refuses a moving body with none
_NO_STOP = 1e4  # rad or m, at the open end of a range that has one stop
_MAX_FACES = 200_000  # of an STL file that MuJoCo reads
# MuJoCo's constraints are soft unless told otherwise: a joint would creep under its friction.
_STIFF = "0.9999 0.9999 0.001"
_SEEN, _HIDDEN = "2", "3"  # groups of geoms


def model_of(robot: Robot, folder: Path | None = None, is_free: bool = False) -> Element:
    """The <mujoco>, with no actuators. Meshes are named from `folder`, or else in full.

    Its shapes collide with whatever is added to its world, but not with each other.
    """
    root = Element("mujoco", model=robot.name)
    add(root, "compiler", angle="radian", autolimits="true", inertiafromgeom="false")
    default = add(root, "default")
    add(default, "joint", solimpfriction=_STIFF, solreffriction="0.004 1")
    add(default, "equality", solimp=_STIFF, solref="0.004 1")
    meshes, world = _Meshes(add(root, "asset"), folder), add(root, "worldbody")

    first = robot.links[0]
    is_world = first.name == "world" and not is_free
    bodies = {first.name: world if is_world else add(world, "body", name=_body_name(first))}
    if is_free:
        add(bodies[first.name], "freejoint")
    if not is_world:
        _add_inertial(bodies[first.name], first, is_free)
    _add_geoms(bodies[first.name], first, meshes)
    for joint, link in zip(robot.joints, robot.links[1:], strict=True):
        body = add(bodies[joint.parent], "body", name=_body_name(link), **_placed(joint.origin))
        bodies[link.name] = body
        _add_inertial(body, link, moves=joint.kind != "fixed")
        if joint.kind != "fixed":
            _add_joint(body, joint)
        _add_geoms(body, link, meshes)

    for joint in robot.moving:
        if mimic := joint.mimic:
            pair = {"joint1": joint.name, "joint2": mimic.leader}
            polynomial = mimic.offset, mimic.multiplier, 0, 0, 0
            add(section(root, "equality"), "joint", **pair, polycoef=polynomial)
    for name, data in notes_of(robot).items():
        add(section(root, "custom"), "text", name=name, data=data)
    return root


def add(parent: Element, tag: str, **attributes: str | ArrayLike) -> Element:
    """A new child, whose attributes are texts or numbers."""
    texts = {k: v if isinstance(v, str) else figures(v) for k, v in attributes.items()}
    return ElementTree.SubElement(parent, tag, texts)


def section(root: Element, tag: str) -> Element:
    """The child of that name, which is added if there is none."""
    found = root.find(tag)
    return add(root, tag) if found is None else found


def text_of(root: Element) -> str:
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def figures(values: ArrayLike) -> str:
    return " ".join(f"{x + 0.0:.12g}" for x in np.ravel(values))


def inertial_of(link: Link) -> dict[str, str]:
    """The attributes of its <inertial>, with any rounding mended that MuJoCo would refuse."""
    moments, axes = principal_axes(link.inertia)
    moments = moments.clip(_LEAST_INERTIA)
    moments[:2] += max(0.0, moments[2] * (1 + 1e-10) - moments[0] - moments[1]) / 2
    values: dict[str, ArrayLike] = {
        "pos": link.com,
        "quat": _quaternion(axes),
        "mass": max(link.mass, _LEAST_MASS),
        "diaginertia": moments,
    }
    return {name: figures(value) for name, value in values.items()}


def losses_of(joint: Joint) -> dict[str, float]:
    """Those attributes of its <joint> that a fit may find."""
    return {
        "armature": joint.rotor_inertia,
        "damping": joint.damping,
        "frictionloss": (joint.friction + joint.reverse_friction) / 2,
    }


def _body_name(link: Link) -> str:
    return "world_link" if link.name == "world" else link.name


def _add_inertial(body: Element, link: Link, moves: bool) -> None:
    if link.mass or link.inertia.any() or moves:
        add(body, "inertial", **inertial_of(link))


def _add_joint(body: Element, joint: Joint) -> None:
    kind = "slide" if joint.kind == "prismatic" else "hinge"
    drive = {k: v for k, v in (losses_of(joint) | {"stiffness": joint.stiffness}).items() if v}
    element = add(body, "joint", name=joint.name, type=kind, axis=joint.axis, **drive)
    has_stop = math.isfinite(joint.lower) or math.isfinite(joint.upper)
    if has_stop and not joint.mimic:  # a mimic's stops are among its leader's
        element.set("range", figures(np.clip([joint.lower, joint.upper], -_NO_STOP, _NO_STOP)))


def _add_geoms(body: Element, link: Link, meshes: "_Meshes") -> None:
    for shapes, collides in (link.shapes, False), (link.collisions, True):
        for shape in shapes:
            if form := _form(shape, meshes):
                group = _HIDDEN if collides else _SEEN
                contact = {"contype": int(collides), "conaffinity": 0}
                geom = add(body, "geom", **form, **_placed(shape.origin), **contact, group=group)
                if shape.color:
                    geom.set("rgba", figures(shape.color))


def _form(shape: Shape, meshes: "_Meshes") -> dict[str, str] | None:
    """A geom's type and size, or None for a shape with no volume."""
    if shape.mesh:
        name = meshes.name_of(shape)
        return {"type": "mesh", "mesh": name} if name else None
    size = np.abs(shape.size) * {"box": 0.5, "cylinder": (1, 0.5), "sphere": 1}[shape.kind]
    return {"type": shape.kind, "size": figures(size)} if size.all() else None


def _placed(pose: Array) -> dict[str, str]:
    placement = {}
    if pose[:3, 3].any():
        placement["pos"] = figures(pose[:3, 3])
    if not np.allclose(pose[:3, :3], np.eye(3), rtol=0, atol=1e-14):
        placement["quat"] = figures(_quaternion(pose[:3, :3]))
    return placement


def _quaternion(rotation: Array) -> Array:
    """With w first."""
    return np.roll(Rotation.from_matrix(rotation).as_quat().round(14), 1)


class _Meshes:
    """The <asset>. A mesh whose file MuJoCo cannot read is written out as its convex hull."""

    def __init__(self, asset: Element, folder: Path | None) -> None:
        self._asset, self._folder = asset, folder
        self._names: dict[tuple[Path, tuple[float, ...]], str | None] = {}

    def name_of(self, shape: Shape) -> str | None:
        assert shape.mesh
        key = shape.mesh, shape.size
        if key not in self._names:
            self._names[key] = self._add(*key)
        return self._names[key]

    def _add(self, file: Path, scale: tuple[float, ...]) -> str | None:
        try:
            points = triangles(Shape("mesh", scale, mesh=file)).reshape(-1, 3)
        except ValueError:
            return None
        if np.linalg.matrix_rank(points - points.mean(axis=0), rtol=1e-4) < 3:  # a flat decal
            return None
        name = f"{file.stem}_{len(self._names)}"
        if file.suffix.lower() == ".obj" or _is_binary_stl(file):
            place = os.path.relpath(file, self._folder) if self._folder else file.absolute()
            add(self._asset, "mesh", name=name, file=Path(place).as_posix(), scale=scale)
        else:
            add(self._asset, "mesh", name=name, vertex=outermost(points).round(7))
        return name


def _is_binary_stl(file: Path) -> bool:
    with file.open("rb") as stream:
        faces = int.from_bytes(stream.read(84)[80:], "little")
    is_whole = file.stat().st_size == 84 + 50 * faces
    return file.suffix.lower() == ".stl" and is_whole and faces <= _MAX_FACES
