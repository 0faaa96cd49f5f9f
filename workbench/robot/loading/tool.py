"""Which link is a robot's tool: the one that carries the payload, and whose path is drawn."""

import re

from workbench.errors import warn
from workbench.robot.model import Robot

_TOOL_NAME = re.compile(r"tool|tcp|flange|end_?effector|(^|_)eef?(_|$)", re.IGNORECASE)


def default_tool(whole: Robot, selected: Robot, robot: Robot) -> str:
    """The end of the longest driven chain, short of a gripper's fingers; at best one named so.

    The three are one robot: as its file has it, with the joints held that the user left out,
    and with those held too that cannot move. A held wrist thus still carries the tool.
    """
    fingers = _fingers(whole)

    def merit(link: str) -> tuple[int, ...]:
        path = whole.joints_to(link)
        return (
            _is_driven(robot, link),
            not any(joint.name in fingers for joint in path),
            sum(joint.kind != "fixed" for joint in selected.joints_to(link)),
            sum(joint.kind != "fixed" for joint in path),
            bool(_TOOL_NAME.search(link)),
            len(path),
        )

    return max(robot.link_index, key=merit)


def warn_of_idle_tool(robot: Robot, better: str) -> None:
    if not _is_driven(robot, robot.tool):
        warn(
            f"No driven joint carries the tool, {robot.tool}, so no motor lifts a payload there. "
            f"Choose a link that is driven, as in --set tool={better}."
        )


def _is_driven(robot: Robot, link: str) -> bool:
    leaders = {j.mimic.leader if j.mimic else j.name for j in robot.joints_to(link)}
    return any(joint.name in leaders for joint in robot.driven)


def _fingers(robot: Robot) -> set[str]:
    """Mimics and their leaders, but for those of a linkage that carries more of the arm."""
    coupled = {name for j in robot.moving if j.mimic for name in (j.name, j.mimic.leader)}
    independent = [joint for joint in robot.moving if joint.name not in coupled]
    return coupled - {joint.name for last in independent for joint in robot.joints_to(last.child)}
