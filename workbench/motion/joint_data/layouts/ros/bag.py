"""ROS 1 bags, ROS 2 bags and MCAP files, through the library `rosbags`."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError, unknown
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.ros.messages import MessageTable, stamp

_SUFFIXES = (".bag", ".db3", ".mcap")
_CONTROLLER_STATE = "control_msgs/msg/JointTrajectoryControllerState"
_STATES = ("sensor_msgs/msg/JointState", _CONTROLLER_STATE)
_TRAJECTORY = "trajectory_msgs/msg/JointTrajectory"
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
    if not (path.is_dir() or (path.suffix in _SUFFIXES and path.is_file())):
        return None
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise WorkbenchError(f"To read the bag {path}, run: pip install rosbags") from None
    try:
        with AnyReader(_parts(path), default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as bag:
            return _table(path, bag, _connections(path, bag.connections, setting.topic))
    except WorkbenchError:
        raise
    except Exception as error:  # a damaged bag fails anywhere in the library
        raise WorkbenchError(
            f"Cannot read the bag {path}: {str(error)[:200] or type(error).__name__}\n"
            "If its recording was cut off, mend it with rosbag reindex or ros2 bag reindex."
        ) from None


def _parts(path: Path) -> list[Path]:
    """What to hand to the library: the bag itself, or the files in a folder with no metadata."""
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    files = [file for file in files if set(file.suffixes).intersection(_SUFFIXES)]
    if not files:
        raise WorkbenchError(f"{path} is a folder, and no ROS 2 bag: it has no .db3 or .mcap file.")
    return [path] if (path / "metadata.yaml").is_file() else files


def _connections(path: Path, connections: list[Any], topic: str | None) -> list[Any]:
    """Those of `topic`; or those of the joints' states, and failing them of trajectories."""
    useful = [each for each in connections if each.msgtype in (*_STATES, _TRAJECTORY)]
    if not useful:
        topics = ", ".join(sorted({each.topic for each in connections})[:12]) or "none"
        raise WorkbenchError(
            f"{path} has no JointState, JointTrajectory or JointTrajectoryControllerState "
            f"messages. Its topics: {topics}."
        )
    if topic is None:
        return [each for each in useful if each.msgtype in _STATES and each.msgcount] or useful
    if chosen := [each for each in useful if each.topic.strip("/") == topic.strip("/")]:
        return chosen
    raise unknown("topic", topic, sorted({each.topic for each in useful}))


def _table(path: Path, bag: Any, connections: list[Any]) -> MessageTable:
    table, trajectories = MessageTable(path), defaultdict(list)
    origin = None  # ns; taken off before the times become floats
    old_types = None
    for connection, received, data in bag.messages(connections):
        if connection.msgtype in bag.typestore.fielddefs:
            message = bag.deserialize(data, connection.msgtype)
        else:
            old_types = old_types or _old_types(data)
            message = old_types.deserialize_cdr(data, connection.msgtype)
        time = stamp(message) or received
        origin = time if origin is None else origin
        if connection.msgtype == _TRAJECTORY:
            trajectories[connection.topic].append(((time - origin) / 1e9, message))
        else:
            table.add_state(connection.topic, (time - origin) / 1e9, message)
    for topic, messages in trajectories.items():
        table.add_trajectories(topic, messages)
    return table.require_samples()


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
        types.register(get_types_from_msg("\n".join(lines), _CONTROLLER_STATE))
        try:
            types.deserialize_cdr(sample, _CONTROLLER_STATE)
        except Exception:
            continue
        return types
    raise ValueError("its controller states are of no known version. Choose another topic.")
