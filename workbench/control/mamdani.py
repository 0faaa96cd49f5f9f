"""A two-input Mamdani system, read from a file and tabulated with scikit-fuzzy."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.cache import cached_array
from workbench.errors import WorkbenchError, unknown
from workbench.files import read_text
from workbench.parameters import number

GRID = np.linspace(-1, 1, 81)  # where the surface is tabulated, along both inputs
_OUTPUT_POINTS = 121

Sets = dict[str, list[float]]  # by name: a trapezoid's four corners


@dataclass(frozen=True)
class Mamdani:
    """Min for AND and implication, max for aggregation, and the centroid for the output."""

    error: Sets
    change: Sets
    output: Sets
    rules: list[list[str]]  # an output set for each (error set, change set)

    @classmethod
    def read(cls, path: str | Path) -> "Mamdani":
        text = read_text(path, "rules")
        try:
            data = tomllib.loads(text)
            error, change, output = (_sets(data, name) for name in ("error", "change", "output"))
            return cls(error, change, output, _rules(data, len(error), len(change), output))
        except (tomllib.TOMLDecodeError, WorkbenchError) as problem:
            raise WorkbenchError(f"{path}: {problem}") from None

    def surface(self) -> Array:
        """The output at GRID × GRID, with the error along the rows."""
        return cached_array("surface", (self, GRID, _OUTPUT_POINTS), self._infer)

    def _infer(self) -> Array:
        import skfuzzy

        corners = np.array(list(self.output.values()))
        universe = np.union1d(np.linspace(corners.min(), corners.max(), _OUTPUT_POINTS), corners)
        errors = [skfuzzy.trapmf(GRID, each) for each in self.error.values()]
        changes = [skfuzzy.trapmf(GRID, each) for each in self.change.values()]
        conclusions = np.zeros((len(GRID), len(GRID), len(universe)))
        for error, row in zip(errors, self.rules, strict=True):
            for change, name in zip(changes, row, strict=True):
                strength = np.minimum.outer(error, change)[..., None]
                clipped = np.minimum(strength, skfuzzy.trapmf(universe, self.output[name]))
                np.maximum(conclusions, clipped, out=conclusions)
        for i, j in np.argwhere(~conclusions.any(axis=2)):
            raise WorkbenchError(
                f"No fuzzy rule fires at error {GRID[i]:g} and change {GRID[j]:g}. "
                "Widen the sets so that they cover -1 to 1."
            )
        return np.apply_along_axis(
            lambda membership: skfuzzy.defuzz(universe, membership, "centroid"), 2, conclusions
        )


def _sets(data: dict[str, Any], section: str) -> Sets:
    if not isinstance(data.get(section), dict) or not data[section]:
        raise WorkbenchError(f"there is no [{section}] section with sets in it.")
    sets = {}
    for name, given in data[section].items():
        place = f"{section}.{name}"
        corners = [number(place, each) for each in given] if isinstance(given, list) else []
        if len(corners) not in (3, 4) or corners != sorted(corners) or corners[0] == corners[-1]:
            raise WorkbenchError(f"{place} must be three or four rising numbers, not {given}.")
        sets[name] = [*corners[:2], *corners[-2:]]
    return sets


def _rules(data: dict[str, Any], rows: int, columns: int, output: Sets) -> list[list[str]]:
    given = data.get("rules")
    rules = [str(row).split() for row in given] if isinstance(given, list) else []
    if [len(row) for row in rules] != [columns] * rows:
        raise WorkbenchError(
            f"`rules` must stand above the sections, and be {rows} rows of {columns} set names."
        )
    for name in (name for row in rules for name in row if name not in output):
        raise unknown("output set", name, output)
    return rules
