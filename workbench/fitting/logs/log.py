"""A machine's log, as a fit takes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Robot

_GAP = 10  # sample periods, beyond which the rows on either side are separate recordings


@dataclass(frozen=True, eq=False)
class Log:
    """Rows at rising times `t`, which need not be even. Each signal is (rows, driven joints)."""

    name: str
    t: Array
    q: Array
    effort: Array | None = None  # as measured
    command: Array | None = None  # the effort that was asked for
    reference: Array | None = None  # the position that was asked for
    q_motor: Array | None = None  # before the gear, or a copy of `q` for a joint with one encoder
    unmeasured: tuple[str, ...] = ()  # motors whose effort is not known, and stands as 0
    bandwidth: float | None = None  # Hz: if its joints are known to shake, up to this frequency
    #: Those of P, D, I, enable and payload that it has, as in JointData.
    conditions: Mapping[str, Array] = field(default_factory=dict)
    robot: Robot | None = None  # for a fit without efforts, if its links were not the file's

    @cached_property
    def period(self) -> float:
        """The usual time between two rows. Those that come in bursts count at their mean rate."""
        steps = np.diff(self.t)
        return float(steps[steps <= _GAP * np.quantile(steps, 0.9)].mean())

    @property
    def drive(self) -> Array:
        """The efforts that moved the machine: those measured, or else those commanded."""
        signal = self.command if self.effort is None else self.effort
        assert signal is not None
        return signal

    @property
    def has_efforts(self) -> bool:
        return self.effort is not None or self.command is not None

    def signals(self, *names: str) -> dict[str, Any]:
        """Those of the named signals that it has; by default, all that it has."""
        values = {name: getattr(self, name) for name in names or [f.name for f in fields(self)]}
        return {k: v for k, v in values.items() if isinstance(v, np.ndarray) and k != "t"}

    def has_both_sides(self, joint: int) -> bool:
        """Whether it has the position of this joint's motor apart from its link's."""
        motor = self.q_motor
        return motor is not None and not np.array_equal(motor[:, joint], self.q[:, joint])

    def rows(self, rows: slice) -> "Log":
        signals = {name: values[rows] for name, values in self.signals().items()}
        return replace(self, t=self.t[rows], **signals)

    def stretches(self) -> list["Log"]:
        """The parts between its gaps, each at even times."""
        period = self.period
        breaks = np.flatnonzero(np.diff(self.t) > _GAP * period) + 1
        parts = np.split(np.arange(len(self.t)), breaks)
        return [self._even(rows, period) for rows in parts if len(rows) > 1]

    def _even(self, rows: Array, period: float) -> "Log":
        t = self.t[rows]
        even = np.linspace(t[0], t[-1], round((t[-1] - t[0]) / period) + 1)
        resampled = {name: interpolate(even, t, x[rows]) for name, x in self.signals().items()}
        return replace(self, t=even, conditions={}, **cast(dict[str, Any], resampled))


def interpolate(times: Array, t: Array, signal: Array) -> Array:
    """The columns of `signal` (len(t), any) at other times, on straight lines between its rows."""
    return np.column_stack([np.interp(times, t, column) for column in signal.T])
