"""ROS messages as YAML or JSON: a saved JointTrajectory, or what `topic echo` prints."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.files import line_reader, read_text
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.cell_grid import is_number
from workbench.motion.joint_data.layouts.ros.messages import Messages, MessageTable, stamp

_SUFFIXES = (".yaml", ".yml", ".json")
_KEY = re.compile(r"\s*(joint_names|frame_id):")
_NUMERIC: tuple[str, ...] = ("position", "positions", "velocity", "velocities", "effort")
_NUMERIC += ("sec", "secs", "nanosec", "nsecs", "time_from_start")
_MOST_REPEATED = 20  # values for each letter of the file
_MOST_NESTED = 100
_DEEPEST = 5  # a trajectory may lie within a goal, within a plan, …


def read(path: Path, setting: ColumnsSetting) -> MessageTable | None:
    if path.suffix.lower() not in _SUFFIXES and not _looks_like_messages(path):
        return None
    import yaml

    # The base loader leaves numbers as text. The others take 1e-05 for a word and 010 for eight.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    text = read_text(path, "joint data")
    messages, trajectories, origin = Messages(path), [], None
    try:
        _require_modest(path, text, loader)
        for document in yaml.load_all(text, loader):
            for message in _messages(document):
                origin = stamp(message) if origin is None else origin
                t = (stamp(message) - origin) / 1e9
                if "points" in message:
                    trajectories.append((t, message))
                else:
                    messages.add_state("", t, message)
        if len({t for t, _ in trajectories}) < len(trajectories):
            raise WorkbenchError(f"{path} has several trajectories that start at once. Keep one.")
        messages.add_trajectories("", trajectories)
    except yaml.YAMLError as error:
        mark = getattr(error, "context_mark", None) if "simple key" in str(error) else None
        mark = mark or getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise WorkbenchError(f"{place}: broken YAML: {getattr(error, 'problem', error)}.") from None
    except (TypeError, ValueError, OverflowError) as error:
        if stray := _stray_text(text, loader):
            line, words = stray
            raise WorkbenchError(
                f"{path}, line {line}: {words!r:.60} stands where a number should. If another "
                "program printed it, take it out."
            ) from None
        raise WorkbenchError(f"{path} is not laid out as a ROS message is: {error}.") from None
    return messages.table(origin)


def _require_modest(path: Path, text: str, loader: Any) -> None:
    """Aliases of aliases can stand for billions of values, and deep nesting crashes the loader."""
    import yaml

    count, opened = 0, []
    sizes: dict[str | None, int] = {}
    for event in yaml.parse(text, loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if count > _MOST_REPEATED * len(text) or len(opened) > _MOST_NESTED:
            cause = "it is nested" if len(opened) > _MOST_NESTED else "its aliases repeat values"
            raise WorkbenchError(
                f"{path}, line {event.start_mark.line + 1}: {cause} far beyond any ROS message."
            )


def _stray_text(text: str, loader: Any) -> tuple[int, str] | None:
    """The line and the words of the first value that is no number, in a field of numbers."""
    import yaml

    def search(node: Any, key: str) -> Iterator[tuple[int, str]]:
        if isinstance(node, yaml.MappingNode):
            for name, value in node.value:
                yield from search(value, str(name.value))
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                yield from search(item, key)
        elif key in _NUMERIC and node.value and not is_number(node.value.removeprefix(".")):
            has_run_on = (
                is_number(node.value.split()[0]) and node.end_mark.line > node.start_mark.line
            )
            yield node.start_mark.line + 1 + has_run_on, node.value

    documents = yaml.compose_all(text, loader)
    return next((found for document in documents for found in search(document, "")), None)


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
