"""Tables in which each row names its joints: one joint to a row, or a list of them.

Scripts that turn a bag into CSV write these, as "time,name,position,velocity,effort".
"""

import re
from collections import defaultdict

from workbench.errors import warn
from workbench.motion.joint_data.columns.clock import find_clock
from workbench.motion.joint_data.columns.labels import by_number, is_position, words_of
from workbench.motion.joint_data.layouts.cell_grid import Grid, is_number, number
from workbench.motion.joint_data.layouts.list_cells import is_list, items, rejoined
from workbench.motion.joint_data.layouts.ros.messages import Messages, MessageTable

_NAMES = ("name", "names", "joint", "joints", "jointname", "jointnames")
_NUMBERED = re.compile(r"(?:field\.)?(.*?)(?:[_.\[]?(\d{1,4})\]?)?", re.DOTALL)


def read(grid: Grid) -> MessageTable | None:
    groups = _groups(grid.header)
    naming = next((at for name, at in groups.items() if names_joints(name)), [])
    fields = {name: at for name, at in groups.items() if _is_field(name)}
    clock, first = find_clock(grid.header), rejoined(grid.first_row())
    joints = _gathered(first, naming)
    if not (clock and joints) or any(map(is_number, joints)):
        return None
    positions = [at for name, at in fields.items() if is_position(name)]
    if not any(len(_gathered(first, at)) == len(joints) for at in positions):
        return None  # the name is the row's own, as a waypoint's is

    time = "time (ns)" if "field.header.stamp" in grid.header else grid.header[clock.columns[0]]
    messages, damaged = Messages(grid.path, time), []
    for line, row in grid.rows():
        row = rejoined(row)
        times = [number(cell) for cell in _gathered(row, clock.columns)]
        joints = _gathered(row, naming)
        values = {name: list(map(number, _gathered(row, at))) for name, at in fields.items()}
        if times and joints and any(len(each) == len(joints) for each in values.values()):
            messages.add("", times[0] + 1e-9 * sum(times[1:]), joints, values)
        else:
            damaged.append(line)
    if damaged:
        warn(
            f"{grid.path}, line {damaged[0]}: the row lacks a time, or a value for each name. "
            f"Such rows are dropped: {len(damaged):,}."
        )
    return messages.table()


def names_joints(name: str) -> bool:
    """Whether a column of this name says which joints each row is of."""
    return "".join(words_of(name)) in _NAMES


def _is_field(name: str) -> bool:
    """Whether a name tells a signal and no joint."""
    label = by_number(name)
    return label is not None and label.number is None


def _groups(header: list[str]) -> dict[str, list[int]]:
    """The columns under each name. "position_0", "position_1", … are one list, "position"."""
    numbered: dict[str, dict[int, int]] = defaultdict(dict)
    for column, name in enumerate(header):
        if match := _NUMBERED.fullmatch(name):
            numbered[match[1]][int(match[2] or 0)] = column
    return {name: [at[i] for i in sorted(at)] for name, at in numbered.items() if 0 in at}


def _gathered(row: list[str], columns: list[int]) -> list[str]:
    cells = [row[column] for column in columns if column < len(row) and row[column]]
    return [item for cell in cells for item in (items(cell) if is_list(cell) else [cell])]
