"""One recording's signals, as the readers hand them on."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array

POSITIONS = ("q", "reference", "q_motor")
CONDITIONS = ("P", "D", "I", "enable", "payload")  # each holds until it is set anew
SIGNALS = (*POSITIONS, "qd", "effort", "command", *CONDITIONS)


@dataclass(frozen=True, eq=False)
class JointData:
    """Rows in SI units. Each signal is (rows, driven joints), or None if no joint has it.

    A joint with no column for a signal has NaN there. Angles are unwrapped; nothing is smoothed.
    """

    t: Array  # s, rising from 0
    q: Array | None = None  # the link's position, or that of the joint's only encoder
    qd: Array | None = None
    effort: Array | None = None
    reference: Array | None = None  # the position that was asked for: a servo's goal
    command: Array | None = None  # the effort that was asked for
    currents: bool = False  # `effort` is in amperes, as no scale was given
    q_motor: Array | None = None  # the motor's position, where the link has an encoder too
    P: Array | None = None  # the drive's own gains, as the file has them
    D: Array | None = None
    I: Array | None = None  # noqa: E741 (the register's name)
    enable: Array | None = None  # 1 while the motor is on, else 0
    payload: Array | None = None  # kg at the tool, (rows,)
    name: str = ""  # of the file and the episode, for a message
    start: float = 0.0  # s on the file's own clock, at the first row

    def has(self, signal: str) -> Array:
        """For each driven joint, whether the file gave this signal. False if it gave it to none."""
        values = getattr(self, signal)
        return np.array(False) if values is None else ~np.isnan(values[0])


def resampled(signal: str, times: Array, t: Array, values: Array) -> Array:
    """A signal's `values` (len(t), …) at other times: held if a condition, else on lines."""
    if signal in CONDITIONS:
        return held(times, t, values)
    return np.apply_along_axis(lambda column: np.interp(times, t, column), 0, values)


def held(times: Array, t: Array, values: Array) -> Array:
    """At each of `times`, the latest of `values`; before the first, the first."""
    latest = np.searchsorted(t, times, side="right") - 1
    return values[latest.clip(0)]
