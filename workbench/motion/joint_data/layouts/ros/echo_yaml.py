"""ROS messages as YAML or JSON: a saved JointTrajectory, or what `topic echo` prints."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.files import line_reader, read_text
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.ros.messages import MessageTable, stamp

_SUFFIXES = (".yaml", ".yml", ".json")
_KEY = re.compile(r"\s*(joint_names|frame_id):")
_DEEPEST = 5  # a trajectory may lie within a goal, within a plan, …


def read(path: Path, setting: ColumnsSetting) -> MessageTable | None:
    if path.suffix.lower() not in _SUFFIXES and not _looks_like_messages(path):
        return None
    import yaml

    # The base loader leaves numbers as text. The others take 1e-05 for a word and 010 for eight.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    table, trajectories, origin = MessageTable(path), [], None
    try:
        for document in yaml.load_all(read_text(path, "joint data"), loader):
            for message in _messages(document):
                origin = stamp(message) if origin is None else origin
                t = (stamp(message) - origin) / 1e9
                if "points" in message:
                    trajectories.append((t, message))
                else:
                    table.add_state("", t, message)
        if len({t for t, _ in trajectories}) < len(trajectories):
            raise WorkbenchError(f"{path} has several trajectories that start at once. Keep one.")
        table.add_trajectories("", trajectories)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise WorkbenchError(f"{place}: broken YAML: {getattr(error, 'problem', error)}.") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise WorkbenchError(f"{path} is not laid out as a ROS message is: {error}.") from None
    return table.require_samples()


def _looks_like_messages(path: Path) -> bool:
    if not path.is_file() or path.suffix.lower() not in ("", ".txt", ".log"):
        return False
    return any(map(_KEY.match, itertools.islice(line_reader(path, "joint data")(), 20)))


def _messages(node: Any, depth: int = 0) -> Iterator[dict[str, Any]]:
    """The outermost parts of a document that name joints."""
    if isinstance(node, dict) and isinstance(node.get("joint_names", node.get("name")), list):
        is_start_state = depth > 1 and "name" in node  # MoveIt puts one beside its trajectory
        if not is_start_state:
            yield node
    elif isinstance(node, dict | list) and depth < _DEEPEST:
        children = node.items() if isinstance(node, dict) else enumerate(node)
        for key, child in children:
            if not str(key).startswith("multi_dof"):
                yield from _messages(child, depth + 1)
