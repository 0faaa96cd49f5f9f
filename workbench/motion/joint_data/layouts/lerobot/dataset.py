"""A dataset as a table of goals and positions in SI units, named after the robot's joints."""

import math
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, warn
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.lerobot.calibration import find_calibration, read_ranges
from workbench.motion.joint_data.layouts.lerobot.folder import (
    ACTION,
    EFFORT,
    INFO,
    STATE,
    Folder,
    find_root,
)
from workbench.motion.joint_data.layouts.lerobot.motors import match_motors
from workbench.motion.joint_data.layouts.lerobot.scales import STEP, UNITS, Motor, unit_of
from workbench.motion.joint_data.table import ArrayTable
from workbench.robot.model import Robot

_IN_WORDS = {"deg": "degrees", "percent": "-100 to 100 over each joint's range", "rad": "radians"}
_LEEWAY = 0.5  # rad. A range that was calibrated by hand is often wider than the URDF's.
_STILL = 3 * STEP  # rad, as far as an encoder flickers
# Before LeRobot 0.2, an SO-100's or SO-101's joints had other zeros: today's angle in rad is
# sign · the old + offset.
_OLD_ZEROS = {"main_shoulder_lift": (-1, math.pi / 2), "main_elbow_flex": (1, -math.pi / 2)}


class _Frames(ArrayTable):
    leeway = _LEEWAY

    def place(self, row: int) -> str:
        episodes = self.values[self.names.index("episode")]
        frame = (episodes[:row] == episodes[row]).sum()
        return f"{self.path}, episode {episodes[row]:.0f}, frame {frame}"


def read(path: Path, setting: ColumnsSetting, robot: Robot) -> ArrayTable | None:
    """The table takes over the setting's unit for `q`, and its items that name a joint's motor."""
    root = find_root(path)
    if root is None:
        return None
    folder = Folder.open(root, path)
    frames = folder.frames(setting)
    states, goals, efforts = (_by_motor(folder, frames, each) for each in (STATE, ACTION, EFFORT))
    matched = match_motors(path, list(states), robot, setting)
    calibration = find_calibration(folder, setting)
    ranges = read_ranges(calibration, list(matched.values())) if calibration else {}
    motors = [
        Motor(name, joint, states[name], ranges.get(name))
        for joint in robot.driven
        if (name := matched.get(joint.name))
    ]
    unit = _unit(path, motors, frames["episode"], setting)
    notes = _notes(motors, unit, calibration, setting)
    may_be_old = unit == "deg" and "so10" in str(folder.info.get("robot_type"))

    columns = {"t (s)": frames["t"], "episode": frames["episode"]}
    for motor in motors:
        joint, q = motor.joint, motor.in_si(motor.state, unit)
        sign, offset = _old_zero(motor, q) if may_be_old else (1, 0)
        if offset:
            notes.append(f"{motor.name} is moved from LeRobot's old zero to today's.")
        columns[f"q.{joint.name}"] = q = sign * q + offset
        if motor.name in goals:
            columns[f"ref.{joint.name}"] = sign * motor.in_si(goals[motor.name], unit) + offset
        if motor.name in efforts:
            columns[f"effort.{joint.name}"] = efforts[motor.name]
        if (excess := _excess(motor, q)) > _LEEWAY:
            notes.append(
                f"{joint.name} passes its range by {excess:.2g} {joint.unit}: the robot's file may "
                "have another zero."
            )
    warn(" ".join([f"{path} is read as a LeRobot dataset in {_IN_WORDS[unit]}.", *notes]))
    table = _Frames(path, list(columns), list(columns.values()))
    table.applied = ("q", *matched)
    return table


def _by_motor(folder: Folder, frames: dict[str, Array], feature: str) -> dict[str, Array]:
    """A feature's columns, less those of velocities and the like."""
    if feature not in frames:
        return {}
    width = frames[feature].shape[1]
    names = folder.names(feature)
    if names is None or (len(names) == 1 < width):  # such as ["state"]
        if width != frames[STATE].shape[1]:
            return {}
        has_names = len(folder.names(STATE) or []) == width
        names = folder.names(STATE) if has_names else [f"motor_{i}" for i in range(width)]
    if names is None or len(names) != width:
        raise WorkbenchError(
            f"{folder.name}: {INFO} names {len(names or [])} columns of {feature}, "
            f"but the data has {width}."
        )
    pairs = zip(names, frames[feature].T, strict=True)
    return {
        name.removesuffix(".pos"): column for name, column in pairs if not name.endswith(".vel")
    }


def _unit(path: Path, motors: list[Motor], episodes: Array, setting: ColumnsSetting) -> str:
    """Raises if it cannot be told, or if nothing moves in any unit."""
    given = setting.items.get("q")
    if given is not None and given not in UNITS:
        raise WorkbenchError(f"For a LeRobot dataset, q in columns is one of {', '.join(UNITS)}.")
    unit = given or unit_of(motors)
    if all(_travel(m.in_si(m.state, unit or "deg"), episodes) <= _STILL for m in motors):
        raise WorkbenchError(
            f"{path} has no motion: {STATE} of {listed(motor.name for motor in motors)} stands "
            "still in every episode. Record again, with the follower's power on."
        )
    if unit:
        return unit
    reach = max(motor.reach for motor in motors)
    if reach > 360:
        raise WorkbenchError(
            f"{path} has positions up to {reach:g}, which are neither degrees nor -100 to 100. "
            "If they are the encoders' own counts, record again with a calibrated robot."
        )
    raise WorkbenchError(
        f"Is {path} in degrees, or from -100 to 100? LeRobot does not say, and its numbers show "
        "no encoder's steps that would tell. If it was recorded with use_degrees=true, give\n"
        f"  {setting.cure('q:deg')}\nand otherwise\n  {setting.cure('q:percent')}"
    )


def _notes(
    motors: list[Motor], unit: str, calibration: Path | None, setting: ColumnsSetting
) -> list[str]:
    """Which motor was taken for which joint, and where the ranges come from."""
    pairs = [f"{m.joint.name} ← {m.name}" for m in motors if m.joint.name != m.name]
    notes = [f"Its motors are taken as: {', '.join(pairs)}."] if pairs else []
    scaled = [m for m in motors if unit == "percent" or (unit == "deg" and m.is_gripper)]
    if scaled and calibration:
        notes.append(f"The ranges are those of {calibration}.")
        shown = [(m.name, m.shown_range / (m.calibrated or 1)) for m in scaled if m.shown_range]
        if odd := [name for name, ratio in shown if abs(ratio - 1) > 0.005]:
            notes.append(f"The steps of {listed(odd)} do not fit it: is it this follower's?")
        return notes
    if shown_by := [m.name for m in scaled if m.shown_range]:
        notes.append(f"The range of {listed(shown_by)} is found from the encoder's steps.")
    if guessed := [m.name for m in scaled if not m.shown_range]:
        notes.append(
            f"The range of {listed(guessed)} is taken from the robot's file. The follower's "
            f"calibration is exact: {setting.cure('calibration:FILE.json')}"
        )
    return notes


def _excess(motor: Motor, q: Array) -> float:
    """How far the positions pass the joint's range."""
    beyond = np.maximum(motor.joint.lower - q, q - motor.joint.upper)
    return float(beyond[np.isfinite(beyond)].max(initial=0))


def _old_zero(motor: Motor, q: Array) -> tuple[float, float]:
    """The sign and the offset for a motor with its old name, if they suit the joint's range."""
    sign, offset = _OLD_ZEROS.get(motor.name, (1, 0))
    return (sign, offset) if _excess(motor, sign * q + offset) <= _excess(motor, q) else (1, 0)


def _travel(values: Array, episodes: Array) -> float:
    """The widest swing within one episode."""
    starts = np.flatnonzero(np.diff(episodes, prepend=np.inf))
    swings = np.fmax.reduceat(values, starts) - np.fmin.reduceat(values, starts)
    return float(swings[np.isfinite(swings)].max(initial=0))
