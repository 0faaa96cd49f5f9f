"""Which of a dataset's motors drives which of the robot's joints."""

import shlex
from pathlib import Path

from workbench.errors import WorkbenchError, listed, unknown
from workbench.motion.joint_data.columns.labels import words_of
from workbench.motion.joint_data.columns.matching import is_finger, match_columns
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.robot.model import Robot

_FILLERS = ("main", "arm", "joint")  # as in main_gripper, LeKiwi's arm_gripper or gripper_joint


def match_motors(
    path: Path, motors: list[str], robot: Robot, setting: ColumnsSetting
) -> dict[str, str]:
    """The motor of each driven joint. Only a finger may have none.

    An item of the setting, as "Jaw:gripper", names a joint's motor.
    """
    found = {joint.name: _namesakes(joint.name, motors) for joint in robot.driven}
    if not any(found.values()):  # they may be numbered
        matches = match_columns(motors, robot)
        found |= {joint: [motors[match.column]] for (_, joint), match in matches.items()}
    for joint, motor in setting.items.items():
        if joint in found:
            if motor.removesuffix(".pos") not in motors:
                raise unknown("motor", motor, motors)
            found[joint] = [motor.removesuffix(".pos")]

    if doubtful := [joint for joint, candidates in found.items() if len(candidates) > 1]:
        items = [f"{joint}:{found[joint][0]}" for joint in doubtful]
        raise WorkbenchError(
            f"{path} has several motors for {doubtful[0]}: {listed(found[doubtful[0]])}. "
            f"Say which arm is meant, as in {setting.cure(*items)}"
        )
    matched = {joint: candidates[0] for joint, candidates in found.items() if candidates}
    lacking = [joint for joint in robot.driven if joint.name not in matched]
    if not matched or not all(is_finger(robot, joint) for joint in lacking):
        raise _refusal(path, motors, matched, robot, setting)
    return matched


def _namesakes(joint: str, motors: list[str]) -> list[str]:
    """The motors of the same name; failing those, of that name but for a prefix on either."""
    if joint in motors:
        return [joint]
    own = _telling_words(joint)
    words = {motor: _telling_words(motor) for motor in motors}
    if same := [motor for motor in motors if own and words[motor] == own]:
        return same
    return [
        motor for motor in motors if _ends_with(own, words[motor]) or _ends_with(words[motor], own)
    ]


def _telling_words(name: str) -> list[str]:
    """None for a name such as joint_1, whose number may count from 0 or from 1."""
    words = [word for word in words_of(name) if word not in _FILLERS]
    return [] if all(word.isdecimal() for word in words) else words


def _ends_with(words: list[str], ending: list[str]) -> bool:
    return bool(ending) and words[-len(ending) :] == ending


def _refusal(
    path: Path, motors: list[str], matched: dict[str, str], robot: Robot, setting: ColumnsSetting
) -> WorkbenchError:
    joints = [joint.name for joint in robot.driven]
    lacking = [joint for joint in joints if joint not in matched]
    spare = [motor for motor in motors if motor not in matched.values()]
    problem = f"{path} has no motor for {listed(lacking)} of {robot.name}."
    if not spare:
        return WorkbenchError(
            f"{problem} Leave such joints out: --set joints={shlex.quote(','.join(matched))}"
        )
    problem += f" Its motors are {listed(motors, 12)}: it may be another robot's."
    # Some names in common and others not, as a UR5's and an SO-101's, are a sign of two robots.
    is_renamed = len(lacking) == 1 or all("gripper" in motor for motor in matched.values())
    if is_renamed and len(spare) - len(lacking) in (0, 1):
        items = [f"{joint}:{motor}" for joint, motor in zip(lacking, spare, strict=False)]
        problem += f" If only the names differ, check these pairs:\n  {setting.cure(*items)}"
    return WorkbenchError(problem)
