"""A joint-space reference, sampled at the simulation's timestep."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive

MAX_STEPS = 2_000_000  # over half an hour at 1 kHz; a trace of this length takes about 1 GB


def sample_times(duration: float, timestep: float) -> Array:
    """The times 0, timestep, … at which the steps of an episode start."""
    require_positive(duration=duration, timestep=timestep)
    steps = duration / timestep
    if not 2 <= steps <= MAX_STEPS:
        raise WorkbenchError(
            f"A duration of {duration:g} s at a timestep of {timestep:g} s is {steps:.3g} steps. "
            f"An episode has 2 to {MAX_STEPS:,}: change the duration or the timestep."
        )
    return np.arange(round(steps)) * timestep


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Position, velocity and acceleration, each (steps, driven joints), at even times `t`."""

    t: Array
    q: Array
    qd: Array
    qdd: Array

    times = staticmethod(sample_times)

    @classmethod
    def through(cls, t: Array, q: Array) -> "Trajectory":
        """From positions alone: the derivatives are central differences."""
        qd = np.gradient(q, t, axis=0)
        return cls(t, q, qd, np.gradient(qd, t, axis=0))

    @property
    def timestep(self) -> float:
        return float(self.t[1] - self.t[0])
