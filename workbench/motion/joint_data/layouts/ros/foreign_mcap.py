"""MCAP files that ROS 2 did not write, through the library `mcap`: of JSON, ROS 1 or CDR."""

import json
from pathlib import Path

from workbench.errors import WorkbenchError, listed, unknown
from workbench.extras import require
from workbench.motion.joint_data.layouts.ros.gathering import STATES, TRAJECTORY, Gathering, Source

_MAGIC = b"\x89MCAP0\r\n"


def is_whole(path: Path) -> bool:
    """Whether this is an MCAP file that was closed as it should be."""
    if path.suffix != ".mcap" or not path.is_file() or path.stat().st_size < 2 * len(_MAGIC):
        return False
    with path.open("rb") as file:
        file.seek(-len(_MAGIC), 2)
        return file.read() == _MAGIC


def gather(path: Path, gathering: Gathering, topic: str | None) -> None:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    purpose = f"{path} is an MCAP file that ROS 2 did not write. Reading it"
    sources: dict[int, Source | None] = {}
    seen = {}
    with path.open("rb") as file:
        reader = require("mcap.reader", "logs", purpose).make_reader(file)
        for schema, channel, message in reader.iter_messages():
            encoding = seen[channel.topic] = channel.message_encoding
            if topic is not None and channel.topic.strip("/") != topic.strip("/"):
                continue
            if encoding == "json":
                gathering.add_fields(channel.topic, message.log_time, json.loads(message.data))
                continue
            if channel.id not in sources:
                sources[channel.id] = None
                kind = schema.name.replace("/msg/", "/").replace("/", "/msg/") if schema else ""
                if kind in (*STATES, TRAJECTORY) and schema.encoding in ("ros1msg", "ros2msg"):
                    types = get_typestore(Stores.EMPTY)
                    types.register(get_types_from_msg(schema.data.decode(), kind))
                    sources[channel.id] = Source(channel.topic, kind, types, encoding == "cdr")
            if source := sources[channel.id]:
                gathering.add(source, message.log_time, message.data)
    if topic is not None and topic.strip("/") not in [each.strip("/") for each in seen]:
        raise unknown("topic", topic, sorted(seen))
    if gathering.is_empty:
        topics = listed((f"{name} ({encoding})" for name, encoding in seen.items()), 12) or "none"
        raise WorkbenchError(
            f"{path} has no messages with the fields of a JointState or a JointTrajectory, as "
            f"JSON or as ROS encodes them. Its topics: {topics}."
        )
