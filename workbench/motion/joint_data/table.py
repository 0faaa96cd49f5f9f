"""What every layout makes of a file: named columns of numbers."""

from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from workbench.arrays import Array


class Table(ABC):
    """Only the columns that are asked for are turned into numbers."""

    path: Path
    names: list[str]
    has_header = True  # False if the names are only "column 1", "column 2", …
    interleaved = False  # whether columns have their own times, so that empty cells are no fault
    origin = 0.0  # s that were taken off its times, to keep their precision
    leeway = 0.0  # rad by which its source's positions are known to pass a joint's range
    applied: tuple[str, ...] = ()  # the items of the setting that its layout has seen to
    remark = ""  # what to add if its columns are refused

    @abstractmethod
    def numbers(self, columns: list[int]) -> Array:
        """(rows, columns), with NaN where a cell holds no number. A date is in seconds."""

    def place(self, row: int) -> str:
        """Where a row of the last `numbers` stands, for a message."""
        return f"{self.path}, sample {row + 1}"

    def fault(self, row: int, column: int) -> str:
        """Why a cell of the last `numbers` is of no use."""
        return f"{self.names[column]} is not a finite number."


class ArrayTable(Table):
    """Columns that are numbers already."""

    def __init__(self, path: Path, names: list[str], values: list[Array]) -> None:
        self.path, self.names, self.values = path, names, values

    def numbers(self, columns: list[int]) -> Array:
        return np.array([self.values[column] for column in columns], dtype=float).T
