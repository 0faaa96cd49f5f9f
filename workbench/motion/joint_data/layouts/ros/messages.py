"""Samples that each name their own joints, as ROS messages do, gathered into a table."""

import math
from array import array
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.motion.joint_data.table import Table

_STATE_FIELDS = ("position", "velocity", "effort")
_POINT_FIELDS = ("positions", "velocities", "effort")
_CONTROLLER_PARTS = (("reference", "desired"), ("feedback", "actual"), ("output",))  # new, old


class MessageTable(Table):
    """The first column is the time. The others are named "topic/joint/field"."""

    interleaved = True

    def __init__(self, path: Path, time: str = "time (s)") -> None:
        self.path, self.names = path, [time]
        # Samples with the same joints and fields are rows of one block, each led by its time.
        self._blocks: dict[tuple, tuple[list[int], array]] = {}

    def add(self, topic: str, t: float, joints: Sequence[str], fields: Mapping[str, Any]) -> None:
        """One sample. A field is left out unless it has a value for each joint."""
        whole = [name for name, values in fields.items() if len(values) == len(joints)]
        if not (whole and joints):
            return
        key = (topic, tuple(joints), tuple(whole))
        if key not in self._blocks:
            names = [f"{topic}/{joint}/{name}" for name in whole for joint in joints]
            self.names += [name for name in dict.fromkeys(names) if name not in self.names]
            self._blocks[key] = ([self.names.index(name) for name in names], array("d"))
        numbers = self._blocks[key][1]
        numbers.append(t)
        for name in whole:
            numbers.extend(fields[name])

    def add_state(self, topic: str, t: float, message: Any) -> None:
        """A sensor_msgs/JointState, or a control_msgs/JointTrajectoryControllerState."""
        if joints := field(message, "name"):
            fields = {name: _floats(field(message, name)) for name in _STATE_FIELDS}
        else:
            joints, fields = field(message, "joint_names") or [], {}
            for spellings in _CONTROLLER_PARTS:
                for part in reversed(spellings):
                    for name in _POINT_FIELDS:
                        if values := _floats(field(field(message, part), name)):
                            fields[f"{spellings[0]}/{name}"] = values
        self.add(topic, t, joints, fields)

    def add_trajectories(self, topic: str, trajectories: list[tuple[float, Any]]) -> None:
        """JointTrajectory messages, each with its start. A later one cuts an earlier short."""
        ends = [start for start, _ in trajectories[1:]] + [math.inf]
        for (start, message), end in zip(trajectories, ends, strict=False):
            points = field(message, "points") or []
            for point in points:
                t = start + nanoseconds(field(point, "time_from_start")) * 1e-9
                if t < end or len(points) == 1:  # single points are a stream of targets
                    fields = {name: _floats(field(point, name)) for name in _POINT_FIELDS}
                    self.add(topic, t, field(message, "joint_names"), fields)

    def require_samples(self) -> "MessageTable":
        if not self._blocks:
            raise WorkbenchError(f"{self.path} has no sample with joints' names and positions.")
        return self

    def numbers(self, columns: list[int]) -> Array:
        blocks = [
            ([0, *held], np.frombuffer(numbers).reshape(-1, len(held) + 1))
            for held, numbers in self._blocks.values()
            if not set(held).isdisjoint(columns)
        ]
        if not blocks:
            return np.empty((0, len(columns)))
        t = np.concatenate([block[:, 0] for _, block in blocks])
        rows = np.arange(len(t))
        if len(blocks) > 1:
            t, rows = np.unique(t, return_inverse=True)
        values = np.full((len(t), len(columns)), np.nan)
        for held, block in blocks:
            own, rows = np.split(rows, [len(block)])
            for i, column in enumerate(columns):
                if column in held:
                    values[own, i] = block[:, held.index(column)]
        return values


def field(message: Any, name: str) -> Any:
    """A field of a message that is an object or a dict; None if it has no such field."""
    return message.get(name) if isinstance(message, dict) else getattr(message, name, None)


def nanoseconds(time: Any) -> int:
    """Of a ROS 1 or ROS 2 time or duration, or of plain seconds. 0 if there is none."""
    if isinstance(time, str):
        return round(float(time) * 1e9)
    whole = field(time, "sec") or field(time, "secs") or 0
    return int(whole) * 10**9 + int(field(time, "nanosec") or field(time, "nsecs") or 0)


def stamp(message: Any) -> int:
    """The time in a message's header, in ns; 0 if it is not set."""
    return nanoseconds(field(field(message, "header"), "stamp"))


def _floats(values: Any) -> list[float]:
    if isinstance(values, np.ndarray):
        return values.tolist()
    return [math.nan if value == ".nan" else float(value) for value in values or []]
