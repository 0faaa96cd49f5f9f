"""Shapes that are made up: capsules, and stand-ins where a robot's own cannot be had."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.arrays import Array
from workbench.errors import warn
from workbench.robot.model import Robot, Shape, z_onto

MESH_TYPES = (".stl", ".obj", ".dae")
_BONE, _KNUCKLE = (0.85, 0.86, 0.88, 1.0), (0.16, 0.42, 0.72, 1.0)


@dataclass
class StandIns:
    """The links whose shapes a reader could not give."""

    missing: dict[str, str] = field(default_factory=dict)  # a mesh for each link that lacks one
    faults: dict[str, str] = field(default_factory=dict)  # an error for each unreadable one
    dressed: set[str] = field(default_factory=set)  # those that have other shapes to show

    @property
    def are_needed(self) -> bool:
        return bool(self.missing or self.faults)

    def warn(self, use: str) -> None:
        if self.missing:
            warn(
                f"{len(self.missing)} of the links have meshes that are missing or not STL, OBJ "
                f"or DAE, such as {next(iter(self.missing.values()))}. "
                f"Simple shapes stand in{use}."
            )
        if self.faults:
            warn(
                f"{len(self.faults)} of the links have shapes that cannot be read, such as "
                f"{next(iter(self.faults.values()))} Simple shapes stand in{use}."
            )

    def added_to(self, robot: Robot) -> Robot:
        """Rods between the joints, for links whose meshes are missing or a robot with no shapes."""
        lacking = self.missing | self.faults
        if not lacking and any(link.shapes for link in robot.links):
            return robot
        spans = [math.hypot(*joint.origin[:3, 3]) for joint in robot.joints]
        typical = max([*spans, *(2 * math.hypot(*link.com) for link in robot.links)]) or 0.1
        links = []
        for link, carrier in zip(robot.links, (None, *robot.joints), strict=True):
            if not lacking or link.name in lacking.keys() - self.dressed:
                ends = [j.origin[:3, 3] for j in robot.joints if j.parent == link.name]
                ends = ends or [2 * link.com]
                if carrier and carrier.kind == "prismatic":  # a rod that reaches back to its guide
                    ends.append(-carrier.axis * min(max(carrier.span, key=abs), typical, key=abs))
                link = replace(link, shapes=link.shapes + _skeleton(ends, typical))
            links.append(link)
        return replace(robot, links=tuple(links))


def capsule(radius: float, length: float, origin: Array) -> list[Shape]:
    shapes = [Shape("cylinder", (radius, length), origin)]
    for end in (-length / 2, length / 2):
        centre = origin.copy()
        centre[:3, 3] += end * origin[:3, 2]
        shapes.append(Shape("sphere", (radius,), centre))
    return shapes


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
