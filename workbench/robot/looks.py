"""What a robot looks like: its own shapes, and stand-ins where its meshes are missing."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import warn
from workbench.robot.markup import Element
from workbench.robot.model import Robot, Shape, z_onto
from workbench.robot.packages import Finder

_MESH_TYPES = (".stl", ".obj", ".dae")
_BONE, _KNUCKLE = (0.85, 0.86, 0.88, 1.0), (0.16, 0.42, 0.72, 1.0)


class Looks:
    """Reads the shapes of one description's links, and notes the meshes that it cannot find."""

    def __init__(self, root: Element, path: Path) -> None:
        self._find = Finder(path)
        self._missing: dict[str, str] = {}  # a mesh for each link that lacks one
        visuals = [visual for link in root.all("link") for visual in link.all("visual")]
        self._colors = {
            material.attributes.get("name"): material.first("color")
            for parent in (*visuals, root)
            for material in parent.all("material")
            if material.all("color")
        }

    def shapes(self, link: Element) -> tuple[Shape, ...]:
        shapes = (self._shape(link, each) for each in link.all("visual") or link.all("collision"))
        return tuple(shape for shape in shapes if shape)

    def with_stand_ins(self, robot: Robot) -> Robot:
        """Rods between the joints, for links whose meshes are missing or a robot with no shapes."""
        if self._missing:
            warn(
                f"{len(self._missing)} of the links have meshes that are missing or not STL, OBJ "
                f"or DAE, such as {next(iter(self._missing.values()))}. Simple shapes stand in; "
                "tuning needs no meshes."
            )
        elif any(link.shapes for link in robot.links):
            return robot
        spans = [math.hypot(*joint.origin[:3, 3]) for joint in robot.joints]
        typical = max([*spans, *(2 * math.hypot(*link.com) for link in robot.links)]) or 0.1
        links = []
        for link, carrier in zip(robot.links, (None, *robot.joints), strict=True):
            if link.name in self._missing or not self._missing:
                ends = [j.origin[:3, 3] for j in robot.joints if j.parent == link.name]
                ends = ends or [2 * link.com]
                if carrier and carrier.kind == "prismatic":  # a rod that reaches back to its guide
                    ends.append(-carrier.axis * min(max(carrier.span, key=abs), typical, key=abs))
                link = replace(link, shapes=link.shapes + _skeleton(ends, typical))
            links.append(link)
        return replace(robot, links=tuple(links))

    def _shape(self, link: Element, visual: Element) -> Shape | None:
        material = visual.first("material")
        color = material.first("color")
        if not color.attributes:
            color = self._colors.get(material.attributes.get("name"), color)
        rgba: Any = color.numbers("rgba", (1, 1, 1, 1)) if color.attributes else None
        origin = visual.first("origin").pose()
        for form in visual.first("geometry").children:
            if form.tag == "box":
                return Shape("box", form.numbers("size", (0, 0, 0)), origin, rgba)
            if form.tag == "sphere":
                return Shape("sphere", (form.number("radius"),), origin, rgba)
            if form.tag in ("cylinder", "capsule"):
                size = form.number("radius"), form.number("length")
                return Shape("cylinder", size, origin, rgba)
            if form.tag == "mesh":
                name = form.attributes.get("filename", "").strip()
                if (file := self._find(name)) and file.suffix.lower() in _MESH_TYPES:
                    uniform = len(form.attributes.get("scale", "").split()) == 1
                    scale = form.numbers("scale", (1,) * (1 if uniform else 3))
                    return Shape("mesh", (scale * 3)[:3], origin, rgba, file)
                self._missing[link.text("name")] = name
        return None


def _skeleton(ends: list[Array], typical: float) -> tuple[Shape, ...]:
    """A knuckle at the link's origin, and a rod from there to each end. Short links are slim."""
    lengths = [math.hypot(*end) for end in ends]
    radius = float(np.clip(0.3 * max(lengths), 0.025 * typical, 0.09 * typical))
    shapes = [Shape("sphere", (1.3 * radius,), color=_KNUCKLE)]
    for end, length in zip(ends, lengths, strict=True):
        if length > radius:
            origin = z_onto(end / length)
            origin[:3, 3] = end / 2
            shapes.append(Shape("cylinder", (radius, length), origin, _BONE))
    return tuple(shapes)
