"""ROS 1 bags, ROS 2 bags and MCAP files, through the library `rosbags`."""

import contextlib
import errno
import importlib
import tempfile
from pathlib import Path
from typing import Any

import zstandard

from workbench.errors import WorkbenchError, unknown
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.guard import guarded
from workbench.motion.joint_data.layouts.ros import foreign_mcap
from workbench.motion.joint_data.layouts.ros.gathering import (
    CONTROLLER_STATE,
    STATES,
    TRAJECTORY,
    Gathering,
    Source,
)
from workbench.motion.joint_data.layouts.ros.messages import MessageTable

_SUFFIXES = (".bag", ".db3", ".mcap", ".db3.zstd", ".mcap.zstd")
_ZSTD = b"\x28\xb5\x2f\xfd"
# SQLite bags from before ROS 2 Iron do not define their messages. The controller's state has the
# points of Humble or of Foxy, and then perhaps those of its multi-DOF joints.
_OLD_STATES = (
    ("reference feedback error output desired actual", True),
    ("desired actual error", True),
    ("desired actual error", False),
)


def read(path: Path, setting: ColumnsSetting) -> MessageTable | None:
    if path.name == "metadata.yaml":
        path = path.parent
    if not (path.is_dir() or (path.name.endswith(_SUFFIXES) and path.is_file())):
        return None
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    files = [file for file in files if file.name.endswith(_SUFFIXES) and file.is_file()]
    if not files:
        raise WorkbenchError(
            f"{path} is a folder, but no ROS 2 bag, which has a .db3 or .mcap file, "
            "and no LeRobot dataset, which has meta/info.json."
        )
    for module in "rosbags.highlevel", "rosbags.typesys.stores.ros2_humble":
        importlib.import_module(module)  # once, and not in each bag's own process
    return guarded(lambda: _table(path, files, setting.topic), f"the bag {path}", files)


def _table(path: Path, files: list[Path], topic: str | None) -> MessageTable:
    gathering = Gathering(path)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            has_metadata = (path / "metadata.yaml").is_file()
            parts = [path] if has_metadata else [_unpacked(file, Path(scratch)) for file in files]
            _gather(path, parts, gathering, topic)
        return gathering.table()
    except (WorkbenchError, MemoryError):
        raise
    except Exception as error:  # a damaged bag fails anywhere in the library
        if isinstance(error, OSError) and error.errno == errno.EFBIG:
            raise WorkbenchError(
                f"The bag {path} unpacks to far more than any recording."
            ) from None
        cause = f"Cannot read the bag {path}: {str(error)[:200] or type(error).__name__}"
        if all(map(foreign_mcap.is_whole, files)):
            raise WorkbenchError(cause) from None
        raise WorkbenchError(
            f"{cause}\nIf its recording was cut off, "
            "mend it with rosbag reindex or ros2 bag reindex."
        ) from None


def _unpacked(file: Path, scratch: Path) -> Path:
    if file.suffix != ".zstd":
        return file
    with file.open("rb") as packed, (scratch / file.stem).open("wb") as plain:
        zstandard.ZstdDecompressor().copy_stream(packed, plain)
    return scratch / file.stem


def _gather(path: Path, parts: list[Path], gathering: Gathering, topic: str | None) -> None:
    from rosbags.highlevel import AnyReader
    from rosbags.typesys import Stores, get_typestore

    bag = AnyReader(parts, default_typestore=get_typestore(Stores.ROS2_HUMBLE))
    try:
        bag.open()
    except Exception:
        if not all(map(foreign_mcap.is_whole, parts)):
            raise
        for part in parts:
            foreign_mcap.gather(part, gathering, topic)
        return
    with contextlib.closing(bag):
        sources: dict[int, Source] = {}
        for connection, received, data in bag.messages(_connections(path, bag.connections, topic)):
            if bag.is2 and data[:4] == _ZSTD:  # only the folder's metadata would have said so
                data = zstandard.ZstdDecompressor().decompressobj().decompress(data)
            source = sources.get(id(connection))
            if source is None:
                is_defined = connection.msgtype in bag.typestore.fielddefs
                types = bag.typestore if is_defined else _old_types(data)
                sender = getattr(connection.ext, "callerid", None) or ""
                source = Source(connection.topic, connection.msgtype, types, bag.is2, sender)
                sources[id(connection)] = source
            gathering.add(source, received, data)


def _connections(path: Path, connections: list[Any], topic: str | None) -> list[Any]:
    """Those of `topic`; or those of the joints' states, and failing them of trajectories."""
    useful = [each for each in connections if each.msgtype in (*STATES, TRAJECTORY)]
    if not useful:
        topics = ", ".join(sorted({each.topic for each in connections})[:12]) or "none"
        raise WorkbenchError(
            f"{path} has no JointState, JointTrajectory or JointTrajectoryControllerState "
            f"messages. Its topics: {topics}."
        )
    if topic is None:
        return [each for each in useful if each.msgtype in STATES and each.msgcount] or useful
    if chosen := [each for each in useful if each.topic.strip("/") == topic.strip("/")]:
        return chosen
    raise unknown("topic", topic, sorted({each.topic for each in useful}))


def _old_types(sample: bytes) -> Any:
    """A store of types whose controller state fits this message."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    for parts, has_multi_dof in _OLD_STATES:
        lines = ["std_msgs/Header header", "string[] joint_names"]
        lines += [f"trajectory_msgs/JointTrajectoryPoint {part}" for part in parts.split()]
        if has_multi_dof:
            lines.append("string[] multi_dof_joint_names")
            kind = "trajectory_msgs/MultiDOFJointTrajectoryPoint"
            lines += [f"{kind} multi_dof_{part}" for part in parts.split()]
        types = get_typestore(Stores.ROS2_HUMBLE)
        types.register(get_types_from_msg("\n".join(lines), CONTROLLER_STATE))
        try:
            types.deserialize_cdr(sample, CONTROLLER_STATE)
        except Exception:
            continue
        return types
    raise ValueError("its controller states are of no known version. Choose another topic.")
