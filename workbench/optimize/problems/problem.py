"""A test problem, and the definitions that make one in a given dimension and with a given shift."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.optimize.method import Between, read_number
from workbench.optimize.space import Space

Cost = Callable[[Array], Array]  # points, (..., d), to costs, (...)

LARGEST_DIMENSION = 1000


@dataclass(frozen=True, eq=False)
class Problem:
    """A vectorised cost on a space, and one of the points at which it is lowest."""

    name: str
    cost: Cost
    space: Space
    argmin: Array

    @property
    def minimum(self) -> float:
        return float(self.cost(self.argmin))


@dataclass(frozen=True)
class Function:
    """A formula on a box. With a tuple for `argmin` it has that dimension; otherwise any."""

    name: str
    cost: Cost
    bounds: tuple[ArrayLike, ArrayLike]
    argmin: float | tuple[float, ...] | Callable[[int], Array] = 0.0
    initial: tuple[float, float] | None = None  # the range of the first population
    fewest: int = 1  # dimensions
    lower_outside: bool = False  # whether the formula falls below its minimum beyond the box

    def problem(self, dimension: int | str | None = None, shift: float | str = 0.0) -> Problem:
        """The function in `dimension` variables, by default 2 if it has no number of its own.

        `shift` moves the landscape, but not the box. The minimum travels that fraction of the way
        to the upper bound on the first axis, to the lower bound on the second, and so on.
        """
        argmin = self._argmin(dimension)
        ones = np.ones(len(argmin))
        lower, upper = (ones * np.asarray(end) for end in self.bounds)
        initial = self.initial and (ones * self.initial[0], ones * self.initial[1])
        space = Space(lower, upper, initial=initial)
        fraction = read_number("The shift", shift, float, Between(0, 0.99))
        if not fraction:
            return Problem(self.name, self.cost, space, argmin)
        offset = fraction * (np.where(np.arange(len(argmin)) % 2, lower, upper) - argmin)
        cost = partial(_wrapped, self.cost, space) if self.lower_outside else self.cost
        return Problem(self.name, partial(_moved, cost, offset), space, argmin + offset)

    def _argmin(self, dimension: int | str | None) -> Array:
        own = len(self.argmin) if isinstance(self.argmin, tuple) else None
        size = _size(self.name, (own or 2) if dimension is None else dimension, self.fewest)
        if own and size != own:
            raise WorkbenchError(f"{self.name} has {own} dimensions, not {size}. Leave that out.")
        return self.argmin(size) if callable(self.argmin) else np.full(size, self.argmin, float)


@dataclass(frozen=True)
class Puzzle:
    """A binary or permutation problem, with one instance of each size."""

    name: str
    instance: Callable[[int], tuple[Cost, Space, Array]]
    size: int

    def problem(self, dimension: int | str | None = None, shift: float | str = 0.0) -> Problem:
        if read_number("The shift", shift, float, Between(0, 0.99)):
            raise WorkbenchError(f"{self.name} has no origin to move away from. Leave out shift.")
        size = _size(self.name, self.size if dimension is None else dimension, fewest=3)
        return Problem(self.name, *self.instance(size))


def _size(name: str, dimension: int | str, fewest: int) -> int:
    limits = Between(fewest, LARGEST_DIMENSION)
    return read_number(f"The dimension of {name}", dimension, int, limits)


def _moved(cost: Cost, offset: Array, x: Array) -> Array:
    return cost(x - offset)


def _wrapped(cost: Cost, space: Space, x: Array) -> Array:
    """What a shift pushes out of one side of the box comes back in at the other."""
    return cost(space.lower + (x - space.lower) % space.width)
