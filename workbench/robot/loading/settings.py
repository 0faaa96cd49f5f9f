"""The settings that choose a robot's driven joints, and change their drives."""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from workbench.errors import WorkbenchError, listed, unknown, warn
from workbench.parameters import number
from workbench.robot.drive import QUANTITIES, SETTINGS, Range
from workbench.robot.model import Joint, Robot

Names = str | Iterable[str]  # or one text, "a,b,c"
Value = float | Range | str  # as text, a range is "1:2" or "1..2"
PerJoint = Value | Mapping[str, Value]  # one for all, or by name; as text "a:20,b:5" or "20,b:5"

ESTIMATE = "estimate"
#: It changes nothing that a script gives, so a scenario can apply it to any finished task.
ESTIMATING = {"rotor_inertia": ESTIMATE}


@dataclass
class _Imposed:
    drives: Mapping[str, PerJoint]
    is_taken: bool = False


_imposed: ContextVar[_Imposed | None] = ContextVar("imposed", default=None)


@contextlib.contextmanager
def imposing(drives: Mapping[str, PerJoint]) -> Iterator[None]:
    """Robots that are loaded within take these settings, so that every script accepts them."""
    imposed = _Imposed(drives)
    token = _imposed.set(imposed)
    try:
        yield
    finally:
        _imposed.reset(token)
    if drives and drives != ESTIMATING and not imposed.is_taken:
        raise WorkbenchError(
            f"{listed(drives)} cannot reach the robot, since the script's `build` does not load "
            "one. Call wb.load_robot within it."
        )


def drive_settings(given: Mapping[str, PerJoint | None]) -> dict[str, PerJoint]:
    """Those that have a value, and any that are imposed."""
    for name in given.keys() - SETTINGS:
        raise unknown("setting of a robot", name, SETTINGS)
    settings = {name: value for name, value in given.items() if value is not None}
    if imposed := _imposed.get():
        imposed.is_taken = True
        for name, value in imposed.drives.items():
            if name not in settings or {name: value} != ESTIMATING:
                settings[name] = value
    return settings


def selected(robot: Robot, joints: Names | None, passive: Names) -> Robot:
    robot = robot.with_joints(replace(joint, passive=True) for joint in _named(robot, passive))
    if joints is None:
        return robot
    chosen = _named(robot, joints)
    return robot.holding({joint.name for joint in robot.driven if joint not in chosen})


def with_drives(robot: Robot, settings: Mapping[str, PerJoint]) -> tuple[Robot, set[str]]:
    """The robot with these settings, and the joints whose rotors are yet to be estimated."""
    to_estimate = set()
    # A servo brings figures of its own, and its stall torque an effort limit. Others replace them.
    for name in sorted(settings, key=lambda name: (name != "servo", name == "effort")):
        given = settings[name]
        for_all, by_name = _split(robot, name, given)
        values = {} if for_all is None else dict.fromkeys(robot.driven, for_all)
        by_joint = dict(zip(_named(robot, by_name), by_name.values(), strict=True))
        changed = []
        for joint, value in (values | by_joint).items():
            if name != "rotor_inertia" or str(value).strip().lower() != ESTIMATE:
                changed.append(_with_value(joint, name, value))
            elif joint.lacks_rotor or joint in by_joint:
                to_estimate.add(joint.name)
        robot = robot.with_joints(changed)
    return robot, to_estimate


def check_gears(robot: Robot) -> None:
    geared = [joint for joint in robot.moving if joint.has_gear]
    if unpowered := [joint.name for joint in geared if joint not in robot.driven]:
        raise WorkbenchError(
            f"{listed(unpowered)} has a gear, but no motor of its own: it is passive, or a mimic. "
            "Remove its gear_stiffness and backlash."
        )
    if bare := [joint.name for joint in geared if not joint.range_of("rotor_inertia")[0]]:
        raise WorkbenchError(
            f"{listed(bare)} has a gear that bends or has backlash, but no rotor to turn it. "
            f"Give its inertia with --set rotor_inertia={bare[0]}:VALUE, or use "
            "--set rotor_inertia=estimate."
        )
    if idle := [j.name for j in robot.moving if j.gear_damping and math.isinf(j.gear_stiffness)]:
        warn(f"The gear_damping of {listed(idle)} has no effect without a gear_stiffness.")
    elastic = [joint for joint in geared if math.isfinite(joint.gear_stiffness)]
    if undamped := [joint.name for joint in elastic if not joint.gear_damping]:
        warn(
            f"The gear of {listed(undamped)} has no gear_damping, so it may ring for ever, and "
            "bears little gain. A real one has about gear_stiffness / (60 · its resonance in Hz)."
        )


def named_values(what: str, given: Any) -> dict[str, Any]:
    """A mapping as it is, or one from the text "a:1,b:2". `what` names it in an error."""
    if isinstance(given, Mapping):
        return dict(given)
    with contextlib.suppress(ValueError):
        pairs = dict(re.split(r"\s*:=?\s*", part.strip(), maxsplit=1) for part in given.split(","))
        if all(pairs):
            return pairs
    raise WorkbenchError(f"Write {what} as NAME:VALUE,NAME:VALUE, not {given!r}.")


def _named(robot: Robot, names: Names) -> list[Joint]:
    by_name = {joint.name: joint for joint in robot.moving}
    words = [word.strip() for word in (names.split(",") if isinstance(names, str) else names)]
    for word in filter(None, words):
        if word not in by_name:
            raise unknown("moving joint", word, by_name)
        if mimic := by_name[word].mimic:
            raise WorkbenchError(f"{word} only mimics {mimic.leader}: name that joint instead.")
    return [by_name[word] for word in words if word]


def _split(robot: Robot, name: str, given: PerJoint) -> tuple[Value | None, dict[str, Value]]:
    """The value for all joints, if there is one, and those that are given by name."""
    if isinstance(given, Mapping):
        return None, dict(given)
    if not isinstance(given, str) or ":" not in given:
        return given, {}
    first, _, rest = given.partition(",")
    head = first.partition(":")[0].strip()
    is_joint = any(joint.name == head for joint in robot.joints)  # some are named 1, 2, 3
    is_range = QUANTITIES[name].may_vary and re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", head, re.I)
    if ":" not in first or (is_range and not is_joint):
        return first, named_values(name, rest) if rest else {}
    return None, named_values(name, given)


def _with_value(joint: Joint, name: str, value: Value) -> Joint:
    quantity, what = QUANTITIES[name], f"{name} of {joint.name}"
    if quantity.choices:
        word: Any = str(value).strip().lower()
        quantity.check(what, word)
        return joint.with_servo(word) if name == "servo" else replace(joint, **{name: word})
    ends: Any = re.split(r"\.\.|:", value) if isinstance(value, str) else value
    if not (quantity.may_vary and isinstance(ends, list | tuple) and len(ends) == 2):
        ends = value, value
    low, high = (number(f"The {what}", end) for end in ends)
    quantity.check(what, low)
    if low > high:
        raise WorkbenchError(f"The range of the {what} is reversed: write {high:g}..{low:g}.")
    if name == "rotor_inertia":
        joint = replace(joint, rotor_source="setting" if high else "direct")
    if name == "stall_torque":
        return replace(joint, stall_torque=low).with_servo_limits()
    return joint.with_range(name, low, high)
