"""RoboDK's list of joints: J1 … Jn in degrees or mm, and in each row the time since the last."""

import re
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.motion.joint_data.columns.units import DEGREES_OR_MM
from workbench.motion.joint_data.layouts.cell_grid import Grid
from workbench.motion.joint_data.layouts.csv_table import CsvTable

_TIME = "elapsed (s)"


class _Steps(CsvTable):
    def numbers(self, columns: list[int]) -> Array:
        values = super().numbers(columns)
        for i, column in enumerate(columns):
            if self.names[column] == _TIME:
                values[:, i] = np.cumsum(values[:, i])
        return values


def read(grid: Grid) -> CsvTable | None:
    if not {"MM_STEP", "DEG_STEP", "MOVE_ID"}.issubset(grid.header):
        return None
    return _Steps(replace(grid, header=[_renamed(name) for name in grid.header]))


def _renamed(name: str) -> str:
    if re.fullmatch(r"J\d+", name):
        return f"{name} ({DEGREES_OR_MM})"
    if re.fullmatch(r"SPEED_J\d+", name.upper()):
        return f"{name} ({DEGREES_OR_MM}/s)"
    return _TIME if name in ("TIME", "TIME_S") else name
