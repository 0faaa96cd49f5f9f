"""From a URDF's elements to a Robot, taking every figure as it is written."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import listed, warn
from workbench.robot.model import MAX_MOVING, Joint, Link, Mimic, Robot
from workbench.robot.urdf.drives import with_drive
from workbench.robot.urdf.looks import Looks
from workbench.robot.urdf.markup import Element
from workbench.robot.urdf.unread import warn_of_partial_inertials, warn_of_unread

_KINDS: dict[str, Any] = {
    "revolute": "revolute",
    "continuous": "revolute",
    "prismatic": "prismatic",
    "fixed": "fixed",
    "floating": "fixed",
    "planar": "fixed",
}


def robot_from(root: Element, looks: Looks, floating_base: bool = False) -> Robot:
    """Its tool is the root link, for the caller to replace."""
    links, joints = _by_name(root, "link"), _by_name(root, "joint")
    if not links:
        raise root.error("there is no <link>. A xacro file of macros needs a file that calls them.")
    unordered = {name: _joint(each, root) for name, each in joints.items()}
    ordered = _depth_first(root, links, unordered)
    ordered = [replace(joint, mimic=_leader(joint, joints)) for joint in ordered]
    if (moving := sum(joint.kind != "fixed" for joint in ordered)) > MAX_MOVING:
        raise root.error(f"{moving} joints move, and the limit is {MAX_MOVING}.")
    names = [ordered[0].parent if ordered else next(iter(links)), *(j.child for j in ordered)]
    bodies = tuple(_link(links[name], looks) if name in links else Link(name) for name in names)
    ranges = root.first("imperfections")
    imperfections = {name: ranges.interval(name) for name in ranges.attributes}
    name = root.attributes.get("name", "robot")
    robot = Robot(name, bodies, tuple(ordered), names[0], imperfections)
    _warn_of_free_joints(robot, joints, floating_base)
    moves = [
        n for n in names if floating_base or any(j in robot.moving for j in robot.joints_to(n))
    ]
    warn_of_partial_inertials([links[name] for name in moves if name in links])
    warn_of_unread(root)
    return robot


def _warn_of_free_joints(robot: Robot, elements: dict[str, Element], floating_base: bool) -> None:
    held = []
    for joint in robot.joints:
        is_free = elements[joint.name].text("type").lower() in ("floating", "planar")
        frees_the_base = floating_base and joint.parent == robot.links[0].name
        if is_free and not frees_the_base:
            held.append(joint.name)
    if held:
        warn(f"Floating and planar joints are held fixed: {listed(held)}.")


def _by_name(root: Element, tag: str) -> dict[str, Element]:
    elements: dict[str, Element] = {}
    for element in root.all(tag):
        if element.text("name") in elements:
            raise element.error(f"another {tag} has this name. Rename one.")
        elements[element.text("name")] = element
    return elements


def _link(element: Element, looks: Looks) -> Link:
    inertial = element.first("inertial")
    frame, tensor = inertial.first("origin").pose(), inertial.first("inertia")
    inertia = np.array([[tensor.number(f"i{min(a, b)}{max(a, b)}") for b in "xyz"] for a in "xyz"])
    return Link(
        element.text("name"),
        inertial.first("mass").amount("value"),
        frame[:3, 3],
        frame[:3, :3] @ inertia @ frame[:3, :3].T,
        looks.shapes(element),
        *looks.collisions(element),
    )


def _joint(element: Element, root: Element) -> Joint:
    name, kind = element.text("name"), element.text("type").lower()
    if kind not in _KINDS:
        raise element.error(f"the type {kind!r} is none of {', '.join(_KINDS)}.")
    parent, child = (element.first(end).text("link") for end in ("parent", "child"))
    joint = Joint(name, _KINDS[kind], parent, child, element.first("origin").pose())
    if joint.kind == "fixed":
        return joint

    limit = element.first("limit")
    bounded = kind != "continuous" and bool(limit.attributes)
    return replace(
        with_drive(joint, element, root),
        axis=_unit_axis(element.first("axis")),
        lower=limit.bound("lower") if bounded else -math.inf,
        upper=limit.bound("upper") if bounded else math.inf,
    )


def _unit_axis(axis: Element) -> Array:
    text = axis.attributes.get("xyz", "")
    count = max(len(text.split()), 3) if " " in text.strip() else max(text.count(",") + 1, 3)
    direction = np.array(axis.numbers("xyz", (1.0,) + (0.0,) * (count - 1))[:3])
    if count > 3:
        warn(f"{axis.place}: the axis has {count} numbers. The first three are read, as ROS does.")
    if not direction.any():
        raise axis.error('the axis has no direction. Give one, such as xyz="0 0 1".')
    return direction / np.linalg.norm(direction)


def _leader(joint: Joint, elements: dict[str, Element]) -> Mimic | None:
    """The joint at the head of a chain of mimics, and how this one follows it."""
    found, seen = Mimic(joint.name), {joint.name}
    while joint.kind != "fixed" and (mimic := elements[found.leader].first("mimic")).attributes:
        leader = mimic.text("joint")
        if leader not in elements:
            raise mimic.error(f"it mimics {leader!r}, and there is no such joint.")
        if leader in seen:
            raise mimic.error(f"it mimics {leader!r}, which closes a ring. Remove one <mimic>.")
        seen.add(leader)
        offset = found.offset + found.multiplier * mimic.number("offset")
        found = Mimic(leader, found.multiplier * mimic.number("multiplier", 1.0), offset)
    return found if found.leader != joint.name else None


def _depth_first(root: Element, links: dict[str, Element], joints: dict[str, Joint]) -> list[Joint]:
    elements = _by_name(root, "joint")
    carrying: dict[str, Joint] = {}
    children = defaultdict(list)
    for joint in joints.values():
        for link in (joint.parent, joint.child):
            if link not in links and link != "world":  # Gazebo users leave it undeclared
                raise elements[joint.name].error(f"there is no link {link!r}.")
        if joint.child in carrying:
            raise elements[joint.name].error(
                f"{joint.child} already hangs on {carrying[joint.child].name}, so this closes a "
                "kinematic loop. Remove one of the two; a <mimic> can stand in for a linkage."
            )
        carrying[joint.child] = joint
        children[joint.parent].append(joint)

    roots = [name for name in children if name not in carrying]
    if len(roots) > 1:
        raise root.error(f"{' and '.join(roots[:2])} are both roots. Join them by a fixed joint.")
    ordered, stack = [], children[roots[0]][::-1] if roots else []
    while stack:
        ordered.append(stack.pop())
        stack += children[ordered[-1].child][::-1]
    for name in sorted(joints.keys() - {joint.name for joint in ordered}):
        raise elements[name].error("it is in, or hangs on, a kinematic loop. Cut the loop.")
    if joints and (loose := [name for name in links if name not in (*carrying, *roots)]):
        warn(f"No joint carries {listed(loose)}, which is left out.")
    return ordered
