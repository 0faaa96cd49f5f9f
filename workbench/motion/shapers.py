"""Input shapers: a motion is split into delayed copies, whose vibrations cancel.

ZV is Singer and Seering's (1990), and EI that of Singhose, Seering and Singer (1994). MZV is the
three-impulse shaper that Klipper made common.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive

_TOLERATED = 0.05  # of the vibration, which EI leaves at its own frequency for a wider band

#: From the decay of a vibration over half its period: the impulses' sizes, and times in periods.
SHAPERS: dict[str, Callable[[float], tuple[list[float], list[float]]]] = {
    "zv": lambda decay: ([1, decay], [0, 1 / 2]),
    "mzv": lambda decay: ([1, math.sqrt(2) * decay**0.75, decay**1.5], [0, 3 / 8, 3 / 4]),
    "ei": lambda decay: (
        [1 + _TOLERATED, 2 * (1 - _TOLERATED) * decay, (1 + _TOLERATED) * decay**2],
        [0, 1 / 2, 1],
    ),
}


@dataclass(frozen=True, eq=False)
class Shaper:
    sizes: Array  # they add up to 1
    times: Array  # s

    @classmethod
    def of(cls, kind: str, hertz: float, damping: float) -> "Shaper":
        """For a resonance of this undamped frequency and this damping ratio."""
        require_positive(shaper_hz=hertz)
        if not 0 <= damping < 1:
            raise WorkbenchError(f"shaper_damping must be from 0 to below 1, not {damping:g}.")
        slower = math.sqrt(1 - damping**2)
        sizes, periods = SHAPERS[kind](math.exp(-math.pi * damping / slower))
        return cls(np.divide(sizes, sum(sizes)), np.divide(periods, hertz * slower))

    @property
    def duration(self) -> float:
        """The seconds that it adds to a motion."""
        return float(self.times[-1])

    def memory(self, timestep: float) -> int:
        """How many earlier rows a shaped row depends on."""
        return int(self.duration / timestep) + 1

    def applied(self, rows: Array, timestep: float) -> Array:
        """The shaped signal, for each of `rows` after the first `memory`."""
        memory, shaped = self.memory(timestep), np.zeros(())
        for size, time in zip(self.sizes, self.times, strict=True):
            whole, fraction = divmod(time / timestep, 1)
            for age, share in (int(whole), 1 - fraction), (int(whole) + 1, fraction):
                shaped = shaped + size * share * rows[memory - age : len(rows) - age]
        return shaped
