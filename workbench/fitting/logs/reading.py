"""From a file's signals, which may lack any joint, to a log that has a column for each."""

from collections.abc import Collection

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, warn
from workbench.fitting.logs.log import Log
from workbench.motion.joint_data import JointData
from workbench.motion.joint_data.data import CONDITIONS
from workbench.motion.smoothing import Recording
from workbench.robot.model import Joint, Robot

NAMING = "Name them as q.JOINT and tau.JOINT, or say which they are with --set columns=."

_FEWEST_ROWS = 30
_IN_STEP = 0.99  # a correlation
_GEARED = 1.4  # a ratio of travels that no bending explains
_LIGHT = 0.1  # of the mass that moves: where a joint that carries less stands matters little


def log_of(data: JointData, robot: Robot, passive: Collection[str] = ()) -> Log:
    """The `passive` joints have an effort of 0, whatever the file says."""
    q = _positions(data, robot)
    if len(data.t) < _FEWEST_ROWS:
        raise WorkbenchError(f"{data.name} is too short: it has {len(data.t)} rows.")
    joints = np.array([joint.name for joint in robot.driven])
    powered = ~np.isin(joints, list(passive))
    effort, command = _known(data.effort, powered), _known(data.command, powered)
    with_effort, with_command = effort.any(axis=0), command.any(axis=0)
    use_effort = with_effort.any() and with_effort.sum() >= with_command.sum()
    use_command = with_command.any() and with_command.sum() >= with_effort.sum()
    measured = with_effort if use_effort else with_command
    return Log(
        data.name,
        Recording(data.t, q).t,  # with any jitter of the stamps evened out
        q,
        effort=effort if use_effort else None,
        command=command if use_command else None,
        reference=_or_else(data.reference, q),
        q_motor=_motor_positions(data, q, robot),
        unmeasured=tuple(joints[powered & ~measured].tolist()),
        conditions={k: x for k in CONDITIONS if (x := getattr(data, k)) is not None},
    )


def _positions(data: JointData, robot: Robot) -> Array:
    """A light joint that has none, such as a finger, is held."""
    q = _or_else(data.q, np.nan)
    if q is None:
        raise WorkbenchError(f"{data.name} has no measured positions. {NAMING}")
    missing = [joint for joint, x in zip(robot.driven, q[0], strict=True) if np.isnan(x)]
    if heavy := [joint.name for joint in missing if _carried_share(robot, joint) > _LIGHT]:
        raise WorkbenchError(
            f"{data.name} has no positions of {listed(heavy)}. Add their columns; or, if they "
            "stood at 0, list the other joints with --set joints=A,B."
        )
    if missing:
        warn(f"{data.name} has no positions of {listed(j.name for j in missing)}: held nearest 0.")
    return np.where(np.isnan(q), [joint.rest for joint in robot.driven], q)


def _motor_positions(data: JointData, q: Array, robot: Robot) -> Array | None:
    """On the link's side of the gear. Those that clearly are not are left out."""
    motors = _or_else(data.q_motor, q)
    for i, joint in enumerate(robot.driven):
        if motors is None or not (np.ptp(q[:, i]) and np.ptp(motors[:, i])):
            continue
        ratio = np.polyfit(q[:, i], motors[:, i], 1)[0]
        is_in_step = abs(np.corrcoef(q[:, i], motors[:, i])[0, 1]) > _IN_STEP
        if is_in_step and not 1 / _GEARED < ratio < _GEARED:
            warn(
                f"In {data.name}, the motor of {joint.name} moves {ratio:.4g} times as far as its "
                "link, and is left out. Divide its column by the gear's exact ratio."
            )
            motors[:, i] = q[:, i]
    return motors


def _carried_share(robot: Robot, joint: Joint) -> float:
    """Of the mass of the links that move."""
    carriers = {link: set(robot.joints_to(link.name)) & set(robot.moving) for link in robot.links}
    carried = sum(link.mass for link, joints in carriers.items() if joint in joints)
    return carried / sum(link.mass for link, joints in carriers.items() if joints)


def _known(effort: Array | None, powered: Array) -> Array:
    """With zeros for the joints that have none, as many drivers write it."""
    return np.zeros((1, len(powered))) if effort is None else np.nan_to_num(effort) * powered


def _or_else(signal: Array | None, other: Array | float) -> Array | None:
    return None if signal is None else np.where(np.isnan(signal), other, signal)
