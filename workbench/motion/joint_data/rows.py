"""Mending the rows of a log: damaged ones, gaps, repeated stamps and wrapped angles."""

import math

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, warn
from workbench.motion.joint_data.table import Table
from workbench.robot.model import Joint

FEWEST_RECORDED = 25  # rows; in a shorter file, each row is taken to be meant
_MOST_DAMAGED = 0.01  # of the rows
_MOST_OVERTAKEN = 10  # periods by which a stamp may lie before the one above it
_FEWEST_JUMPS = 20
_SMALLEST_JUMP = 0.02  # rad or m
_LONGEST_JUMP = 0.11  # s
_TURN = 2 * math.pi
_LONGEST_WRAP = 0.25  # s between two rows that are most of a turn apart


def intact_rows(table: Table, columns: list[int], values: Array) -> Array:
    """The indices of the rows with a number in each of `values`. Raises if many have not."""
    intact = np.isfinite(values).all(axis=1)
    damaged = np.flatnonzero(~intact)
    if len(damaged):
        row = int(damaged[0])
        column = columns[np.isfinite(values[row]).argmin()]
        problem = f"{table.place(row)}: {table.fault(row, column)}"
        if len(damaged) > _MOST_DAMAGED * len(values):
            raise WorkbenchError(problem)
        warn(f"{problem} Such rows are dropped: {len(damaged):,} of {len(values):,}.")
    return np.flatnonzero(intact)


def rising(table: Table, rows: Array, t: Array, positions: Array) -> tuple[Array, Array]:
    """Which of these rows to keep, in order, and their strictly rising times."""
    steps = np.diff(t)
    order = np.arange(len(t))
    if (steps > 0).all():
        return order, t
    is_recording = len(t) >= FEWEST_RECORDED and (steps > 0).any()
    slack = _MOST_OVERTAKEN * np.median(steps[steps > 0]) if is_recording else 0
    wrong = np.maximum.accumulate(t)[1:] - t[1:] > slack
    if not is_recording:
        wrong |= (steps == 0) & (np.diff(positions, axis=0) != 0).any(axis=1)
    if wrong.any():
        raise WorkbenchError(
            f"{table.place(rows[wrong.argmax() + 1])}: time stands still or runs backwards. "
            "It must rise: if the file holds several runs, keep one."
        )

    order = np.argsort(t, kind="stable")
    again = np.flatnonzero(np.diff(t[order]) == 0) + 1
    differs = np.abs(positions[order[again]] - positions[order[again - 1]]) > 0
    # A coarse clock gives most rows the stamp of the one above. They are samples all the same.
    is_coarse = differs.any(axis=1).sum() > _MOST_DAMAGED * len(t)
    if not is_coarse:
        order = np.delete(order, again)
    done = "spread evenly between the stamps" if is_coarse else "dropped if repeated, else sorted"
    warn(
        f"{table.place(rows[(steps <= 0).argmax() + 1])}: time does not rise. "
        f"Such rows, {(steps <= 0).sum():,} of {len(t):,}, are {done}."
    )
    t = _spread(t[order]) if is_coarse else t[order]
    return order, t - t[0]


def _spread(t: Array) -> Array:
    """Times between the ticks of a clock that is slower than the rows."""
    ticks, firsts, counts = np.unique(t, return_index=True, return_counts=True)
    if len(ticks) > 3:
        period, start = np.polyfit(firsts[1:], ticks[1:], 1)
        if np.abs(start + period * firsts - ticks)[1:].max() < period:  # the rate was steady
            return period * np.arange(len(t))
    periods = np.diff(ticks) / counts[:-1]
    if len(periods) > 1:  # the log began somewhere within its first tick
        ticks[0] = max(ticks[0], ticks[1] - counts[0] * periods[1])
    end = ticks[-1] + counts[-1] * periods[-1]
    return np.interp(np.arange(len(t)), [*firsts, len(t)], [*ticks, end])


def jumps_to_and_fro(t: Array, position: Array) -> bool:
    """Whether the largest steps are many and quick, and each is soon undone. Noise's are not."""
    steps = np.diff(position)
    if len(steps) < 2 * _FEWEST_JUMPS:
        return False
    large = np.partition(np.abs(steps), -_FEWEST_JUMPS)[-_FEWEST_JUMPS]
    at = np.flatnonzero(np.abs(steps) > max(_SMALLEST_JUMP, large / 2))
    if len(at) < max(_FEWEST_JUMPS, _MOST_DAMAGED * len(steps)):
        return False
    alternate = np.mean(np.diff(np.sign(steps[at])) != 0) > 0.95
    come_in_pairs = np.mean(np.diff(at) == 1) > 0.4
    return bool(alternate and come_in_pairs and np.median(t[at + 1] - t[at]) < _LONGEST_JUMP)


def turns_to_unwrap(joint: Joint, t: Array, angle: Array) -> Array | None:
    """The whole turns to add to each row of an angle that is logged within one; None if none."""
    steps = np.diff(angle)
    wraps = (np.abs(steps) > 0.75 * _TURN) & (np.diff(t) <= _LONGEST_WRAP)
    if joint.kind != "revolute" or not wraps.any() or np.ptp(angle) > 1.01 * _TURN:
        return None
    turns = np.concatenate([[0], np.cumsum(-np.sign(steps) * wraps)])
    whole = angle + _TURN * turns
    for shift in 0, -1, 1:
        low, high = whole.min() + shift * _TURN, whole.max() + shift * _TURN
        if joint.lower - 0.01 <= low and high <= joint.upper + 0.01:
            return turns + shift
    return None
