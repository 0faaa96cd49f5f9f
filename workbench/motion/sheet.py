"""Columns of numbers from a CSV file, however a spreadsheet or a logger has saved it."""

import csv
import itertools
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.files import read_text

_DELIMITERS = ",;\t| "
_PREAMBLE = 100  # lines in which to look for the header
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a thousand, or one
_COMMENT = re.compile(r"#(?!#+$|N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #DIV/0! or ####
_SPACES = dict.fromkeys(map(ord, " \u00a0\u202f\u2009'"), None) | {0x2212: "-"}


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # of each row in the file
    delimiter: str

    @classmethod
    def read(
        cls, path: str | Path, what: str, is_header: Callable[[list[str]], bool]
    ) -> "Sheet | None":
        """The rows under the first line that `is_header`; None if there is no such line."""
        lines = read_text(path, what).split("\n")
        for (first, line), delimiter in itertools.product(
            enumerate(lines[:_PREAMBLE]), _DELIMITERS
        ):
            header = next(_rows(path, [line.lstrip("#% ")], delimiter, first), (0, []))[1]
            if len(header) > 1 and is_header(header):
                found = list(_rows(path, lines[first + 1 :], delimiter, first + 1))
                sheet = cls(
                    Path(path), header, [r for _, r in found], [n for n, _ in found], delimiter
                )
                sheet._require_even_rows()
                return sheet
        return None

    def numbers(self, columns: list[int], first: int = 0) -> Array:
        """These columns from row `first` on, (rows, columns). Every cell must be finite."""
        cells = [row[column] for row in self.rows[first:] for column in columns]
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            cells = [cell.translate(_SPACES) for cell in cells]
            point = self._decimal_mark(cells)
            values = np.array([_number(cell, point) for cell in cells])
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            row, column = first + index // len(columns), columns[index % len(columns)]
            raise self.error(
                row,
                f"{self.header[column]} is {self.rows[row][column]!r:.40}, not a finite number.",
            )
        return values.reshape(-1, len(columns))

    def error(self, row: int, problem: str) -> WorkbenchError:
        return WorkbenchError(f"{self.path}, line {self.lines[row]}: {problem}")

    def _require_even_rows(self) -> None:
        width = len(self.header)
        for index, row in enumerate(self.rows):
            if len(row) > width:
                raise self.error(
                    index,
                    f"{len(row)} values stand under {width} names. With decimal commas, separate "
                    "the columns by semicolons.",
                )
            row += [""] * (width - len(row))

    def _decimal_mark(self, cells: list[str]) -> str:
        """Told from the cells whose marks cannot be thousands separators."""
        marked = [cell for cell in cells if "," in cell or "." in cell]
        marks = {max(",.", key=cell.rfind) for cell in marked if not _AMBIGUOUS.fullmatch(cell)}
        doubtful = next((cell for cell in marked if "," in cell), None)
        if len(marks) > 1 or (not marks and doubtful and self.delimiter != ";"):
            raise WorkbenchError(
                f"{self.path}: in {doubtful!r} the comma may be a decimal mark or may separate "
                "thousands. Save the numbers with one decimal mark and no separators."
            )
        return marks.pop() if marks else "," if doubtful else "."


def _rows(
    path: str | Path, lines: list[str], delimiter: str, skipped: int
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is neither empty nor a comment, with its line, less its empty last cells."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            row = [cell.strip() for cell in cells]
            while row and not row[-1]:
                row.pop()
            if row and not _COMMENT.match(row[0]):
                yield skipped + reader.line_num, row
    except csv.Error as error:
        raise WorkbenchError(f"{path}, line {skipped + reader.line_num}: {error}.") from None


def _number(cell: str, point: str) -> float:
    group = "," if point == "." else "."
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{point}\d*)?", cell):
        cell = cell.replace(group, "")
    try:
        return float(cell.replace(point, "."))
    except ValueError:
        return math.nan
