"""A joint trajectory from a CSV file."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np

from workbench.errors import WorkbenchError, warn
from workbench.motion.sheet import Sheet
from workbench.motion.trajectory import Trajectory, sample_times
from workbench.robot.model import Joint, Robot

_TIMES = ("t", "time", "timestamp", "stamp", "seconds")
_PREFIXES = ("ref.", "", "q.")  # of a joint's column, the preferred first
_UNITS = {
    "s": {
        "s": 1,
        "sec": 1,
        "seconds": 1,
        "ms": 1e-3,
        "us": 1e-6,
        "μs": 1e-6,
        "ns": 1e-9,
        "min": 60,
    },
    "rad": {
        "rad": 1,
        "radians": 1,
        "mrad": 1e-3,
        **dict.fromkeys(("deg", "degrees", "°"), math.pi / 180),
    },
    "m": {"m": 1, "cm": 1e-2, "mm": 1e-3, "in": 0.0254},
}
_ANY_UNIT = "|".join(unit for units in _UNITS.values() for unit in units)
_WITH_UNIT = re.compile(rf"(.+?)[\s_]*[(\[]\s*(.*?)\s*[)\]]|(.+?)[\s_/.,]+({_ANY_UNIT})")


def read_trajectory(
    path: str | Path, robot: Robot, timestep: float = 0.001, duration: float | None = None
) -> Trajectory:
    """A cubic curve through the rows of a CSV file: a time, and a column for each driven joint.

    Columns are matched by name and may state a unit, as in "elbow (deg)" or "time_ms". A joint
    with no column stays at rest. A `duration` cuts the trajectory short, or holds its end.
    """
    sheet = Sheet.read(path, "trajectory", lambda row: any(_find(row, name) for name in _TIMES))
    if sheet is None:
        raise WorkbenchError(
            f"{path} has no header with a time column. Start it with a line such as: "
            f"t,{','.join(joint.name for joint in robot.driven)}"
        )
    time = _column(sheet, list(_TIMES))
    columns = {j: _column(sheet, [prefix + j.name for prefix in _PREFIXES]) for j in robot.driven}
    given = {joint: column for joint, column in columns.items() if column}
    assert time is not None
    if len(given) < len(columns):
        missing = ", ".join(joint.name for joint in columns if joint not in given)
        problem = f"{path} has no column for {missing}; its columns are {', '.join(sheet.header)}."
        if not given:
            raise WorkbenchError(f"{problem} Name them after the joints.")
        warn(f"{problem} A joint with no column stays at rest.")

    used = [(*time, "s"), *((*column, joint.unit) for joint, column in given.items())]
    # The units may have a row of their own, under the names.
    below = [_folded(sheet.rows[0][i]).strip("()[]") for i, _, _ in used] if sheet.rows else []
    has_units = bool(below) and below[0] in _UNITS["s"]
    factors = [
        _factor(sheet, i, unit or (below[k] if has_units else ""), si)
        for k, (i, unit, si) in enumerate(used)
    ]
    values = sheet.numbers([i for i, _, _ in used], first=has_units)
    values[:, 0] -= values[:1, 0]
    values *= factors
    _check(sheet, list(given), values, first=has_units)

    t = sample_times(values[-1, 0] + timestep if duration is None else duration, timestep)
    q = np.tile([joint.rest for joint in robot.driven], (len(values), 1))
    q[:, [joint in given for joint in robot.driven]] = values[:, 1:]
    return _resampled(values[:, 0], q, t, robot)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip()


def _find(header: list[str], name: str) -> list[tuple[int, str]]:
    """The columns called `name`, each with the unit that it states; exact spellings if any."""
    if name in header:
        return [(i, "") for i, cell in enumerate(header) if cell == name]
    found = []
    for i, cell in enumerate(map(_folded, header)):
        match = _WITH_UNIT.fullmatch(cell) if cell != _folded(name) else None
        stem, unit = (match[1] or match[3], match[2] or match[4] or "") if match else (cell, "")
        if re.sub(r"[\s_-]", "", stem) == re.sub(r"[\s_-]", "", _folded(name)):
            found.append((i, unit))
    return found


def _column(sheet: Sheet, names: list[str]) -> tuple[int, str] | None:
    for name in names:
        if len(found := _find(sheet.header, name)) > 1:
            both = " and ".join(repr(sheet.header[i]) for i, _ in found[:2])
            raise WorkbenchError(f"{sheet.path}: {both} both stand for {name}. Remove one.")
        if found:
            return found[0]
    return None


def _factor(sheet: Sheet, column: int, unit: str, si: str) -> float:
    if unit and unit not in _UNITS[si]:
        raise WorkbenchError(
            f"{sheet.path}: the column {sheet.header[column]!r} cannot be in {unit}. "
            f"Use one of {', '.join(_UNITS[si])}."
        )
    return _UNITS[si][unit or si]


def _check(sheet: Sheet, joints: list[Joint], values: np.ndarray, first: int) -> None:
    if len(values) < 2:
        raise WorkbenchError(f"{sheet.path} needs at least two rows of numbers under its header.")
    for row in np.flatnonzero(np.diff(values[:, 0]) <= 0).tolist():
        raise sheet.error(first + row + 1, "time stands still or runs backwards. It must rise.")
    for joint, q in zip(joints, values[:, 1:].T, strict=True):
        for row in np.flatnonzero((q < joint.lower - 1e-6) | (q > joint.upper + 1e-6)).tolist():
            raise sheet.error(
                first + row,
                f"{joint.name} is at {q[row]:g} {joint.unit}, outside its range of {joint.lower:g} "
                f"to {joint.upper:g}. If the column has another unit, name it: "
                f"{joint.name} ({'deg' if joint.unit == 'rad' else 'mm'}).",
            )


def _resampled(knots: np.ndarray, q: np.ndarray, t: np.ndarray, robot: Robot) -> Trajectory:
    """A spline, except for a joint that it would swing well past its rows, or out of its range."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    within = np.minimum(t, knots[-1])
    spline, cautious = CubicSpline(knots, q), PchipInterpolator(knots, q)
    lower, upper = np.transpose([(joint.lower, joint.upper) for joint in robot.driven])
    smooth = spline(within)
    swings = np.abs(smooth - cautious(within)).max(axis=0) > 0.05 * np.ptp(q, axis=0)
    swings |= ((smooth < lower - 1e-6) | (smooth > upper + 1e-6)).any(axis=0)
    position, *rates = (np.where(swings, cautious(within, n), spline(within, n)) for n in range(3))
    moving = (t <= knots[-1] + 1e-9)[:, None]
    return Trajectory(t, position.clip(lower, upper), *(moving * rate for rate in rates))
