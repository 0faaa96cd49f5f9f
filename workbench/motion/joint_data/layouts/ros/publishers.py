"""Two nodes that publish the same joints on one topic, as a driver and joint_state_publisher do.

Their messages would be read as one motion that jumps to and fro. If they have the same
form they cannot be told apart here, and the reader can only warn of the jumps.
"""

import itertools

import numpy as np

from workbench.errors import WorkbenchError, listed
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.ros.messages import MessageTable, Stream
from workbench.robot.model import Robot

_APART = 0.02  # rad or m, by which two accounts of one motion do not differ
_FEWEST = 5  # times that each takes over from the other
_MOST_STREAMS = 20  # the longest are compared


def keep_one_publisher(table: MessageTable, robot: Robot, setting: ColumnsSetting) -> None:
    """Raises if streams contradict each other, unless the setting chooses one."""
    joints = [joint.name for joint in robot.driven]
    streams = sorted(table.streams, key=lambda each: -len(each.rows))[:_MOST_STREAMS]
    if setting.topic:
        streams = [
            each for each in streams if each.topic.strip("/") in ("", setting.topic.strip("/"))
        ]
    pairs = [pair for pair in itertools.combinations(streams, 2) if _contradict(*pair, joints)]
    rivals = [stream for stream in streams if any(stream in pair for pair in pairs)]
    rivals.sort(key=lambda stream: (_stands_still(stream, joints), -len(stream.fields)))
    if rivals and not 1 <= (setting.publisher or 0) <= len(rivals):
        lines = [f"  {i}: {_described(stream, joints)}" for i, stream in enumerate(rivals, 1)]
        raise WorkbenchError(
            f"{table.path}: {len(rivals)} publishers give different positions for the same joints "
            f"on {rivals[0].topic or 'one topic'}.\n" + "\n".join(lines) + "\n"
            f"Choose one, as in {setting.cure('publisher:1')}"
        )
    if rivals and setting.publisher:
        chosen = rivals[setting.publisher - 1]
        others = {stream for pair in pairs if chosen in pair for stream in pair} - {chosen}
        table.streams = [stream for stream in table.streams if stream not in others]


def _contradict(often: Stream, seldom: Stream, joints: list[str]) -> bool:
    """Whether two streams take turns, and disagree on where a joint is."""
    shared = [joint for joint in often.positions(joints) if joint in seldom.positions(joints)]
    if often.topic != seldom.topic or not shared:
        return False
    order = np.argsort(often.t)
    t = often.t[order]
    within = (t[0] <= seldom.t) & (seldom.t <= t[-1])
    if len(np.unique(np.searchsorted(t, seldom.t[within]))) < _FEWEST:
        return False
    for joint, q in seldom.positions(shared).items():
        expected = np.interp(seldom.t[within], t, often.positions(shared)[joint][order])
        if np.mean(np.abs(q[within] - expected) > _APART) > 0.5:
            return True
    return False


def _stands_still(stream: Stream, joints: list[str]) -> bool:
    return not any(np.ptp(q) for q in stream.positions(joints).values())


def _described(stream: Stream, joints: list[str]) -> str:
    rate = (len(stream.t) - 1) / np.ptp(stream.t)
    motion = "stands still" if _stands_still(stream, joints) else "moves"
    sender = f"{stream.sender} sends " if stream.sender else ""
    return (
        f"{sender}{len(stream.t):,} messages at {rate:.3g} Hz, with the {', '.join(stream.fields)} "
        f"of {listed(stream.joints)}; the robot {motion}"
    )
