"""A joint's drive in a URDF: our own <drive>, and the rotors that other tools' tags give."""

import contextlib
import math
from dataclasses import replace
from typing import Any

from workbench.errors import WorkbenchError
from workbench.robot.drive import QUANTITIES
from workbench.robot.model import Joint
from workbench.robot.servos import SERVOS
from workbench.robot.urdf.markup import Element

# A motor's inertia, with the tag that gives its gear ratio
_IN_ACTUATOR = {"drake:rotor_inertia": "drake:gear_ratio", "motorinertia": "mechanicalreduction"}


def with_drive(joint: Joint, element: Element, root: Element) -> Joint:
    """`element` is the joint's own, and `root` is the <robot>."""
    limit, drive = element.first("limit"), element.first("drive")
    joint = replace(
        joint,
        effort=max(limit.bound("effort"), 0.0),
        speed=max(limit.bound("velocity"), 0.0) or math.inf,
        reverse_friction=element.first("dynamics").amount("friction"),
        passive=drive.attributes.get("passive", "").lower() in ("true", "1"),
    )
    joint = with_quantities(joint, element.first("dynamics"), "dynamics")
    joint = with_quantities(joint, drive)
    if joint.lacks_rotor and (rotor := _tagged_rotor(element, root)):
        return replace(joint, rotor_inertia=rotor, rotor_source="tag")
    return joint


def with_quantities(joint: Joint, holder: Element, element: str = "drive") -> Joint:
    """The joint with the figures that `holder` gives, of those that belong in such an `element`."""
    for name in sorted(QUANTITIES, key=lambda name: name != "servo"):  # the rest amend its preset
        if QUANTITIES[name].element == element and holder.attributes.get(name, "").strip():
            joint = _with_quantity(joint, name, holder)
            if name == "rotor_inertia":
                joint = replace(joint, rotor_source="file" if joint.rotor_inertia else "direct")
    return joint.with_servo_limits()


def drive_attributes(joint: Joint) -> dict[str, str]:
    """The attributes of the <drive> that is read as this joint's, without those at a default."""
    attributes = {}
    for name, quantity in QUANTITIES.items():
        default = joint.friction if name == "reverse_friction" else quantity.default
        is_declared = name == "rotor_inertia" and joint.rotor_source == "direct"
        is_declared |= joint.is_servo and name in SERVOS[joint.servo].figures
        if quantity.element == "drive" and (getattr(joint, name) != default or is_declared):
            ends = getattr(joint, name) if default == () else dict.fromkeys(joint.range_of(name))
            attributes[name] = " ".join(str(x) if quantity.choices else f"{x:.9g}" for x in ends)
    return attributes


def _with_quantity(joint: Joint, name: str, holder: Element) -> Joint:
    quantity = QUANTITIES[name]
    value: Any = holder.text(name).lower()
    if quantity.default == ():
        if not all(word.isdecimal() for word in value.split()):
            raise holder.error(f"{name} is a list of whole numbers, not {value!r}.")
        numbers: Any = tuple(map(int, value.split()))
        return replace(joint, **{name: numbers})
    if quantity.choices:
        joint = _with_servo(joint, value) if name == "servo" else replace(joint, **{name: value})
    elif not (value == "inf" and quantity.default == math.inf):
        is_range = quantity.may_vary and len(value.split()) > 1
        value, high = holder.interval(name) if is_range else (holder.amount(name),) * 2
        joint = joint.with_range(name, value, high)
    else:
        return joint.with_range(name, math.inf, math.inf)
    try:
        quantity.check(name, value)
    except WorkbenchError as error:
        raise holder.error(str(error)) from None
    return joint


def _with_servo(joint: Joint, name: str) -> Joint:
    """What the file has already said of the joint stands."""
    fields = "damping", "friction", "reverse_friction", "rotor_inertia"
    said = {field: getattr(joint, field) for field in fields if getattr(joint, field)}
    return replace(joint.with_servo(name), **said)


def _tagged_rotor(joint: Element, root: Element) -> float:
    """The inertia on the link's side, or 0 if no tag gives one."""
    dynamics = joint.first("dynamics")
    with contextlib.suppress(WorkbenchError):  # another tool's figures need not be sound
        geared = dynamics.amount("motor_inertia") * dynamics.number("gear_ratio", 1.0) ** 2
        if rotor := dynamics.amount("armature") or geared:
            return rotor
    for transmission in root.all("transmission"):
        names = [each.attributes.get("name", "").strip() for each in transmission.all("joint")]
        if names == [joint.text("name")] and (rotor := transmitted_rotor(transmission)):
            return rotor
    return 0.0


def transmitted_rotor(transmission: Element) -> float:
    """The inertia of its motor on the link's side, or 0 if it gives none that can be read."""
    children = [*transmission.children, *transmission.first("actuator").children]
    texts = {child.tag: child.attributes.get("value") or child.content for child in children}
    for inertia, ratio in _IN_ACTUATOR.items():
        with contextlib.suppress(KeyError, ValueError, OverflowError):
            rotor = float(texts[inertia]) * float(texts.get(ratio, 1)) ** 2
            if 0 < rotor < math.inf:
                return rotor
    return 0.0
