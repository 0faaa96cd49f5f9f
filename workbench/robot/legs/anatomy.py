"""Which limbs of a model are its legs, and which ways are forward and up."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, unknown, warn
from workbench.robot.hulls import carrier_of, hulls_of
from workbench.robot.legs.leg import Leg
from workbench.robot.loading.mounting import is_wheel
from workbench.robot.model import Joint, Link, Robot

LEG_COUNTS = (4, 6)
AXES = {
    sign + name: direction * axis
    for name, axis in zip("xyz", np.eye(3), strict=True)
    for sign, direction in (("", 1), ("-", -1))
}

_ALIKE = 1.3  # the most by which one leg is longer than another
_UPSIDE_DOWN = 0.7  # of a leg's length along z: a folded leg may have its foot less high
_FRONT = re.compile(r"front|fore(?!arm)|(?<![a-z])(f[lr]|[lr]f)(?![a-z])", re.IGNORECASE)


def require_shapes(robot: Robot, ends: Sequence[Joint]) -> None:
    """`ends` has the last moving joint of each leg."""
    hulls, unread = hulls_of(robot)
    if not hulls:
        cause = (
            f"its collision shapes cannot be found or read, such as {unread[0]}" if unread else ""
        )
        raise WorkbenchError(
            f"{robot.name} would sink through the floor: {cause or 'it has no collision shapes'}. "
            "Give at least the feet and the trunk a <collision> that can be read."
        )
    if unread:
        warn(f"{len(unread)} collision shapes cannot be found or read, such as {unread[0]}.")
    for end in ends:
        if robot.moving.index(end) not in {hull.body for hull in hulls}:
            raise WorkbenchError(
                f"The foot {end.child} has no collision shape, and would sink through the floor. "
                "Give it a <collision>, such as a sphere."
            )


def with_wheels_held(robot: Robot) -> Robot:
    """A gait would take a wheel for the last link of its leg, and its rim for a toe."""
    wheels = [joint.name for joint in _limb_ends(robot) if is_wheel(robot, joint)]
    if wheels:
        warn(
            f"{listed(wheels)} turn wheels, and rolling is not simulated. They are held, so that "
            "a robot with legs steps on them."
        )
    return robot.holding(wheels) if wheels else robot


def last_joints(robot: Robot, legs: Sequence[str], feet: Sequence[str]) -> list[Joint]:
    """The last moving joint of each leg: of those that `legs` or `feet` name, or else as found.

    A leg is named by any of its joints or links, and a foot by its link.
    """
    if feet:
        for foot in feet:
            if foot not in robot.link_index:
                raise unknown("foot link", foot, robot.link_index)
            if carrier_of(robot, foot)[0] < 0:
                raise WorkbenchError(f"{foot} is no foot: it is fixed to the trunk.")
        ends = [robot.moving[carrier_of(robot, foot)[0]] for foot in feet]
    elif legs:
        ends = [_end_of_limb(robot, name) for name in legs]
    else:
        ends = _alike(robot, _limb_ends(robot))
    ends = list(dict.fromkeys(ends))

    if len(ends) not in LEG_COUNTS:
        names = ", ".join(joint.child for joint in ends)
        found = f"its limbs of two or more driven joints end in {names}" if ends else "it has none"
        raise WorkbenchError(
            f"{robot.name} needs four or six legs to walk, and "
            f"{f'{len(ends)} are named' if legs or feet else found}. A leg is a chain of two or "
            "more driven joints; if the model has them, name their ends with --set feet=A,B,C,D."
        )
    for end in ends:
        joints = own_joints(robot, end, ends)
        if mimics := [joint.name for joint in joints if joint.mimic]:
            raise WorkbenchError(f"{mimics[0]} is a mimic joint, which a leg cannot have.")
        if sum(joint in robot.driven for joint in joints) < 2:
            raise WorkbenchError(f"The leg that ends in {end.child} needs two driven joints.")
        if slides := [j.name for j in joints if j in robot.driven and j.kind == "prismatic"]:
            raise WorkbenchError(f"{slides[0]} slides, and the driven joints of a leg must turn.")
    return ends


def own_joints(robot: Robot, end: Joint, ends: Sequence[Joint]) -> list[Joint]:
    """The moving joints of one limb: those that carry its end and no other, unlike a spine's."""
    shared = {joint for other in ends if other is not end for joint in robot.joints_to(other.child)}
    path = robot.joints_to(end.child)
    return [joint for joint in path if joint.kind != "fixed" and joint not in shared]


def up_axis(legs: Sequence[Leg]) -> str:
    """Across the plane of the hips, and away from the feet where the model's pose has them."""
    hips = np.array([leg.hip for leg in legs])
    spread = np.ptp(hips, axis=0)
    axis = 2 if spread[2] <= 1.5 * spread.min() + 1e-9 else int(spread.argmin())
    feet = np.concatenate([leg.foot_at(leg.rest[None]) for leg in legs])
    rise = (feet - hips)[:, axis].mean() / legs[0].length
    return "-" * bool(rise > (_UPSIDE_DOWN if axis == 2 else 0)) + "xyz"[axis]


def forward_axis(legs: Sequence[Leg], up: str) -> str:
    """Along the rows of the hips, towards any legs whose names say that they are in front."""
    hips = np.array([leg.hip for leg in legs])
    hips -= hips.mean(axis=0)

    def merit(name: str) -> tuple[bool, float]:
        sideways = hips @ np.cross(AXES[up], AXES[name])
        left, right = (sideways > 1e-3).sum(), (sideways < -1e-3).sum()
        return left == right == len(legs) // 2, np.ptp(hips @ AXES[name]) * (
            1 + 0.5 * (name == "x")
        )

    name = max((name for name in "xyz" if name not in up), key=merit)
    in_front = [any(_FRONT.search(j.name + " " + j.child) for j in leg.joints) for leg in legs]
    return "-" * bool((hips[in_front] @ AXES[name]).sum() < -1e-3) + name


def upright(robot: Robot, forward: str, up: str) -> Robot:
    """The robot under a root link whose x axis is forward and whose z axis is up."""
    if forward[-1] == up[-1]:
        raise WorkbenchError(f"forward is {forward} and up is {up}: they must be at right angles.")
    if (forward, up) == ("x", "z"):
        return robot
    turn = np.eye(4)
    turn[:3, :3] = AXES[forward], np.cross(AXES[up], AXES[forward]), AXES[up]
    joint = Joint("<upright>", "fixed", "<upright>", robot.links[0].name, turn)
    return replace(robot, links=(Link("<upright>"), *robot.links), joints=(joint, *robot.joints))


def axis_named(setting: str, text: str) -> str:
    name = text.strip().lower().removeprefix("+")
    if name not in AXES:
        raise unknown(f"{setting} axis", text, AXES)
    return name


def in_rows(legs: Sequence[Leg]) -> list[Leg]:
    """An upright robot's legs: the left ones from front to hind, and then the right ones."""
    from_left = sorted(legs, key=lambda leg: -leg.hip[1])
    sides = from_left[: len(legs) // 2], from_left[len(legs) // 2 :]
    return [leg for side in sides for leg in sorted(side, key=lambda leg: -leg.hip[0])]


def _limb_ends(robot: Robot) -> list[Joint]:
    carrying = {joint for last in robot.moving for joint in robot.joints_to(last.parent)}
    return [joint for joint in robot.moving if joint not in carrying]


def _end_of_limb(robot: Robot, name: str) -> Joint:
    parts = {
        end: [word for joint in robot.joints_to(end.child) for word in (joint.name, joint.child)]
        for end in _limb_ends(robot)
    }
    ends = [end for end, words in parts.items() if name in words]
    if not ends:
        raise unknown("leg", name, [joint.name for joint in robot.moving])
    if len(ends) > 1:
        raise WorkbenchError(f"{name} carries {len(ends)} limbs. Name the feet, with --set feet=.")
    return ends[0]


def _alike(robot: Robot, ends: list[Joint]) -> list[Joint]:
    """The limbs that can be legs. Where they are too many, an arm or a tail is the odd one out."""
    limbs = {end: [j for j in own_joints(robot, end, ends) if j in robot.driven] for end in ends}
    limbs = {end: joints for end, joints in limbs.items() if len(joints) >= 2}
    if not limbs:
        return []
    usual_count = Counter(map(len, limbs.values())).most_common(1)[0][0]
    lengths = {end: _length(robot, end, joints[0]) for end, joints in limbs.items()}
    usual = float(np.median(list(lengths.values())))
    alike = [
        end
        for end, joints in limbs.items()
        if len(joints) == usual_count and usual / _ALIKE <= lengths[end] <= usual * _ALIKE
    ]
    return alike if len(alike) in LEG_COUNTS else list(limbs)


def _length(robot: Robot, end: Joint, first: Joint) -> float:
    path = robot.joints_to(end.child)
    offsets: Array = np.array([joint.origin[:3, 3] for joint in path[path.index(first) + 1 :]])
    return float(np.linalg.norm(offsets, axis=1).sum())
