"""From files to recordings: a file may hold many episodes, and several files may hold one."""

import difflib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.errors import WorkbenchError, warn
from workbench.motion.joint_data.columns.labels import quantity_of
from workbench.motion.joint_data.columns.mapping import signal_of
from workbench.motion.joint_data.columns.matching import match_columns
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.data import SIGNALS, JointData, resampled
from workbench.motion.joint_data.layouts import open_table
from workbench.motion.joint_data.reader import Reader
from workbench.motion.joint_data.table import Table
from workbench.robot.model import Robot

_LEAST_SHARED = 0.5  # of the shorter file's time, for two files to be of one recording


def read_joint_data(path: str | Path, robot: Robot, columns: str | None = None) -> JointData:
    """Every signal that a file has for the robot's driven joints: at least `q` or `reference`.

    `columns` maps what the names do not tell, as in "t:1 (ms),q:2..7 (deg),effort:I* (12.5*A)".
    Of several episodes it is the first, or the one that "episode:3" names.
    """
    return Reader.open(path, robot, columns).read()


def read_recordings(
    paths: Iterable[str | Path], robot: Robot, columns: str | None = None
) -> list[JointData]:
    """Each episode of each file, in their order.

    A file with no measured positions, such as one of efforts, is joined by time to the file that
    has the positions of the same recording.
    """
    setting = ColumnsSetting.parse(columns)
    tables = [open_table(Path(path), setting, robot) for path in paths]
    if len(tables) > 1:
        for table in tables:
            _name_after_file(table, robot)
    held = {table: {key[0] for key in match_columns(table.names, robot)} for table in tables}
    measured = [signals for signals in held.values() if "q" in signals]
    supplements = [
        table
        for table, signals in held.items()
        if signals and any(signals.isdisjoint(other) for other in measured)
    ]
    supplied = {signal for table in supplements for signal in held[table]}

    recordings: list[JointData] = []
    parts: list[JointData] = []
    for table in tables:
        is_part = table in supplements
        elsewhere = (set(SIGNALS) if is_part else supplied) - held[table]
        items = setting.items.items()
        own = {key: text for key, text in items if signal_of(key, robot.driven) not in elsewhere}
        reader = Reader(table, robot, replace(setting, items=own), needs_position=not is_part)
        (parts if is_part else recordings).extend(reader.episodes())
    for part in parts:
        index = recordings.index(_partner(part, recordings))
        recordings[index] = _joined(recordings[index], part)
    return recordings


def _name_after_file(table: Table, robot: Robot) -> None:
    """In torques.csv, a column that is only called "elbow" holds the elbow's torque."""
    quantity = quantity_of(table.path.stem)
    matches = match_columns(table.names, robot)
    if quantity in (None, "q") or any(signal != "q" for signal, _ in matches):
        return
    columns = [match.column for match in matches.values()]
    if not any(quantity_of(table.names[column]) for column in columns):
        for column in columns:
            table.names[column] = f"{quantity} {table.names[column]}"


def _signals(data: JointData) -> list[str]:
    return [signal for signal in SIGNALS if getattr(data, signal) is not None]


def _shared_time(one: JointData, other: JointData) -> float:
    return min(one.start + one.t[-1], other.start + other.t[-1]) - max(one.start, other.start)


def _partner(part: JointData, recordings: list[JointData]) -> JointData:
    """The recording that lacks this part's signals at its times; of several, the namesake."""
    lacking = [each for each in recordings if set(_signals(each)).isdisjoint(_signals(part))]
    likeness = {
        each: difflib.SequenceMatcher(None, part.name, each.name).ratio()
        for each in lacking
        if _shared_time(part, each) >= _LEAST_SHARED * min(part.t[-1], each.t[-1])
    }
    if not likeness:
        spans = ", and ".join(
            f"{each.name} from {each.start:.3f} to {each.start + each.t[-1]:.3f} s"
            for each in [part, *lacking[:1]]
        )
        raise WorkbenchError(
            f"{part.name} has no measured positions, and no file that has them lacks its signals "
            f"at its times: the clock runs in {spans}. The files of one recording need one clock."
        )
    best, *others = (each for each in likeness if likeness[each] == max(likeness.values()))
    if others:
        raise WorkbenchError(
            f"{part.name} may belong to {best.name} or to {others[0].name}. Name the files of one "
            "recording alike, as run1_position.csv and run1_effort.csv."
        )
    return best


def _joined(data: JointData, part: JointData) -> JointData:
    """The rows of `data` that `part` covers, with its signals at their times."""
    t = part.t + (part.start - data.start)
    slack = np.median(np.diff(t)) / 2
    rows = (t[0] - slack <= data.t) & (data.t <= t[-1] + slack)
    times = data.t[rows]
    if len(times) < 2:
        raise WorkbenchError(f"{data.name} and {part.name} share fewer than two rows' time.")
    signals = {signal: getattr(data, signal)[rows] for signal in _signals(data)}
    for signal in _signals(part):
        signals[signal] = resampled(signal, times, t, getattr(part, signal))
    warn(f"{part.name} is joined by time to {data.name}, over {times[-1] - times[0]:.3g} s.")
    return JointData(
        times - times[0],
        **signals,
        currents=data.currents or part.currents,
        name=f"{data.name} with {part.name}",
        start=data.start + times[0],
    )
