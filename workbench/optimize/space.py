"""Where an optimiser may look."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown

KINDS = ("real", "binary", "permutation")


class Space:
    """A box of real numbers, the strings of d bits, or the orders of 0 … d−1.

    Points are float arrays of shape (d,) whatever the kind. `start` is a point to try first, and
    `initial` a smaller box (lower, upper) from which a real first population is drawn.
    """

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        kind: str = "real",
        start: ArrayLike | None = None,
        initial: tuple[ArrayLike, ArrayLike] | None = None,
    ) -> None:
        if kind not in KINDS:
            raise unknown("kind of problem", kind, KINDS)
        self.kind = kind
        self.lower, self.upper = _box("bounds", lower, upper)
        self.width: Array = self.upper - self.lower
        self.dimension = len(self.lower)
        top = 1 if kind == "binary" else self.dimension - 1
        if kind != "real" and (np.any(self.lower != 0) or np.any(self.upper != top)):
            raise WorkbenchError(
                f"Every bound of this {kind} problem must be (0, {top}). "
                f"Space.{kind}({self.dimension}) makes such a space."
            )
        self.start = None if start is None else self._checked_start(start)
        self.initial = (self.lower, self.upper)
        if initial is not None:
            if kind != "real":
                raise WorkbenchError(f"A {kind} problem has no initial range. Leave it out.")
            self.initial = _box("initial range", *initial)
            for corner in self.initial:
                self._require_inside("The initial range", corner)

    @classmethod
    def binary(cls, bits: int, start: ArrayLike | None = None) -> Self:
        return cls([0] * bits, [1] * bits, "binary", start)

    @classmethod
    def permutation(cls, items: int, start: ArrayLike | None = None) -> Self:
        if items < 2:
            raise WorkbenchError(f"A permutation needs at least 2 items, not {items}.")
        return cls([0] * items, [items - 1] * items, "permutation", start)

    def clip(self, points: Array) -> Array:
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Uniform points of the whole space, (count, d)."""
        draws = rng.random((count, self.dimension))
        if self.kind == "binary":
            return draws.round()
        if self.kind == "permutation":
            return draws.argsort(axis=1).astype(float)
        return self.lower + draws * self.width

    def first_population(self, rng: np.random.Generator, count: int) -> Array:
        """Uniform points of the initial range, (count, d), led by the start if there is one."""
        if self.kind == "real":
            points = rng.uniform(*self.initial, size=(count, self.dimension))
        else:
            points = self.sample(rng, count)
        if self.start is not None:
            points[0] = self.start
        return points

    def _checked_start(self, start: ArrayLike) -> Array:
        point = _vector("start", start)
        self._require_inside("The start", point)
        if self.kind == "binary" and np.any(point != point.round()):
            raise WorkbenchError("The start of a binary problem must hold only 0 and 1.")
        if self.kind == "permutation" and np.any(np.sort(point) != np.arange(self.dimension)):
            raise WorkbenchError(f"The start must hold each of 0 to {self.dimension - 1} once.")
        return point

    def _require_inside(self, what: str, point: Array) -> None:
        if len(point) != self.dimension:
            raise WorkbenchError(
                f"{what} has {len(point)} values, but there are bounds for {self.dimension}."
            )
        for i, (low, value, high) in enumerate(zip(self.lower, point, self.upper, strict=True)):
            if not low <= value <= high:
                raise WorkbenchError(
                    f"{what} has x[{i}] = {value:g}, outside the bounds ({low:g}, {high:g}). "
                    "Move it inside or widen the bounds."
                )


def _vector(what: str, values: ArrayLike) -> Array:
    problem = WorkbenchError(f"The {what} must be one number for each variable, not {values!r}.")
    try:
        vector = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise problem from None
    if vector.ndim != 1 or vector.size == 0:
        raise problem
    return vector


def _box(what: str, lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    lows, highs = _vector(f"lower {what}", lower), _vector(f"upper {what}", upper)
    if len(lows) != len(highs):
        raise WorkbenchError(f"In the {what}, {len(lows)} lower ends meet {len(highs)} upper ends.")
    for i, (low, high) in enumerate(zip(lows.tolist(), highs.tolist(), strict=True)):
        place = f"In the {what}, x[{i}] runs from {low:g} to {high:g}."
        if not np.isfinite(high - low):
            raise WorkbenchError(f"{place} Give two finite numbers.")
        if low >= high:
            raise WorkbenchError(f"{place} The lower end must come first and be below the upper.")
    return lows, highs
