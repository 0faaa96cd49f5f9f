"""What the logs have told of each figure, and how widely a robust tuning should allow for more."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.arrays import Array
from workbench.fitting.least_squares.findings import SIGMAS
from workbench.fitting.result import Finding, Status
from workbench.fitting.simulation.unknowns import OFFSET, Unknowns
from workbench.robot.drive import QUANTITIES, Range
from workbench.robot.model import Joint, Robot

_NARROWED = 0.25  # of a figure's standard deviation before the fit: it then counts as measured
_CLOSE = 0.2  # and of its own size, if it is one that is fitted by ratios
# A servo's torque changes with its supply and its friction with its warmth, whatever one log says.
_MASS_SCALE, _FRICTION_SCALE = (0.1, 0.4), (0.2, 0.6)  # the least and the most to each side


@dataclass(frozen=True, eq=False)
class Estimate:
    unknowns: Unknowns
    x: Array
    information: Array  # the inverse of the covariance of x

    @property
    def deviations(self) -> Array:
        """The standard deviation of each unknown. It is 1 for one of which the logs say nothing."""
        return np.sqrt(self._covariance.diagonal())

    def findings(self, original: Robot) -> dict[str, Finding]:
        found = {}
        for field, values in self._values.items():
            for i, joint in enumerate(original.driven):
                low, high = self.interval(field, i)
                found[f"{field}.{joint.name}"] = Finding(
                    before=getattr(joint, field, 0.0),
                    value=float(values[i]),
                    low=low,
                    high=high,
                    unit=_unit(field, joint),
                    status=self.status(field, i),
                )
        return found

    def status(self, field: str, joint: int) -> Status:
        slopes = self._slopes[field][joint]
        if not self.x[slopes != 0].any():
            return "kept"
        is_narrowed = self._deviation(slopes) < _NARROWED * np.linalg.norm(slopes)
        if not self.unknowns.priors[field].bounds:
            is_narrowed &= self._deviation(slopes) < _CLOSE * self._values[field][joint]
        return "measured" if is_narrowed else "combined"

    def interval(self, field: str, joint: int) -> Range:
        """Of 95 %."""
        value = float(self._values[field][joint])
        spread = SIGMAS * self._deviation(self._slopes[field][joint])
        if bounds := self.unknowns.priors[field].bounds:
            return max(value - spread, bounds[0]), min(value + spread, bounds[1])
        factor = float(np.exp(spread / value)) if value else 1.0
        return value / factor, value * factor

    def ranges(self) -> dict[str, Range]:
        """Heavier links stand for a weaker servo too."""
        stiffness: list[str] = [
            field for field in ("stall_torque", "p_scale") if field in self._values
        ]
        return {
            "mass_scale": self._scale(stiffness, *_MASS_SCALE),
            "friction_scale": self._scale(["friction"], *_FRICTION_SCALE),
        }

    def _scale(self, factors: list[str], least: float, most: float) -> Range:
        """Wide enough for the product of these fields, in the usual joint."""
        relative = sum(self._slopes[f] / self._values[f].clip(1e-12)[:, None] for f in factors)
        deviations = [self._deviation(row) for row in np.atleast_2d(relative)] if factors else 0
        width = round(min(max(SIGMAS * float(np.median(deviations)), least), most), 2)
        return 1 - width, 1 + width

    def _deviation(self, slopes: Array) -> float:
        return float(np.sqrt(slopes @ self._covariance @ slopes))

    @cached_property
    def _covariance(self) -> Array:
        return np.linalg.inv(self.information)

    @cached_property
    def _values(self) -> dict[str, Array]:
        return self.unknowns.values(self.x)

    @cached_property
    def _slopes(self) -> dict[str, Array]:
        """Of each field with x: (driven, unknowns)."""
        nudges = np.diag(np.where(self.x < self.unknowns.upper, 1e-6, -1e-6))
        nudged = [self.unknowns.values(self.x + nudge) for nudge in nudges]
        return {
            field: np.transpose([each[field] - values for each in nudged]) / nudges.diagonal()
            for field, values in self._values.items()
        }


def _unit(field: str, joint: Joint) -> str:
    if field == "rotor_inertia":
        return joint.inertia_unit
    unit = "rad" if field == OFFSET else QUANTITIES[field].unit
    return unit.replace("N·m", joint.effort_unit).replace("rad", joint.unit)
