"""A robot's gears, its stiction and the side of its encoders, in words."""

import math
from collections import defaultdict
from collections.abc import Callable

from workbench.errors import listed
from workbench.robot.model import Joint, Robot


def describe_gears(robot: Robot) -> str:
    return _by_joint(robot, _gear)


def describe_stiction(robot: Robot) -> str:
    def stiction(joint: Joint) -> str:
        if joint.range_of("stiction")[1] <= min(joint.friction, joint.reverse_friction):
            return "no more than the Coulomb friction"
        return _quantity(joint, "stiction", joint.effort_unit)

    return _by_joint(robot, stiction)


def describe_encoders(robot: Robot) -> str:
    on_links = [joint.name for joint in robot.driven if not joint.reads_motor]
    if len(on_links) == len(robot.driven):
        return "on the links"
    if on_links:
        return f"on the links of {listed(on_links, len(on_links))}, and on the other motors"
    return "on the motors"


def _gear(joint: Joint) -> str:
    effort, unit = joint.effort_unit, joint.unit
    spring = "rigid"
    if math.isfinite(joint.gear_stiffness):
        stiffness = _quantity(joint, "gear_stiffness", f"{effort}/{unit}")
        damping = _quantity(joint, "gear_damping", f"{effort}·s/{unit}")
        spring = f"a stiffness of {stiffness} and a damping of {damping}"
    gap = f"a backlash of {_quantity(joint, 'backlash', unit)}" if joint.backlash else "no backlash"
    return f"{spring}, with {gap}"


def _quantity(joint: Joint, name: str, unit: str) -> str:
    low, high = joint.range_of(name)
    return f"{low:g} {unit}" if low == high else f"{low:g} to {high:g} {unit}"


def _by_joint(robot: Robot, describe: Callable[[Joint], str]) -> str:
    """Joints that are alike are told of together."""
    alike = defaultdict(list)
    for joint in robot.driven:
        alike[describe(joint)].append(joint.name)
    if len(alike) == 1:
        return next(iter(alike))
    return "; ".join(f"{text}, on {listed(names, len(names))}" for text, names in alike.items())
