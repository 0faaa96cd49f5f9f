"""Tables with a list in a cell, as pandas writes LeRobot's: "[0.1 0.2]" or "[0.1, 0.2]"."""

import re
from collections.abc import Iterator
from dataclasses import replace

from workbench.motion.joint_data.columns.units import split_unit
from workbench.motion.joint_data.layouts.cell_grid import Grid
from workbench.motion.joint_data.layouts.csv_table import CsvTable

_OPENS = re.compile(r"\[|\((?![\d.]+\)$)|array\(")  # "(1.5)" is a spreadsheet's −1.5
_WRAPPING = re.compile(r"array\('\w',|array\(|np\.float\d+\(|dtype=\w+|[][()'\",;]")


def read(grid: Grid) -> CsvTable | None:
    first = rejoined(grid.first_row())
    if not grid.header or not any(map(_OPENS.match, first)):
        return None
    names, widths = [], []
    for name, cell in zip(grid.header, first + [""] * len(grid.header), strict=False):
        stem, unit = split_unit(name)
        ending = f" ({unit})" if unit else ""
        width = len(items(cell)) if _OPENS.match(cell) else None
        names += [name] if width is None else [f"{stem}[{i}]{ending}" for i in range(width)]
        widths.append(width)

    def lines() -> Iterator[str]:
        """The same rows on the same lines, with a cell for each item."""
        written = 0
        for line, row in grid.rows():
            yield from ["\n"] * (line - written - 1)
            written, cells = line, []
            for cell, width in zip(rejoined(row), widths, strict=False):
                if width is None:
                    cells.append(" ".join(cell.replace('"', "").split()))
                else:
                    cells += found if len(found := items(cell)) == width else [""] * width
            yield "\t".join(cells) + "\n"

    return CsvTable(replace(grid, lines=lines, delimiter="\t", header=names, skipped=0))


def items(cell: str) -> list[str]:
    """The items of a list, as Python, NumPy or MATLAB prints one."""
    return _WRAPPING.sub(" ", cell).split()


def is_list(cell: str) -> bool:
    return bool(_OPENS.match(cell))


def rejoined(row: list[str]) -> list[str]:
    """The cells, with those put together again that an unquoted list was split into."""
    cells: list[str] = []
    depth = 0
    for cell in row:
        if depth > 0:
            cells[-1] += " " + cell
        else:
            cells.append(cell)
        if depth > 0 or _OPENS.match(cell):
            depth += cell.count("[") + cell.count("(") - cell.count("]") - cell.count(")")
    return cells
