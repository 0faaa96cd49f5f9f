"""What a dataset's numbers mean, which its files do not say.

LeRobot records a joint in degrees from the middle of its calibrated range, or from -100 to 100
over that range; and a gripper from 0 to 100. A simulator records radians. A measured position is
a whole number of the encoder's steps, so the size of a step in the data tells the unit, and for
±100 the calibrated range too.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import Joint

STEPS = 4095  # in a turn, as LeRobot counts them for a 12-bit encoder
STEP = 2 * math.pi / STEPS  # rad
UNITS = ("deg", "percent", "rad")
_FEWEST_VALUES = 10  # that show a step beyond chance
_NARROWEST = 300  # steps in a calibrated range
_ROUND_STEPS = (0.05, 0.1, 0.2, 0.25, 0.5)  # left by rounding, if every motor has the same


@dataclass(frozen=True, eq=False)
class Motor:
    name: str
    joint: Joint
    state: Array  # (frames,), as recorded
    calibrated: float | None = None  # steps in its range, by a calibration file

    @property
    def is_gripper(self) -> bool:
        """Whether it goes from 0, closed, to 100. Old datasets pass those a little."""
        return "gripper" in self.name.lower() and -10 < self._values[0] <= self._values[-1] < 120

    @property
    def reach(self) -> float:
        return float(np.abs(self._values).max())

    @cached_property
    def step(self) -> float | None:
        """The size of which all differences of its values are whole multiples, if there is one."""
        values = self._values
        if len(values) < _FEWEST_VALUES:
            return None
        gaps = np.diff(values)
        smallest = np.mean(gaps[gaps < 1.5 * gaps.min()])
        for parts in 1, 2, 3, 4:  # a quick motion may never show a single step
            counts = np.cumsum(np.round(gaps / smallest * parts))
            step = (values[-1] - values[0]) / counts[-1]
            if np.abs((values[1:] - values[0]) / step - counts).max() < 0.15 / parts**2:
                return float(step)
        return None

    @property
    def shown_range(self) -> float | None:
        """Steps in its calibrated range by the size of a step, if it is recorded in percent."""
        steps = self.step and (100 if self.is_gripper else 200) / self.step
        return steps if steps and _NARROWEST <= steps <= 1.001 * STEPS else None

    def has_step(self, size: float) -> bool:
        return self.step is not None and math.isclose(self.step, size, rel_tol=1e-3)

    def in_si(self, values: Array, unit: str) -> Array:
        """Its positions or goals in rad or m, from a dataset in one of `UNITS`."""
        if unit == "rad":
            return values
        if unit == "deg" and not self.is_gripper:
            return np.radians(values) if self.joint.unit == "rad" else values / 1000
        lower, upper = self.joint.span
        steps = self.calibrated or self.shown_range
        width = steps * STEP if steps and self.joint.unit == "rad" else upper - lower
        # LeRobot keeps a goal within the range as it sends it, but records it as it was.
        if self.is_gripper:
            return lower + width * values.clip(*self._bounds(0, 100)) / 100
        return width * values.clip(*self._bounds(-100, 100)) / 200

    def _bounds(self, low: float, high: float) -> tuple[float, float]:
        return min(low, self._values[0]), max(high, self._values[-1])

    @cached_property
    def _values(self) -> Array:
        known = self.state[np.abs(self.state) < 1e9]
        return np.unique(known) if len(known) else np.zeros(1)


def unit_of(motors: list[Motor]) -> str | None:
    """One of `UNITS`; None if the numbers do not tell."""
    arm = [motor for motor in motors if not motor.is_gripper] or motors
    stepped = [motor for motor in arm if motor.step]
    reach = max(motor.reach for motor in arm)
    if stepped and all(motor.has_step(math.degrees(STEP)) for motor in stepped):
        return "deg"
    if reach > 100.001:
        return "deg" if reach <= 360 else None
    is_rounded = any(all(motor.has_step(size) for motor in stepped) for size in _ROUND_STEPS)
    if not is_rounded and all(motor.shown_range for motor in stepped):
        return "percent"
    is_small = max(motor.reach for motor in motors) <= 2 * math.pi
    return "rad" if is_small else None
