"""Excel and OpenDocument workbooks, through the library `python-calamine`."""

import functools
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError, unknown, warn
from workbench.motion.joint_data.columns.clock import find_clock
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.cell_grid import Grid

_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SIGNATURES = (b"PK", b"\xd0\xcf")  # loggers also give plain text the suffix .xls


def read(path: Path, setting: ColumnsSetting) -> Grid | None:
    """The chosen sheet; or else the first with a time column, or the first with any table."""
    if path.suffix.lower() not in _SUFFIXES or not path.is_file():
        return None
    if (sheets := _sheets(path)) is None:
        return None
    if setting.sheet is not None:
        if setting.sheet not in sheets:
            raise unknown("sheet", setting.sheet, sheets)
        sheets = {setting.sheet: sheets[setting.sheet]}
    grids = {
        name: grid
        for name, rows in sheets.items()
        if (grid := Grid.find(path, functools.partial(_lines, rows)))
    }
    if not grids:
        raise WorkbenchError(f"{path} has no sheet with a table of numbers.")
    name = next((name for name in grids if find_clock(grids[name].header)), next(iter(grids)))
    if len(grids) > 1:
        other = next(each for each in grids if each != name)
        warn(f"{path}: the sheet {name!r} is read. For another: --set columns='sheet:{other}'")
    return grids[name]


def _sheets(path: Path) -> dict[str, list[list[Any]]] | None:
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise WorkbenchError(f"To read {path}, run: pip install python-calamine") from None
    try:
        with path.open("rb") as file:
            if file.read(2) not in _SIGNATURES:
                return None
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        sheets = map(book.get_sheet_by_name, book.sheet_names)
        return {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise WorkbenchError(f"Cannot read the workbook {path}: {error}.") from None


def _lines(rows: list[list[Any]]) -> Iterator[str]:
    for row in rows:
        yield "\t".join(map(_text, row)) + "\n"


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    return " ".join(str(cell).replace('"', "").split())
