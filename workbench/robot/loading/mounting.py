"""Telling a robot that is made to travel from one that is made to be bolted down."""

import itertools
import math
import re

import numpy as np

from workbench.errors import warn
from workbench.robot.model import Joint, Robot

_WHEEL = re.compile(r"wheel|caster", re.IGNORECASE)
_LEG = re.compile(r"(?<![a-z])(hip|leg|shin|calf|toe)|knee|ankle|thigh|foot|femur|tibia", re.I)


def warn_if_mobile(robot: Robot) -> None:
    """Say that wheels or legs are in the air, unless the file itself fixes them to `world`."""
    root = robot.links[0].name
    if root == "world":
        return
    wheels = [joint for joint in robot.moving if is_wheel(robot, joint)]
    legs = [joint for joint in robot.moving if _is_named(_LEG, joint)]
    bolted = f"{robot.name} is bolted down at {root}, and touches no ground"
    if _side_by_side(robot, legs):
        warn(f"{bolted}: its legs swing in the air. --set task=walk stands it on a floor.")
    elif _side_by_side(robot, wheels):
        warn(f"{bolted}: its wheels spin in the air, and do not carry or move its mass.")


def is_wheel(robot: Robot, joint: Joint) -> bool:
    return _is_named(_WHEEL, joint) or _rolls(robot, joint)


def _is_named(pattern: re.Pattern[str], joint: Joint) -> bool:
    return bool(pattern.search(f"{joint.name} {joint.child}"))


def _rolls(robot: Robot, joint: Joint) -> bool:
    """Whether it turns a balanced body without end about a level axis, and carries no more."""
    if joint.kind != "revolute" or joint.mimic or math.isfinite(joint.upper - joint.lower):
        return False
    if any(joint in robot.joints_to(other.parent) for other in robot.moving):
        return False
    index = robot.link_index[joint.child]
    axis = robot.link_poses(np.zeros(len(robot.moving)))[index, :3, :3] @ joint.axis
    link = robot.links[index]
    unbalance = link.mass * np.sum(np.cross(link.com, joint.axis) ** 2)
    return bool(abs(axis[2]) < 0.1 and unbalance < 0.01 * joint.axis @ link.inertia @ joint.axis)


def _side_by_side(robot: Robot, joints: list[Joint]) -> bool:
    """Whether there are two, of which neither carries the other."""
    pairs = itertools.combinations(joints, 2)  # a joint comes before those that it carries
    return any(first not in robot.joints_to(second.child) for first, second in pairs)
