"""A stray cell far from the rest of an .xlsx sheet, which would be read with all that lies between.

Ctrl+Down and one key are enough to put one in row 1,048,576.
"""

import functools
import io
import itertools
import re
import zipfile
from pathlib import Path

import numpy as np

from workbench.arrays import Array

_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_SPARSE = 500_000  # empty cells among the others, from which on it matters
_GAP_ROWS, _GAP_COLUMNS = 1000, 100


def without_far_cells(path: Path) -> tuple[io.BytesIO, list[str]]:
    """The workbook, and the names of the cells that were taken out of it."""
    data = io.BytesIO(path.read_bytes())
    if not zipfile.is_zipfile(data):
        return data, []
    with zipfile.ZipFile(data) as book:
        sheets = [name for name in book.namelist() if re.fullmatch(r"xl/worksheets/[^/]+xml", name)]
        trimmed = {name: found for name in sheets if (found := _trimmed(book.read(name)))}
        if not trimmed:
            return data, []
        with zipfile.ZipFile(mended := io.BytesIO(), "w") as copy:
            for name in book.namelist():
                copy.writestr(name, trimmed[name][0] if name in trimmed else book.read(name))
    return mended, [cell for _, cells in trimmed.values() for cell in cells]


def _trimmed(sheet: bytes) -> tuple[bytes, list[str]] | None:
    places = np.fromiter(
        ((_column(cell[1]), int(cell[2])) for cell in _CELL.finditer(sheet)), np.dtype((int, 2))
    )
    if not len(places) or (np.ptp(places, axis=0) + 1).prod() < 2 * len(places) + _SPARSE:
        return None
    columns, rows = places.T
    is_far = _beyond_a_gap(rows, _GAP_ROWS) | _beyond_a_gap(columns, _GAP_COLUMNS)
    kept, names, at = [], [], 0
    for cell in itertools.compress(_CELL.finditer(sheet), is_far):
        if end := _CELL_END.search(sheet, cell.end()):
            kept.append(sheet[at : cell.start()])
            names.append((cell[1] + cell[2]).decode())
            at = end.end()
    return (b"".join([*kept, sheet[at:]]), names) if names else None


@functools.cache
def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def _beyond_a_gap(places: Array, gap: int) -> Array:
    filled = np.unique(places)
    edges = filled[:-1][np.diff(filled) > gap]
    return places > edges.min(initial=filled[-1])
