"""What MJCF has no place for, kept in <custom> texts that MuJoCo passes over.

Each text has the attributes that a URDF would have, as in
<text name="drive:elbow" data="velocity=3.2; backlash=0.001 0.002"/>.
"""

import math
from dataclasses import replace

from workbench.robot.model import Joint, Robot
from workbench.robot.urdf.drives import drive_attributes, with_quantities
from workbench.robot.urdf.markup import Element

_IMPERFECTIONS = "imperfections"


def notes_of(robot: Robot) -> dict[str, str]:
    """The data of each text, by its name."""
    ranges = {name: f"{low:.9g} {high:.9g}" for name, (low, high) in robot.imperfections.items()}
    notes = {f"drive:{joint.name}": _beyond_mjcf(joint) for joint in robot.moving}
    return {
        name: "; ".join(f"{key}={value}" for key, value in attributes.items())
        for name, attributes in (notes | {_IMPERFECTIONS: ranges}).items()
        if attributes
    }


def is_note(name: str) -> bool:
    return name == _IMPERFECTIONS or name.startswith("drive:")


def with_notes(robot: Robot, root: Element) -> Robot:
    """`root` is the file's <mujoco>."""
    texts = [text for custom in root.all("custom") for text in custom.all("text")]
    notes = {text.attributes.get("name"): _as_element(text) for text in texts}
    if ranges := notes.get(_IMPERFECTIONS):
        robot = replace(robot, imperfections={k: ranges.interval(k) for k in ranges.attributes})
    noted = [(joint, notes.get(f"drive:{joint.name}")) for joint in robot.moving]
    return robot.with_joints(_with_note(joint, note) for joint, note in noted if note)


def _beyond_mjcf(joint: Joint) -> dict[str, str]:
    attributes = drive_attributes(joint)
    if joint.rotor_inertia and "rotor_inertia" not in joint.ranges:
        del attributes["rotor_inertia"]
    attributes.pop("stiffness", None)
    if math.isfinite(joint.speed):
        attributes["velocity"] = f"{joint.speed:.9g}"
    return attributes


def _with_note(joint: Joint, note: Element) -> Joint:
    """Where friction differs by direction, frictionloss is the mean of the two."""
    mean = joint.friction
    joint = with_quantities(joint, note)
    forwards = max(2 * mean - joint.reverse_friction, 0.0)
    return replace(joint, friction=forwards, speed=note.amount("velocity") or math.inf)


def _as_element(text: Element) -> Element:
    pairs = (part.partition("=") for part in text.attributes.get("data", "").split(";"))
    return Element("text", {k.strip(): v.strip() for k, _, v in pairs if v}, text.place)
