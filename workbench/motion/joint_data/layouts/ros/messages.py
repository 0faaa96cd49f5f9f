"""Samples that each name their own joints, as ROS messages do, gathered into a table."""

import math
from array import array
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.motion.joint_data.layouts.blocks import Block, merged
from workbench.motion.joint_data.table import Table

_STATE_FIELDS = ("position", "velocity", "effort")
_POINT_FIELDS = ("positions", "velocities", "effort")
_CONTROLLER_PARTS = (("reference", "desired"), ("feedback", "actual"), ("output",))  # new, old


@dataclass(frozen=True, eq=False)
class Stream:
    """The samples of one topic that have the same form, as one publisher's have."""

    topic: str
    sender: str  # the node, if it is known
    joints: tuple[str, ...]
    fields: tuple[str, ...]
    rows: Array  # (samples, 1 + fields · joints): the time, and then each field of every joint

    @property
    def t(self) -> Array:
        return self.rows[:, 0]

    @property
    def names(self) -> list[str]:
        return [f"{self.topic}/{joint}/{name}" for name in self.fields for joint in self.joints]

    def positions(self, joints: Sequence[str]) -> dict[str, Array]:
        """The measured positions of those of these joints that it has."""
        if "position" not in self.fields:
            return {}
        first = 1 + self.fields.index("position") * len(self.joints)
        return {j: self.rows[:, first + self.joints.index(j)] for j in joints if j in self.joints}


class MessageTable(Table):
    """The first column is the time. The others are named "topic/joint/field"."""

    interleaved = True

    def __init__(self, path: Path, time: str, streams: list[Stream]) -> None:
        self.path, self.streams = path, streams
        self.names = [time, *dict.fromkeys(name for stream in streams for name in stream.names)]

    def numbers(self, columns: list[int]) -> Array:
        places = {name: column for column, name in enumerate(self.names)}
        blocks = [
            Block(stream.t, [places[name] for name in stream.names], list(stream.rows.T[1:]))
            for stream in self.streams
        ]
        return merged(blocks, columns)


class Messages:
    """Gathers samples into streams. A field is left out unless it has a value for each joint."""

    def __init__(self, path: Path, time: str = "time (s)") -> None:
        self._path, self._time = path, time
        self._numbers: dict[tuple, array] = defaultdict(lambda: array("d"))  # by the form

    @property
    def is_empty(self) -> bool:
        return not self._numbers

    def add(self, topic: str, t: float, joints: Sequence[str], fields: Mapping[str, Any]) -> None:
        whole = tuple(name for name, values in fields.items() if len(values) == len(joints))
        if whole and joints:
            numbers = self._numbers[topic, "", tuple(map(str, joints)), whole, None]
            numbers.append(t)
            for name in whole:
                numbers.extend(fields[name])

    def add_state(self, topic: str, t: float, message: Any) -> None:
        """A sensor_msgs/JointState, or a control_msgs/JointTrajectoryControllerState."""
        joints, fields = _state(message)
        self.add(topic, t, joints, {name: _floats(values) for name, values in fields.items()})

    def add_states(self, topic: str, t: Array, batch: Any, sender: str, length: int) -> None:
        """Many of one `length` in bytes, whose every list of numbers is (len(t), items)."""
        joints, fields = _state(batch)
        whole = {name: each for name, each in fields.items() if each.shape[1] == len(joints)}
        if whole and joints:
            rows = np.column_stack([t, *whole.values()])
            self._numbers[topic, sender, tuple(joints), tuple(whole), length].frombytes(
                rows.tobytes()
            )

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

    def table(self, origin: int | None = None) -> MessageTable:
        """`origin` is what was taken off the times, in ns."""
        if self.is_empty:
            raise WorkbenchError(f"{self._path} has no sample with joints' names and positions.")
        streams = []
        for (topic, sender, joints, fields, _), numbers in self._numbers.items():
            rows = np.frombuffer(numbers).reshape(-1, 1 + len(fields) * len(joints))
            streams.append(Stream(topic, sender, joints, fields, rows))
        table = MessageTable(self._path, self._time, streams)
        table.origin = (origin or 0) / 1e9
        return table


def _state(message: Any) -> tuple[Sequence[str], dict[str, Any]]:
    """The joints, and the lists of numbers that are not empty."""
    if joints := field(message, "name"):
        lists = [(name, field(message, name)) for name in _STATE_FIELDS]
    else:
        joints = field(message, "joint_names") or []
        lists = [
            (f"{spellings[0]}/{name}", field(field(message, part), name))
            for spellings in _CONTROLLER_PARTS
            for part in reversed(spellings)
            for name in _POINT_FIELDS
        ]
    return joints, {name: values for name, values in lists if _is_filled(values)}


def _is_filled(values: Any) -> bool:
    return bool(values.size if isinstance(values, np.ndarray) else values)


def field(message: Any, name: str) -> Any:
    """A field of a message that is an object or a dict; None if it has no such field."""
    return message.get(name) if isinstance(message, dict) else getattr(message, name, None)


def nanoseconds(time: Any) -> int:
    """Of a ROS 1 or ROS 2 time or duration, or of plain seconds. 0 if there is none."""
    if isinstance(time, str):
        return round(float(time) * 1e9)
    whole = field(time, "sec") or field(time, "secs") or 0
    return int(whole) * 10**9 + int(
        field(time, "nanosec") or field(time, "nsecs") or field(time, "nsec") or 0
    )


def stamp(message: Any) -> int:
    """The time in a message's header, in ns; 0 if it is not set."""
    return nanoseconds(field(field(message, "header"), "stamp"))


def _floats(values: Any) -> list[float]:
    if isinstance(values, np.ndarray):
        return values.tolist()
    return [math.nan if value in (".nan", None) else float(value) for value in values or []]
