"""Lines of cells: finding the delimiter, the header and the first row of numbers."""

import csv
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.files import line_reader
from workbench.motion.joint_data.columns.clock import find_clock, parse_time
from workbench.motion.joint_data.columns.units import si_unit, spelled, split_unit

_DELIMITERS = ",;\t| "
_PREAMBLE = 100  # lines in which to look for the header
_ROWS_BELOW = 10  # among which a header must find a time
_COMMENT = re.compile(r"%|#(?!#+$|N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #DIV/0! or ####
_HEADER_MARK = re.compile(r'^[#% ]*("?)%?')  # NumPy and rostopic write the header as a comment
_NUMBER = re.compile(r"[-+−]?[.,]?\d([\d.,'\s]*\d)?\.?([eE][-+]?\d+)?|[-+]?(nan|inf)", re.I)


@dataclass(frozen=True)
class Grid:
    path: Path
    lines: Callable[[], Iterator[str]]  # all of them, anew at each call
    delimiter: str
    header: list[str]  # empty if the file has none
    skipped: int  # lines before the first row of numbers
    is_sheet: bool = False  # of a workbook, whose cells have names such as A2

    @classmethod
    def of_text(cls, path: Path) -> "Grid":
        grid = cls.find(path, line_reader(path, "joint data"))
        if grid is None:
            raise WorkbenchError(
                f"{path} has no header with a time column, and no rows of numbers. "
                "A plain table starts with a line such as t,shoulder,elbow."
            )
        return grid

    @classmethod
    def find(cls, path: Path, lines: Callable[[], Iterator[str]]) -> "Grid | None":
        """The likeliest reading of the first lines; None if they hold no table."""
        head = list(itertools.islice(lines(), _PREAMBLE + 20))
        readings = [(each, d) for d in _DELIMITERS for each in _readings(path, head, d)]
        if not readings:
            return None
        (_, header, skipped), delimiter = max(readings, key=lambda reading: reading[0][0])
        return cls(path, lines, delimiter, header, skipped)

    def body(self) -> Iterator[str]:
        return itertools.islice(self.lines(), self.skipped, None)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row under the header, with its line."""
        return split_rows(self.path, self.body(), self.delimiter, self.skipped)

    def first_row(self) -> list[str]:
        return next(self.rows(), (0, []))[1]


def split_rows(
    path: Path, lines: Iterable[str], delimiter: str, skipped: int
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


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, with either decimal mark, or like a time."""
    return bool(_NUMBER.fullmatch(cell)) or not math.isnan(parse_time(cell))


def number(cell: str) -> float:
    """One cell by itself, in which a comma can only be a decimal mark. NaN if it is no number."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return parse_time(cell)


def _readings(
    path: Path, head: list[str], delimiter: str
) -> Iterator[tuple[tuple[float, ...], list[str], int]]:
    """Each way to read these lines: how likely it is, the header, and the lines to skip."""
    for index, line in enumerate(head[:_PREAMBLE]):
        try:
            cells = next(split_rows(path, [_HEADER_MARK.sub(r"\1", line)], delimiter, 0), (0, []))[
                1
            ]
            below = split_rows(path, head[index + 1 :], delimiter, index + 1)
            following = list(itertools.islice(below, _ROWS_BELOW)) if len(cells) > 1 else []
        except WorkbenchError:
            continue
        if len(cells) < 2:
            continue
        numbers = sum(map(is_number, cells))
        clock = find_clock(cells) if numbers < len(cells) else None
        is_pandas = not cells[0] and cells[1:] == [str(i) for i in range(len(cells) - 1)]
        if numbers >= max(2, len(cells) / 3) and not (clock or is_pandas):
            if not line.startswith(("#", "%")):
                yield (1, numbers / len(cells), _DELIMITERS[1:4].count(delimiter)), [], index
                if numbers == len(cells) > 2:
                    return
            continue

        if delimiter == " ":
            cells = _units_rejoined(cells)
            clock = clock and find_clock(cells)
        skipped = index + 1
        if following and _is_units(following[0][1]):
            skipped, units = following.pop(0)
            cells = [
                _with_unit(*pair) for pair in itertools.zip_longest(cells, units, fillvalue="")
            ]
        row = following[0][1] if following else []
        fits = len(row) == len(cells)
        if clock and len(row) > 1 and _starts_with_times(following, clock.columns[0]):
            yield (3, fits, -index), cells, skipped
        elif clock and row and row[0].startswith("["):  # lists, which may hold the delimiter
            yield (3, False, -index), cells, skipped
        elif fits and any(is_number(cell) or cell.startswith("[") for cell in row):
            if is_pandas or not numbers:
                yield (2, sum(map(is_number, row)) / len(row), index), cells, skipped
        elif clock:
            yield (0, -index), cells, skipped


def _starts_with_times(rows: list[tuple[int, list[str]]], column: int) -> bool:
    """Whether the first cell of this column that is not empty is a time."""
    cells = (cell for _, row in rows for cell in row[column : column + 1] if cell)
    return is_number(next(cells, ""))


def _units_rejoined(cells: list[str]) -> list[str]:
    """Names that spaces separate, each with the unit that follows it in brackets."""
    names = cells[:1]
    for cell in cells[1:]:
        if cell.startswith(("(", "[")):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _is_units(row: list[str]) -> bool:
    units = [spelled(cell.strip("()[]")) for cell in row]
    has_unit = "-" in units or any(map(si_unit, units))
    return has_unit and not any(map(is_number, row)) and not _is_header(row)


def _is_header(row: list[str]) -> bool:
    clock = find_clock(row)
    return clock is not None and not si_unit(spelled(row[clock.columns[0]].strip("()[]")))


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[]-")
    return f"{name} ({unit})" if unit and not split_unit(name)[1] else name
