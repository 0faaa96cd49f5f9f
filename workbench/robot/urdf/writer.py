"""A Robot as a URDF, for one that was read from another format."""

import math
import warnings
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from workbench.arrays import Array
from workbench.robot.model import Joint, Link, Robot, Shape
from workbench.robot.urdf.drives import drive_attributes


def urdf_of(robot: Robot) -> str:
    root = Element("robot", name=robot.name)
    for link in robot.links:
        _add_link(root, link)
    for joint in robot.joints:
        _add_joint(root, joint)
    if robot.imperfections:
        _add(root, "imperfections", **robot.imperfections)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def _add_link(root: Element, link: Link) -> None:
    element = SubElement(root, "link", name=link.name)
    if link.mass:
        inertial = SubElement(element, "inertial")
        _add(inertial, "origin", xyz=link.com)
        _add(inertial, "mass", value=link.mass)
        pairs = [(a, b) for a in range(3) for b in range(a, 3)]
        _add(
            inertial, "inertia", **{f"i{'xyz'[a]}{'xyz'[b]}": link.inertia[a, b] for a, b in pairs}
        )
    for tag, shapes in ("visual", link.shapes), ("collision", link.collisions):
        for shape in shapes:
            _add_shape(SubElement(element, tag), shape)


def _add_shape(element: Element, shape: Shape) -> None:
    _add_origin(element, shape.origin)
    geometry = SubElement(element, "geometry")
    if shape.mesh:
        _add(geometry, "mesh", scale=shape.size).set("filename", shape.mesh.as_posix())
    elif shape.kind == "box":
        _add(geometry, "box", size=shape.size)
    else:
        _add(geometry, shape.kind, **dict(zip(("radius", "length"), shape.size, strict=False)))
    if shape.color:
        material = SubElement(
            element, "material", name=f"rgba {_figures(np.round(shape.color, 3))}"
        )
        _add(material, "color", rgba=shape.color)


def _add_joint(root: Element, joint: Joint) -> None:
    is_endless = math.isinf(joint.lower) and math.isinf(joint.upper)
    kind = "continuous" if joint.kind == "revolute" and is_endless else joint.kind
    element = SubElement(root, "joint", name=joint.name, type=kind)
    SubElement(element, "parent", link=joint.parent)
    SubElement(element, "child", link=joint.child)
    _add_origin(element, joint.origin)
    if kind == "fixed":
        return
    _add(element, "axis", xyz=joint.axis)
    stops = {} if kind == "continuous" else {"lower": joint.lower, "upper": joint.upper}
    speed = joint.speed if math.isfinite(joint.speed) else 0.0
    _add(element, "limit", **stops, effort=joint.effort, velocity=speed)
    _add(element, "dynamics", damping=joint.damping, friction=joint.friction)
    if mimic := joint.mimic:
        follows = _add(element, "mimic", multiplier=mimic.multiplier, offset=mimic.offset)
        follows.set("joint", mimic.leader)
    if drive := drive_attributes(joint) | ({"passive": "true"} if joint.passive else {}):
        SubElement(element, "drive", drive)


def _add_origin(element: Element, pose: Array) -> None:
    with warnings.catch_warnings(action="ignore"):  # of gimbal lock, which does no harm
        angles = Rotation.from_matrix(pose[:3, :3]).as_euler("xyz")
    _add(element, "origin", xyz=pose[:3, 3], rpy=angles.round(14))


def _add(parent: Element, tag: str, **numbers: ArrayLike) -> Element:
    return SubElement(parent, tag, {name: _figures(value) for name, value in numbers.items()})


def _figures(values: ArrayLike) -> str:
    return " ".join(f"{x + 0.0:.12g}" for x in np.ravel(values))
