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
from workbench.jit import kernel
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

    def quick_surface(self) -> Array:
        """The same in milliseconds, for a tuning of the sets. Where no rule fires, it is 0."""
        universe, names = self._universe(), list(self.output)
        rules = np.array([[names.index(name) for name in row] for row in self.rules])
        inputs = _memberships(GRID, self.error), _memberships(GRID, self.change)
        return _centroids(*inputs, rules, _memberships(universe, self.output), universe)

    def _universe(self) -> Array:
        corners = np.array(list(self.output.values()))
        return np.union1d(np.linspace(corners.min(), corners.max(), _OUTPUT_POINTS), corners)

    def _infer(self) -> Array:
        import skfuzzy

        universe = self._universe()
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


def _memberships(x: Array, sets: Sets) -> Array:
    """(sets, len(x))"""
    rows = []
    for left, top_left, top_right, right in sets.values():
        rising = np.where(x >= top_left, 1.0, np.interp(x, [left, top_left], [0, 1]))
        falling = np.where(x <= top_right, 1.0, np.interp(x, [top_right, right], [1, 0]))
        rows.append(np.minimum(rising, falling))
    return np.array(rows)


@kernel
def _centroids(errors: Array, changes: Array, rules: Array, outputs: Array, x: Array) -> Array:
    """Of each conclusion, taken as straight between the points `x` of the output's universe."""
    area, moment = np.zeros(len(x)), np.zeros(len(x))  # of a unit of membership at each point
    for k in range(len(x) - 1):
        width = x[k + 1] - x[k]
        area[k] += width / 2
        area[k + 1] += width / 2
        moment[k] += width * (2 * x[k] + x[k + 1]) / 6
        moment[k + 1] += width * (x[k] + 2 * x[k + 1]) / 6

    surface, conclusion = np.zeros((errors.shape[1], changes.shape[1])), np.zeros(len(x))
    for i in range(errors.shape[1]):
        for j in range(changes.shape[1]):
            conclusion[:] = 0.0
            for a in range(len(errors)):
                for b in range(len(changes)):
                    strength, output = min(errors[a, i], changes[b, j]), outputs[rules[a, b]]
                    for k in range(len(x) if strength > 0 else 0):
                        conclusion[k] = max(conclusion[k], min(strength, output[k]))
            total_area = total_moment = 0.0
            for k in range(len(x)):
                total_area += conclusion[k] * area[k]
                total_moment += conclusion[k] * moment[k]
            if total_area > 0:
                surface[i, j] = total_moment / total_area
    return surface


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
