"""Finding each joint's columns from their names and numbers alone."""

from collections import defaultdict
from dataclasses import dataclass, field

from workbench.motion.joint_data.columns.labels import Label, by_name, by_number, words_of
from workbench.motion.joint_data.columns.units import si_unit
from workbench.robot.model import Joint, Robot

_FINGERS = frozenset(("finger", "fingers", "gripper", "jaw", "claw", "knuckle", "thumb"))
_LONGEST_FINGER = 0.06  # m of travel


@dataclass(frozen=True)
class Match:
    column: int
    label: Label
    remark: str = ""  # a doubt that the user should hear of, if this column is used
    rival: int | None = None  # a column with as good a claim


@dataclass
class _Family:
    """Columns that differ only in their number, in its order."""

    columns: list[int] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def match_columns(names: list[str], robot: Robot) -> dict[tuple[str, str], Match]:
    """The best column for each signal and driven joint that has one."""
    joints = [joint.name for joint in robot.joints]
    named = {i: label for i, name in enumerate(names) if (label := by_name(name, joints))}
    claims = defaultdict(list)
    for family in _families(names):
        order = _order(family, robot)
        by_names = [named[i].joint if i in named else None for i in family.columns]
        remark = ""
        if order and _counted_otherwise(family, by_names, order, robot):
            spelled = {named[i].joint for i in family.columns if i in named and named[i].exact}
            first = names[family.columns[0]]
            if spelled.issuperset(order):
                continue
            remark = f"The columns from {first} on are taken in order, not by their numbers."
            for column in family.columns:
                named.pop(column, None)
        elif any(name not in (None, joint) for name, joint in zip(by_names, order, strict=False)):
            continue
        if order and len(family.columns) > len(order):
            remark += f" {names[family.columns[-1]]} is one too many, and is left out."
        for column, label, joint in zip(family.columns, family.labels, order, strict=False):
            claims[label.signal, joint].append(Match(column, label, remark.strip()))
    for column, label in named.items():
        claims[label.signal, str(label.joint)].append(Match(column, label))

    for joint in joints:
        claims.update(_by_side(joint, claims.pop(("q", joint), [])))
    driven = {joint.name for joint in robot.driven}
    return {key: _best(matches) for key, matches in claims.items() if key[1] in driven}


def _by_side(joint: str, positions: list[Match]) -> dict[tuple[str, str], list[Match]]:
    """A joint's positions as `q`; with an encoder either side of its gear, as `q_motor` too."""
    sides = [[m for m in positions if m.label.side == side] for side in ("link", "", "motor")]
    found = [matches for matches in sides if matches]
    claims = {("q", joint): found[0]} if found else {}
    if len(found) > 1:
        motor = _best(found[-1])
        if motor.rival is None and (not motor.label.unit or si_unit(motor.label.unit)):
            claims["q_motor", joint] = [motor]
    return claims


def _families(names: list[str]) -> list[_Family]:
    numbered = [(label, i) for i, name in enumerate(names) if (label := by_number(name))]
    families: dict[tuple, _Family] = defaultdict(_Family)
    for label, column in sorted(numbered, key=lambda each: each[0].number or 0):
        family = families[label.family, label.number is None]
        family.columns.append(column)
        family.labels.append(label)
    return list(families.values())


def _order(family: _Family, robot: Robot) -> list[str]:
    """The joints that a family's columns would stand for in turn; none if the count is wrong."""
    numbers = [label.number for label in family.labels]
    count = len(numbers)
    if numbers not in ([None], list(range(count)), list(range(1, count + 1))):
        return []
    whole = [joint for joint in robot.joints if joint.held or joint in robot.driven]
    arm = [joint for joint in whole if not is_finger(robot, joint)]
    for joints in robot.driven, robot.moving, whole, arm:
        if count == len(joints) and (joints is not arm or count > 1):
            return [joint.name for joint in joints]
    has_gripper = count == len(whole) + 1 and count > 3
    return [joint.name for joint in whole] if has_gripper else []


def is_finger(robot: Robot, joint: Joint) -> bool:
    """By its name, or as a short slide that carries no other joint."""
    if not _FINGERS.isdisjoint(words_of(joint.name)):
        return True
    is_short = joint.kind == "prismatic" and joint.upper - joint.lower <= _LONGEST_FINGER
    return is_short and not any(joint in robot.joints_to(other.parent) for other in robot.moving)


def _counted_otherwise(
    family: _Family, by_names: list[str | None], order: list[str], robot: Robot
) -> bool:
    """Whether the file counts its joints from 0 and the robot from 1, or the other way round."""
    if family.labels[0].number == 0:
        return by_names[:2] == [None, order[0]]
    from_zero = "0" in words_of(robot.driven[0].name)
    return from_zero and len(order) > 1 and by_names == [*order[1:], None]


def _best(matches: list[Match]) -> Match:
    best, *others = sorted(matches, key=lambda match: match.label.penalty)
    rivals = [other.column for other in others if other.label.penalty == best.label.penalty]
    return Match(best.column, best.label, best.remark, rivals[0] if rivals else None)
