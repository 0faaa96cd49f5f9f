"""Rotors that a file leaves out, estimated from the size of each drive.

A geared drive's inertia at the link is close to T · effort / speed, where T is the time that the
motor alone takes to reach full speed. Published rotors give a T of 12 to 45 ms on Franka's Panda,
about 28 ms on the SO-101, and 4 to 19 ms on Unitree's G1.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from workbench.errors import listed, warn
from workbench.robot.actuation.sizing import ample_efforts, most_gravity
from workbench.robot.drive import RotorSource
from workbench.robot.model import Joint, Robot

RUN_UP = 0.025  # s, the T above
SPREAD = 2.5  # of an estimate, either way

_USUAL_SPEED = {"rad": 2.5, "m": 0.5}  # rad/s or m/s, of an arm's geared drive
_LEG_SPEED = 4.0  # times that
_TOP_SPEED = {"rad": 100.0, "m": 10.0}  # a limit from here on is a placeholder
_WRIST_SHARE = 1 / 6  # of an arm's strongest drive
_HOBBY_SERVO = 3.0  # N·m: an arm that needs no more has one size of servo throughout
_GRIP = 500.0  # N, of a strong gripper
_OVERSIZED = 4  # times the largest load: a placeholder, if every joint has that same limit
_FAR_OVERSIZED = 20  # a placeholder in any case

_SOURCES: dict[RotorSource, str] = {
    "file": "from the robot's file",
    "tag": "from another tool's tags in the robot's file",
    "setting": "from the setting rotor_inertia",
    "direct": "none, as declared for a direct drive",
    "limits": "estimated from the effort and speed limits",
    "load": "estimated from the load, since the file's limits are missing or placeholders",
    "servo": "from the servo's preset",
    "none": "not given, and taken as 0",
}


def with_estimated_rotors(
    robot: Robot, floating_base: bool = False, names: Collection[str] | None = None
) -> Robot:
    """Ranges for the rotors of these driven joints: by default, of all that lack one."""
    if names is None:
        names = [joint.name for joint in robot.driven if joint.lacks_rotor]
    if not names:
        return robot
    estimates = _estimates(robot, floating_base)
    return robot.with_joints(joint for joint in estimates if joint.name in names)


def describe_rotors(robot: Robot) -> str:
    """Where the driven joints' rotors came from, as the end of a sentence."""
    groups = defaultdict(list)
    for joint in robot.driven:
        is_unlabelled = joint.rotor_source == "none" and joint.rotor_inertia
        groups[_SOURCES["file" if is_unlabelled else joint.rotor_source]].append(joint.name)
    if len(groups) == 1:
        return next(iter(groups))
    return "; ".join(f"{source} ({listed(names, 3)})" for source, names in groups.items())


def is_estimated(joint: Joint) -> bool:
    return joint.rotor_source in ("limits", "load")


def warn_of_estimates(robot: Robot) -> None:
    joints = [joint for joint in robot.driven if is_estimated(joint)]
    if not joints:
        return
    sources = "; or ".join(dict.fromkeys(_SOURCES[joint.rotor_source] for joint in joints))
    values = (f"{j.name} {j.rotor_inertia:.2g} {j.inertia_unit}" for j in joints)
    warn(
        f"Rotors are {sources}: {listed(values, 7)}. Each may be {SPREAD:g} times as large or as "
        "small; `workbench fit` narrows that from a log."
    )


def suggest_rotors(robot: Robot) -> None:
    """For when a simulation has diverged or collapsed, of which this is the usual cause."""
    if bare := [joint.name for joint in robot.driven if joint.lacks_rotor]:
        warn(
            f"The file gives no rotor for {listed(bare, 3)}. Without its motor's inertia, a geared "
            "joint is far too light, and shakes or gives way. Add --set rotor_inertia=estimate, "
            "or --set rotor_inertia=0 if the drives are direct."
        )


def without_placeholder_rotors(robot: Robot, floating_base: bool) -> Robot:
    """Other tools' tags are often left at an exporter's 1, which no such drive could turn."""
    if not any(joint.rotor_source == "tag" for joint in robot.driven):
        return robot
    pairs = zip(robot.driven, _estimates(robot, floating_base), strict=True)
    absurd = [
        joint
        for joint, estimate in pairs
        if joint.rotor_source == "tag"
        and joint.rotor_inertia > _FAR_OVERSIZED * estimate.rotor_inertia
    ]
    if absurd:
        values = (f"{j.name} {j.rotor_inertia:.3g} {j.inertia_unit}" for j in absurd)
        warn(
            f"The motor inertias in the file are too large for their drives, and are passed over: "
            f"{listed(values)}. If they are right, give them with --set rotor_inertia=JOINT:VALUE."
        )
    return robot.with_joints(replace(j, rotor_inertia=0.0, rotor_source="none") for j in absurd)


def _estimates(robot: Robot, floating_base: bool) -> list[Joint]:
    """Each driven joint with an estimated rotor. An estimated effort grows to suit it."""
    bare = robot.with_joints(replace(joint, rotor_inertia=0.0) for joint in robot.moving)
    usual = _usual_efforts(bare, floating_base)
    estimates = []
    for joint, weight in zip(robot.driven, most_gravity(bare), strict=True):
        effort, speed = joint.effort, joint.speed
        usual_speed = _USUAL_SPEED[joint.unit] * (_LEG_SPEED if floating_base else 1)
        is_unknown = joint.effort_is_estimated or effort <= weight
        if is_unknown or _is_oversized(robot, joint, usual):
            effort, speed = usual[joint.name], min(speed, usual_speed)
        elif speed >= _TOP_SPEED[joint.unit]:
            speed = usual_speed
        middle = RUN_UP * effort / speed
        estimate = joint.with_range("rotor_inertia", middle / SPREAD, middle * SPREAD)
        source: RotorSource = "limits" if effort == joint.effort else "load"
        if joint.effort_is_estimated:
            source = "load"
            estimate = replace(estimate, effort=max(joint.effort, float(f"{effort:.2g}")))
        estimates.append(replace(estimate, rotor_source=source))
    return estimates


def _usual_efforts(robot: Robot, floating_base: bool) -> dict[str, float]:
    """The drives that a maker would choose: none weaker than one it carries, and no tiny wrist."""
    needs = dict(zip(robot.driven, ample_efforts(robot, floating_base).tolist(), strict=True))
    efforts = {}
    for joint in robot.driven:
        alike = [other for other in robot.driven if other.unit == joint.unit]
        strongest = max(needs[other] for other in alike)
        carried = max(needs[other] for other in alike if joint in robot.joints_to(other.child))
        smallest = min(strongest, _HOBBY_SERVO) if joint.kind == "revolute" else 0.0
        efforts[joint.name] = max(carried, smallest, _WRIST_SHARE * strongest)
    return efforts


def _is_oversized(robot: Robot, joint: Joint, usual: dict[str, float]) -> bool:
    alike = [other for other in robot.driven if other.unit == joint.unit]
    is_uniform = len(alike) > 1 and all(other.effort == joint.effort for other in alike)
    excess = joint.effort / max(usual[other.name] for other in alike)
    # A gripper's finger is sized for its grip, which no mass tells.
    is_finger = joint.kind == "prismatic" and joint.upper - joint.lower < 0.1
    if is_finger and joint.effort <= _GRIP:
        return False
    return excess > (_OVERSIZED if is_uniform else _FAR_OVERSIZED)
