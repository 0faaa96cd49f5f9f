"""The plain layout: a column of numbers for each signal, however a logger has written them."""

import itertools
import math
import re
from array import array

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, warn
from workbench.motion.joint_data.columns.clock import parse_time
from workbench.motion.joint_data.columns.conditions import is_switch
from workbench.motion.joint_data.layouts.cell_grid import Grid, split_rows
from workbench.motion.joint_data.table import Table

_BLOCK = 5000  # lines that are held as text at one time
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a thousand, or one
_NUMERAL = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_UNFINISHED = re.compile(r"[-+]?([\d.]+[eE][-+]?)?")
_SWITCH = {"true": "1", "false": "0"}
_SPACES = dict.fromkeys(map(ord, " \u00a0\u202f\u2009'"), None) | {0x2212: "-"}


class CsvTable(Table):
    def __init__(self, grid: Grid) -> None:
        self.path, self._grid = grid.path, grid
        self.has_header = bool(grid.header)
        self.names = grid.header or [f"column {i + 1}" for i in range(len(grid.first_row()))]
        self.interleaved = any(name.startswith("/") for name in self.names)  # PlotJuggler's topics
        self._lines = array("q")  # of each row
        self._marks: set[str] = set()  # the decimal marks that cells have shown

    def numbers(self, columns: list[int]) -> Array:
        self._lines, numbers = array("q"), array("d")
        body, skipped = self._grid.body(), self._grid.skipped
        while block := list(itertools.islice(body, _BLOCK)):
            values = self._at_once(block, skipped, columns)
            if values is None:
                values = self._cell_by_cell(block, skipped, columns)
            numbers.frombytes(values.tobytes())
            skipped += len(block)
        return self._less_cut_row(np.frombuffer(numbers).reshape(-1, len(columns)), columns)

    def place(self, row: int) -> str:
        return f"{self.path}, line {self._lines[row]}"

    def fault(self, row: int, column: int) -> str:
        cells = self._cells(row)
        if len(cells) > len(self.names):
            return (
                f"{len(cells)} values stand under {len(self.names)} names. With decimal commas, "
                "separate the columns by semicolons."
            )
        cell = cells[column] if column < len(cells) else ""
        where = f" in cell {_letters(column)}{self._lines[row]}" if self._grid.is_sheet else ""
        return f"{self.names[column]}{where} is {cell!r:.40}, not a finite number."

    def _at_once(self, block: list[str], skipped: int, columns: list[int]) -> Array | None:
        """A block of plain numbers, by NumPy's parser. None if anything in it is unusual."""
        delimiter = self._grid.delimiter
        filled = [i for i, line in enumerate(block) if line != "\n"]
        lines = [block[i] for i in filled]
        text = "".join(lines)
        first = next(split_rows(self.path, lines[:1], delimiter, skipped), (0, []))[1]
        if not max(columns) < len(first) <= len(self.names) or any(c in text for c in '"#%'):
            return None
        spaced = delimiter == " "
        if spaced and any(len(line.split()) != len(first) for line in lines):
            return None
        if not spaced and text.count(delimiter) != len(lines) * lines[0].count(delimiter):
            return None
        if self._marks == {","}:
            if "." in text:
                return None
            lines = [line.replace(",", ".") for line in lines]
        try:
            values = np.loadtxt(
                lines,
                delimiter=None if spaced else delimiter,
                usecols=columns,
                converters={i: parse_time for i in columns if ":" in first[i]},
                comments=None,
                ndmin=2,
            )
        except ValueError:
            return None
        if len(values) != len(lines):
            return None
        self._lines.frombytes((np.array(filled, dtype=np.int64) + skipped + 1).tobytes())
        return values

    def _cell_by_cell(self, block: list[str], skipped: int, columns: list[int]) -> Array:
        width, cells = len(self.names), []
        switches = [column for column in columns if is_switch(self.names[column])]
        for line, row in split_rows(self.path, block, self._grid.delimiter, skipped):
            self._lines.append(line)
            row = row + [""] * (width - len(row)) if len(row) <= width else [""] * width
            for column in switches:
                row[column] = _SWITCH.get(row[column].lower(), row[column])
            cells += [row[column] or "nan" for column in columns]
        if self._marks != {","}:
            try:
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        cells = [cell if ":" in cell else cell.translate(_SPACES) for cell in cells]
        point = self._decimal_mark(cells)
        return np.array([_number(cell, point or max(".,", key=cell.rfind)) for cell in cells])

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """Told from the cells whose marks cannot be thousands separators. None if both are used."""
        marked = [
            cell for cell in cells if ("," in cell or "." in cell) and _NUMERAL.fullmatch(cell)
        ]
        self._marks |= {max(",.", key=cell.rfind) for cell in marked if tells_its_mark(cell)}
        doubtful = [cell for cell in marked if not tells_its_mark(cell)]
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if not self._marks:
            doubtful = [cell for cell in doubtful if "," in cell]
            if not doubtful or self._grid.delimiter == ";":
                return "," if doubtful else "."
        if doubtful:
            raise WorkbenchError(
                f"{self.path}: in {doubtful[0]!r} the mark may be a decimal mark or may "
                "separate thousands. Save the numbers with one decimal mark and no separators."
            )
        return None

    def _less_cut_row(self, values: Array, columns: list[int]) -> Array:
        """Without the last row, if the logger was stopped in the middle of it."""
        if len(values) < 3 or self.interleaved:
            return values
        lost = np.array(columns)[np.isnan(values[-1]) & ~np.isnan(values[-2])]
        if not len(lost):
            return values
        rest = self._cells(len(values) - 1)[lost.min() :]
        if len(rest) > 1 or not _UNFINISHED.fullmatch("".join(rest)):
            return values
        warn(f"{self.place(len(values) - 1)}: the last row is cut short, and is dropped.")
        return values[:-1]

    def _cells(self, row: int) -> list[str]:
        line = self._lines[row]
        text = itertools.islice(self._grid.lines(), line - 1, line)
        return next(split_rows(self.path, text, self._grid.delimiter, line - 1), (0, []))[1]


def tells_its_mark(cell: str) -> bool:
    """Whether the last comma or point in a cell can only be a number's decimal mark."""
    return bool(_NUMERAL.fullmatch(cell)) and not _AMBIGUOUS.fullmatch(cell)


def _letters(column: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def _number(cell: str, point: str) -> float:
    if ":" in cell:
        return parse_time(cell)
    group = "," if point == "." else "."
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{point}\d*)?", cell):
        cell = cell.replace(group, "")
    try:
        return float(cell.replace(point, "."))
    except ValueError:
        return math.nan
