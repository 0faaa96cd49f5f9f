"""Excel and OpenDocument workbooks, through the library `python-calamine`."""

import functools
import importlib
import io
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError, listed, unknown, warn
from workbench.files import first_bytes
from workbench.motion.joint_data.columns.clock import find_clock
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.cell_grid import Grid
from workbench.motion.joint_data.layouts.csv_table import tells_its_mark
from workbench.motion.joint_data.layouts.far_cells import without_far_cells
from workbench.motion.joint_data.layouts.guard import guarded

_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SIGNATURES = (b"PK", b"\xd0\xcf")  # loggers also give plain text the suffix .xls


def read(path: Path, setting: ColumnsSetting) -> Grid | None:
    """The chosen sheet; or else the first with a time column, or the first with any table."""
    if path.suffix.lower() not in _SUFFIXES or not path.is_file():
        return None
    if not first_bytes(path, "joint data").startswith(_SIGNATURES):
        return None
    importlib.import_module("python_calamine")
    sheets, far_cells = guarded(lambda: _sheets(path), f"the workbook {path}", [path])
    if far_cells:
        warn(f"{path}: what stands far from all else, in {listed(far_cells)}, is left out.")
    if setting.sheet is not None:
        if setting.sheet not in sheets:
            raise unknown("sheet", setting.sheet, sheets)
        sheets = {setting.sheet: sheets[setting.sheet]}
    grids = {
        name: grid
        for name, text in sheets.items()
        if (grid := Grid.find(path, functools.partial(io.StringIO, text)))
    }
    if not grids:
        raise WorkbenchError(f"{path} has no sheet with a table of numbers.")
    name = next((name for name in grids if find_clock(grids[name].header)), next(iter(grids)))
    if len(grids) > 1:
        other = next(each for each in grids if each != name)
        warn(f"{path}: the sheet {name!r} is read. For another: --set columns='sheet:{other}'")
    return replace(grids[name], is_sheet=True)


def _sheets(path: Path) -> tuple[dict[str, str], list[str]]:
    """Each sheet as text with tabs, and the cells that were left out."""
    from python_calamine import CalamineWorkbook

    file, far_cells = without_far_cells(path)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    sheets = map(book.get_sheet_by_name, book.sheet_names)
    return {each.name: _text(each.to_python(skip_empty_area=False)) for each in sheets}, far_cells


def _text(rows: list[list[Any]]) -> str:
    """Numbers are written with the decimal mark of those that were typed as text."""
    typed = (cell.strip() for row in rows for cell in row if isinstance(cell, str))
    marks = {max(",.", key=cell.rfind) for cell in typed if "," in cell and tells_its_mark(cell)}
    point = "," if marks == {","} else "."
    return "".join("\t".join(_cell(cell, point) for cell in row) + "\n" for row in rows)


def _cell(cell: Any, point: str) -> str:
    if isinstance(cell, timedelta):
        cell = cell.total_seconds()
    if isinstance(cell, float):
        return repr(cell).replace(".", point)
    return " ".join(str(cell).replace('"', "").split())
