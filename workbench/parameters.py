"""Tunable parameters, and the checking of values given for them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown

Params = Mapping[str, float]

_DEPTH = 1e-4  # of its upper bound, below which a log scale from 0 is linear


@dataclass(frozen=True)
class Parameter:
    """A number to tune between `lower` and `upper`; with `log`, by ratios rather than steps.

    A `whole` one takes only whole numbers. A tuning leaves one that is `held` at its default.
    """

    name: str
    default: float
    lower: float
    upper: float
    unit: str = ""
    log: bool = False
    whole: bool = False
    held: bool = False

    def __post_init__(self) -> None:
        for key in ("default", "lower", "upper"):
            object.__setattr__(self, key, number(f"{self.name}'s {key}", getattr(self, key)))
        bounds = f"{self.lower:g} to {self.upper:g}"
        if self.lower >= self.upper:
            raise WorkbenchError(f"{self.name} has the bounds {bounds}: put the lower one first.")
        if not self.lower <= self.default <= self.upper:
            raise WorkbenchError(f"{self.name}'s default {self.default:g} is outside {bounds}.")
        if self.log and self.lower < 0:
            raise WorkbenchError(f"{self.name} is on a log scale, so its bounds cannot be below 0.")

    @property
    def shift(self) -> float:
        """A log scale from 0 is that of the value plus this, and so is linear near 0."""
        return _DEPTH * self.upper if self.log and self.lower == 0 else 0.0

    @property
    def floor(self) -> float:
        """The low end of a log axis."""
        return self.lower + self.shift

    @property
    def middle(self) -> float:
        if self.log:
            return math.sqrt(self.floor * (self.upper + self.shift)) - self.shift
        return (self.lower + self.upper) / 2

    def fraction(self, value: float) -> float:
        """How far `value` lies from the lower bound to the upper, on this parameter's scale."""
        if self.log:
            span = math.log((self.upper + self.shift) / self.floor)
            return math.log((value + self.shift) / self.floor) / span
        return (value - self.lower) / (self.upper - self.lower)

    def on_bound(self, value: float) -> bool:
        """Whether `value` is at a bound, to a hundredth of the range, or beyond it."""
        return value <= self.lower or not 0.01 < self.fraction(value) < 0.99


def values_at(parameters: Sequence[Parameter], fractions: Array) -> Array:
    """The inverse of `Parameter.fraction`, for rows of fractions. It never leaves the bounds."""
    lower, upper, log, shift = np.array([(p.lower, p.upper, p.log, p.shift) for p in parameters]).T
    ratio = np.divide(upper + shift, lower + shift, out=np.ones_like(lower), where=log > 0)
    by_ratio = (lower + shift) * ratio**fractions - shift
    values = np.where(log, by_ratio, lower + (upper - lower) * fractions)
    whole = [parameter.whole for parameter in parameters]
    return np.where(whole, values.round(), values).clip(lower, upper)


def number(name: str, value: object) -> float:
    """`value`, which may be text, as a finite float."""
    try:
        if isinstance(value, Real | str) and not isinstance(value, bool):
            result = float(value)
            if math.isfinite(result):
                return result
    except (ValueError, OverflowError):
        pass
    raise WorkbenchError(f"{name} must be a finite number, not {value!r}.")


def checked(given: Mapping[str, object], parameters: Iterable[Parameter]) -> dict[str, float]:
    """`given` as floats in the parameters' order. It must name each parameter and no other."""
    names = [parameter.name for parameter in parameters]
    if strangers := given.keys() - names:
        raise unknown("parameter", min(strangers), names)
    if missing := [name for name in names if name not in given]:
        raise WorkbenchError(f"No value is given for {', '.join(missing)}.")
    return {name: number(name, given[name]) for name in names}
