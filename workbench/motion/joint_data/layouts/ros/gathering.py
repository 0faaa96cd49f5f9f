"""A bag's messages, on their way into a table."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from workbench.motion.joint_data.layouts.ros.batch import decode
from workbench.motion.joint_data.layouts.ros.messages import Messages, MessageTable, stamp

CONTROLLER_STATE = "control_msgs/msg/JointTrajectoryControllerState"
STATES = ("sensor_msgs/msg/JointState", CONTROLLER_STATE)
TRAJECTORY = "trajectory_msgs/msg/JointTrajectory"
_BATCH = 10_000  # messages


@dataclass(eq=False)
class Source:
    """The serialised messages of one topic."""

    topic: str
    kind: str
    types: Any  # a type store of `rosbags` that defines the kind
    is_cdr: bool
    sender: str = ""  # the node, which only ROS 1 records
    waiting: dict[int, list[tuple[int, bytes]]] = field(default_factory=dict)  # by their length


class Gathering:
    """Times are in ns. A message's is its stamp, or where that is 0 the time of its arrival."""

    def __init__(self, path: Path) -> None:
        self._messages = Messages(path)
        self._sources: set[Source] = set()
        self._trajectories: dict[str, list[tuple[float, Any]]] = defaultdict(list)
        self._origin: int | None = None  # taken off before the times become floats

    @property
    def is_empty(self) -> bool:
        return self._origin is None and not self._sources

    def add(self, source: Source, received: int, data: bytes) -> None:
        """This runs for every message of a long bag, and so leaves the decoding for later."""
        batch = source.waiting.get(len(data))
        if batch is not None:
            batch.append((received, data))
            if len(batch) == _BATCH:
                self._decode(source, len(data))
        elif source.kind == TRAJECTORY:
            types = source.types
            deserialize = types.deserialize_cdr if source.is_cdr else types.deserialize_ros1
            self._add_trajectory(source.topic, received, deserialize(data, source.kind))
        else:
            source.waiting[len(data)] = [(received, data)]
            self._sources.add(source)

    def add_fields(self, topic: str, received: int, message: Any) -> None:
        """A message from JSON. One that names no joints is passed over."""
        if not isinstance(message, dict):
            return
        if "joint_names" in message and "points" in message:
            self._add_trajectory(topic, received, message)
        elif isinstance(message.get("name", message.get("joint_names")), list):
            self._messages.add_state(topic, self._seconds(stamp(message) or received), message)

    def table(self) -> MessageTable:
        for source in sorted(self._sources, key=lambda each: (each.topic, each.sender)):
            for length in list(source.waiting):
                self._decode(source, length)
        if self._messages.is_empty:  # what was measured goes before what was planned
            for topic, trajectories in self._trajectories.items():
                self._messages.add_trajectories(topic, trajectories)
        return self._messages.table(self._origin)

    def _add_trajectory(self, topic: str, received: int, message: Any) -> None:
        self._trajectories[topic].append((self._seconds(stamp(message) or received), message))

    def _decode(self, source: Source, length: int) -> None:
        batch = source.waiting.pop(length)
        received = np.array([time for time, _ in batch], dtype=np.int64)
        for rows, fields in decode(
            [data for _, data in batch], source.kind, source.types, source.is_cdr
        ):
            parts = fields["header"]["stamp"]
            stamps = parts["sec"].astype(np.int64) * 10**9 + parts["nanosec"]
            t = self._seconds(np.where(stamps == 0, received[rows], stamps))
            self._messages.add_states(source.topic, t, fields, source.sender, length)

    def _seconds(self, times: Any) -> Any:
        if self._origin is None:
            self._origin = int(np.ravel(times)[0])
        return (times - self._origin) / 1e9
