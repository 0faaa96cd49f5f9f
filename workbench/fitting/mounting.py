"""A robot that is not bolted to a level floor: its base is turned against the world."""

from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.fitting.logs.corrections import DOWN, levelling
from workbench.robot.model import Joint, Link, Robot

WORLD = "world"


def mounted(robot: Robot, gravity: Array) -> Robot:
    """The robot in a world whose z points against `gravity`, a direction in its root link."""
    if not gravity.any() or np.allclose(gravity, DOWN):
        return robot
    turn, root = np.eye(4), robot.links[0].name
    turn[:3, :3] = levelling(gravity)
    if root == WORLD:
        bolts = [joint for joint in robot.joints if joint.parent == root]
        return robot.with_joints(replace(joint, origin=turn @ joint.origin) for joint in bolts)
    world = Link(_unused(WORLD, robot))
    bolt = Joint(_unused("mounting", robot), "fixed", world.name, root, turn)
    return replace(robot, links=(world, *robot.links), joints=(bolt, *robot.joints))


def _unused(name: str, robot: Robot) -> str:
    taken = {*robot.link_index, *(joint.name for joint in robot.joints)}
    while name in taken:
        name += "_"
    return name
