"""The layouts that joint data comes in. To add one, write its file and name it in a list here.

Each takes what it is given and returns None if that is not its own. The first to answer is used.
"""

from collections.abc import Callable
from pathlib import Path

from workbench.inputs import input_file
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts import (
    arrays,
    lerobot,
    list_cells,
    named_rows,
    robodk,
    spreadsheet,
)
from workbench.motion.joint_data.layouts.cell_grid import Grid
from workbench.motion.joint_data.layouts.csv_table import CsvTable
from workbench.motion.joint_data.layouts.ros import bag, echo_csv, echo_yaml
from workbench.motion.joint_data.layouts.ros.messages import MessageTable
from workbench.motion.joint_data.layouts.ros.publishers import keep_one_publisher
from workbench.motion.joint_data.table import Table
from workbench.robot.model import Robot

# Kinds of file that are not lines of cells.
_FILES: list[Callable[[Path, ColumnsSetting], Table | None]] = [
    bag.read,
    arrays.read,
    echo_yaml.read,
]
# Lines of cells, from text or a spreadsheet, in which a column is not simply one signal.
_GRIDS: list[Callable[[Grid], Table | None]] = [
    echo_csv.read,
    named_rows.read,
    list_cells.read,
    robodk.read,
]


def open_table(path: Path, setting: ColumnsSetting, robot: Robot) -> Table:
    table = lerobot.read(path, setting, robot) or _of_file(input_file(path), setting)
    if isinstance(table, MessageTable):
        keep_one_publisher(table, robot, setting)
    return table


def _of_file(path: Path, setting: ColumnsSetting) -> Table:
    for read_file in _FILES:
        if table := read_file(path, setting):
            return table
    grid = spreadsheet.read(path, setting) or Grid.of_text(path)
    for read_grid in _GRIDS:
        if table := read_grid(grid):
            return table
    return CsvTable(grid)
