"""The efforts that a robot's own masses ask of its drives."""

import math
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import GRAVITY, Joint, Robot
from workbench.robot.nominal import inverse_dynamics, mass_matrices, random_poses, reflected
from workbench.robot.tree import merged

_BRISK = {"rad": 10.0, "m": 3.0}  # rad/s² or m/s²
_POSES = 200


def most_gravity(robot: Robot) -> Array:
    """The largest effort (driven,) that holds the robot still, over its workspace."""
    poses = random_poses(robot, _POSES)
    return np.abs(inverse_dynamics(robot, poses, 0 * poses, 0 * poses)).max(axis=0)


def ample_efforts(robot: Robot, floating_base: bool) -> Array:
    """Efforts (driven,) for twice the weight and the losses, and a brisk acceleration besides.

    They also hold the heaviest payload, which at a wrist may be most of the load.
    """
    n = len(robot.driven)
    masses = mass_matrices(robot, random_poses(robot, _POSES))
    inertia = masses.diagonal(axis1=1, axis2=2).max(axis=0)[:n]
    losses = (reflected(robot, "friction", 1) + reflected(robot, "damping", 2))[:n]
    brisk = [_BRISK[joint.unit] for joint in robot.driven]
    ample = 2 * (most_gravity(robot) + losses) + inertia * brisk
    if floating_base:
        return np.maximum(ample, [_to_bear_the_body(robot, joint) for joint in robot.driven])
    return np.maximum(ample, 1.6 * (most_gravity(_with_heaviest_payload(robot)) + losses))


def typical_payload(robot: Robot, floating_base: bool = False) -> float:
    """A guess in kg: 3 % of an arm's own mass, or 10 % of a free body's."""
    share, links = (0.1, robot.links) if floating_base else (0.03, robot.links[1:])
    return float(f"{share * sum(link.mass for link in links):.1g}")


def _with_heaviest_payload(robot: Robot) -> Robot:
    _, payload = robot.imperfections.get("payload", (0, typical_payload(robot)))
    links = list(robot.links)
    if payload:
        index = robot.link_index[robot.tool]
        tool = links[index]
        point = payload, np.zeros(3), np.zeros((3, 3))
        mass, com, inertia = merged([(tool.mass, tool.com, tool.inertia), point])
        links[index] = replace(tool, mass=mass, com=com, inertia=inertia)
    return replace(robot, links=tuple(links))


def _to_bear_the_body(robot: Robot, joint: Joint) -> float:
    """The effort for the robot's whole weight, on a lever half as long as the joint's limb."""
    weight = GRAVITY * sum(link.mass for link in robot.links)
    if joint.kind == "prismatic":
        return weight
    first = next(each for each in robot.joints_to(joint.child) if each.kind != "fixed")
    parents, length = {each.parent for each in robot.joints}, 0.0
    for link in robot.links:
        if link.name not in parents and first in (path := robot.joints_to(link.name)):
            offsets = [each.origin[:3, 3] for each in path[path.index(first) + 1 :]]
            length = max(length, sum(math.hypot(*each) for each in [*offsets, 2 * link.com]))
    return weight * length / 2
