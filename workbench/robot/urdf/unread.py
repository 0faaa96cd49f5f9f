"""What a file says about the physics that the simulation does not take from it, or leaves out."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from workbench.errors import WorkbenchError, listed, warn
from workbench.robot.drive import QUANTITIES
from workbench.robot.urdf.drives import transmitted_rotor
from workbench.robot.urdf.markup import Element

Finding = tuple[str, str]  # what is passed over, and the link or joint that has it

_ORIGIN = {"xyz", "rpy", "quat_xyzw"}
# The attributes of each child. None stands for a child that is read, or that has no physics.
_OF_JOINT = {
    "origin": _ORIGIN,
    "axis": {"xyz"},
    "limit": {"lower", "upper", "effort", "velocity"},
    "dynamics": {"damping", "friction", "armature", "motor_inertia", "gear_ratio"},
    "mimic": {"joint", "multiplier", "offset"},
    "drive": {"passive", "effort_offset"}
    | {name for name, quantity in QUANTITIES.items() if quantity.element == "drive"},
    **dict.fromkeys(("parent", "child", "calibration", "safety_controller")),
}
_OF_INERTIAL = {
    "origin": _ORIGIN,
    "mass": {"value"},
    "inertia": {"ixx", "ixy", "ixz", "iyy", "iyz", "izz"},
}
_PHYSICAL = ("inert", "intert", "mass", "origin", "gravity")  # in the name of a link's child
_LOOPS = {"loop_joint", "constraint", "drake:linear_bushing_rpy", "drake:ball_constraint"}
_OF_GAZEBO = {"springstiffness", "turngravityoff", "dampingfactor"}
_OF_TRANSMISSION = {"motorinertia", "drake:rotor_inertia"}
_SOFT_MARGIN = 0.05  # of a range: soft limits that cut off less are too near the hard ones to name


def warn_of_unread(root: Element) -> None:
    owners = defaultdict(list)
    for what, owner in dict.fromkeys(_findings(root)):
        owners[what].append(owner)
    if owners:
        listing = "; ".join(f"{what} ({listed(names, 2)})" for what, names in owners.items())
        warn(f"These parts of the file are not simulated: {listing}.")


def warn_of_partial_inertials(links: list[Element]) -> None:
    """An <inertial> that lacks a part, on a link with a thousandth of the mass or more."""
    inertials = {link.text("name"): link.first("inertial") for link in links}
    masses = {name: each.first("mass").amount("value") for name, each in inertials.items()}
    points, weightless = [], []
    for name, inertial in inertials.items():
        tensor = inertial.first("inertia").attributes
        if masses[name] > 1e-3 * sum(masses.values()) and not {"ixx", "iyy", "izz"} <= set(tensor):
            points.append(name)
        if "value" not in inertial.first("mass").attributes and any(map(_is_set, tensor.values())):
            weightless.append(name)
    if points:
        warn(
            f"The <inertia> of {listed(points)} is missing, whole or in part, and is read as 0: a "
            "point mass. Give its ixx, iyy and izz."
        )
    if weightless:
        warn(f"The mass of {listed(weightless)} is missing, and is read as 0. Give its <mass>.")


def _findings(root: Element) -> Iterator[Finding]:
    for element in root.children:
        owner = element.attributes.get("name") or element.attributes.get("reference") or "the robot"
        if element.tag == "joint":
            yield from ((what, owner) for what in _in_joint(element))
        elif element.tag == "link":
            yield from ((what, owner) for what in _in_link(element))
        elif element.tag == "gazebo":
            yield from ((what, owner) for what in _in_gazebo(element))
        elif element.tag == "transmission":
            yield from ((what, owner) for what in _in_transmission(element))
        elif element.tag in _LOOPS or (element.tag == "mujoco" and element.all("equality")):
            yield f"the loop that <{element.tag}> closes", owner
        elif element.tag != "ros2_control" and (element.all("link") or element.tag in _OF_JOINT):
            yield f"<{element.tag}> directly under <robot>", owner


def _in_joint(joint: Element) -> Iterator[str]:
    kind = joint.text("type").lower()
    if kind not in ("revolute", "continuous", "prismatic"):
        yield from _unknown([each for each in joint.children if each.tag == "origin"], _OF_JOINT)
        return
    yield from _unknown(joint.children, _OF_JOINT)
    limit, safety = joint.first("limit"), joint.first("safety_controller")
    with contextlib.suppress(WorkbenchError):  # figures that are not used need not be sound
        lower, upper = limit.bound("lower"), limit.bound("upper")
        if kind == "continuous" and 0 < upper - lower < 1.99 * math.pi:
            yield "the range of a continuous joint"
        soft = safety.bound("soft_upper_limit", upper) - safety.bound("soft_lower_limit", lower)
        if kind != "continuous" and 0 < soft < (1 - _SOFT_MARGIN) * (upper - lower):
            yield "the soft limits of <safety_controller>"


def _in_link(link: Element) -> Iterator[str]:
    yield from _unknown(link.first("inertial").children, _OF_INERTIAL)
    if any(map(_is_set, link.first("inertial").attributes.values())):
        yield "the attributes of <inertial>"
    if len(link.all("inertial")) > 1:
        yield "a second <inertial>"
    for child in link.children:
        if child.tag != "inertial" and any(part in child.tag for part in _PHYSICAL):
            yield from _unknown([child], {})


def _in_gazebo(gazebo: Element) -> Iterator[str]:
    for child in gazebo.children:
        value = child.content or child.attributes.get("value", "")
        is_weightless = child.tag == "gravity" and value.strip().lower() in ("0", "false")
        if child.tag == "joint" or is_weightless or (child.tag in _OF_GAZEBO and _is_set(value)):
            yield f"Gazebo's <{child.tag}>"


def _in_transmission(transmission: Element) -> Iterator[str]:
    """A plain gear ratio changes nothing, since a URDF's figures are those of the link side."""
    if len(transmission.all("joint")) > 1:
        yield "a <transmission> that couples joints"
    elif transmission.all("joint") and transmitted_rotor(transmission):
        return
    for actuator in transmission.all("actuator"):
        for child in actuator.children:
            value = child.content or child.attributes.get("value", "")
            if child.tag in _OF_TRANSMISSION and _is_set(value):
                yield f"<{child.tag}>, for which there is --set rotor_inertia"


def _unknown(children: list[Element], known: Mapping[str, set[str] | None]) -> Iterator[str]:
    first: dict[str, Element] = {}
    for child in children:
        if child.tag not in known:
            if child.children or any(map(_is_set, [child.content, *child.attributes.values()])):
                yield f"<{child.tag}>"
        elif attributes := known[child.tag]:
            if first.setdefault(child.tag, child).attributes != child.attributes:
                yield f"a second <{child.tag}>"
            if _is_set(child.content):
                yield f"the text within <{child.tag}>"
            for name, value in child.attributes.items():
                if name not in attributes and _is_set(value):
                    yield f"`{name}` of <{child.tag}>"


def _is_set(value: str) -> bool:
    """Whether a value says more than leaving it out would: it is not 0, false or no limit."""
    try:
        return any(float(word) not in (0, math.inf) for word in value.split())
    except ValueError:
        return value.strip().lower() != "false"
