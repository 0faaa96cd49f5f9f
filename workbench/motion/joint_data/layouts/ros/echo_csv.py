"""JointState messages from `rostopic echo -p` or `ros2 topic echo --csv`.

Both print a message's fields in turn: the header's, the names, then the numbers. Messages on one
topic may name different joints, so each row is split by its own count of names.
"""

from workbench.errors import WorkbenchError, warn
from workbench.motion.joint_data.layouts.cell_grid import Grid, is_number
from workbench.motion.joint_data.layouts.ros.messages import Messages, MessageTable

_FIELDS = ("position", "velocity", "effort")


def read(grid: Grid) -> MessageTable | None:
    row = grid.first_row()
    if grid.delimiter == "," and _is_ros1(grid.header):
        first_name = 4
        # ROS 1 prints nothing for an empty array, so only the header tells which is missing.
        fields = sorted(_FIELDS, key=lambda name: f"field.{name}0" not in grid.header)
    elif not grid.header and _is_ros2(row):
        first_name, fields = 3, list(_FIELDS)
    else:
        return None

    messages, origin, damaged, count = Messages(grid.path), None, [], 0
    names: list[str] = []
    for line, row in grid.rows():
        count += 1
        try:
            time = _nanoseconds(row, grid.header)
            cells = row[first_name:]
            if not names or cells[: len(names)] != names or not is_number(cells[len(names)]):
                names = cells[: list(map(is_number, cells)).index(True)]
            values = _arrays(cells[len(names) :], len(names))
        except (ValueError, IndexError):
            damaged.append(line)
            continue
        origin = time if origin is None else origin
        messages.add("", (time - origin) / 1e9, names, dict(zip(fields, values, strict=False)))
    if damaged:
        problem = f"{grid.path}, line {damaged[0]}: this is no whole JointState message."
        if len(damaged) > max(1, count / 10):
            raise WorkbenchError(problem)
        warn(f"{problem} Such rows are dropped: {len(damaged):,} of {count:,}.")
    return messages.table(origin)


def _is_ros1(header: list[str]) -> bool:
    """As it was printed. One that a spreadsheet has rearranged is read by its names instead."""
    start = ["field.header.seq", "field.header.stamp", "field.header.frame_id", "field.name0"]
    return header[1:5] == start and all(name.startswith("field.") for name in header[1:])


def _is_ros2(row: list[str]) -> bool:
    """Seconds, nanoseconds, a frame, and then a name."""
    is_stamped = len(row) > 4 and row[0].isdecimal() and row[1].isdecimal()
    return is_stamped and not is_number(row[2]) and bool(row[3]) and not is_number(row[3])


def _nanoseconds(row: list[str], header: list[str]) -> int:
    """The message's stamp. If ROS 1's is not set, the time at which the message arrived."""
    if header:
        return _whole(row[2]) or _whole(row[0])
    return _whole(row[0]) * 10**9 + _whole(row[1])


def _whole(cell: str) -> int:
    if len(cell) > 20:
        raise ValueError(cell)
    return int(cell)


def _arrays(cells: list[str], length: int) -> list[list[float]]:
    """Arrays of this length, one after another. ROS 2 prints an empty cell for an empty one."""
    arrays, start = [], 0
    while start < len(cells):
        size = length if cells[start] else 0
        if start + size > len(cells):
            raise ValueError("The row is cut short.")
        arrays.append(list(map(float, cells[start : start + size])))
        start += size or 1
    return arrays
