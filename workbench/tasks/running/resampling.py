"""Between a task's steps and shorter steps of physics, which fit a control period exactly."""

import dataclasses
import math

import numpy as np

from workbench.arrays import Array
from workbench.sim.mechanism import Motion

_SLACK = 1e-9  # of a step, for rounding


class Resampling:
    """For the task's steps from `first` to before `last`, each `ratio` steps of physics long."""

    def __init__(self, first: int, last: int, ratio: float) -> None:
        self._first, self._last, self._ratio = first, last, ratio
        self._physics = range(physics_steps(first, ratio), physics_steps(last, ratio))

    def reference(self, rows: Array) -> Array:
        """At each step of physics."""
        if self._ratio == 1:
            return rows
        return _interpolated(rows, np.array(self._physics) / self._ratio - self._first)

    def motion(self, motion: Motion) -> Motion:
        """At each of the task's steps that it has reached."""
        if self._ratio == 1:
            return motion
        places = np.arange(self._first, self._last) * self._ratio - self._physics.start
        places = places[places < len(motion.q)] if len(motion.q) else places[:0]
        signals = {k: _interpolated(v, places) for k, v in vars(motion).items() if v is not None}
        signals["u"] = motion.u[(places + _SLACK).astype(int).clip(0, len(motion.u) - 1)]
        return dataclasses.replace(motion, **signals)


def physics_steps(steps: int, ratio: float) -> int:
    """How many begin within so many of the task's."""
    return math.ceil(steps * ratio - _SLACK)


def _interpolated(rows: Array, places: Array) -> Array:
    """Along straight lines, which go on beyond the ends."""
    before = np.floor(places).astype(int).clip(0, max(0, len(rows) - 2))
    after = (before + 1).clip(max=len(rows) - 1)
    share = (places - before).reshape(-1, *[1] * (rows.ndim - 1))
    return rows[before] + share * (rows[after] - rows[before])
