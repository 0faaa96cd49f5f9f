"""The ask/tell interface that every method stands behind."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown
from workbench.optimize.method import Between, read_number
from workbench.optimize.registry import METHODS
from workbench.optimize.space import Space


class Optimizer:
    """Proposes points and learns from their costs, for at most `budget` evaluations.

    The points depend only on the method, its options, the space, the seed, the horizon and the
    costs told. So telling logged costs to a fresh optimiser restores a run, and a larger budget
    with the same horizon extends it. `horizon`, by default the budget, is the length of schedules
    such as a falling inertia. `options` holds every option's value, defaults included.
    """

    def __init__(
        self,
        name: str,
        space: Space,
        *,
        budget: int,
        seed: int = 0,
        options: Mapping[str, Any] | None = None,
        horizon: int | None = None,
    ) -> None:
        if name not in METHODS:
            raise unknown("optimiser", name, METHODS)
        method = METHODS[name]
        if space.kind not in method.kinds:
            able = ", ".join(key for key, other in METHODS.items() if space.kind in other.kinds)
            raise WorkbenchError(f"{name} cannot solve a {space.kind} problem. Use one of: {able}.")
        self.budget: int = read_number("The budget", budget, int, Between(1))
        horizon = budget if horizon is None else horizon
        self.horizon: int = read_number("The horizon", horizon, int, Between(1))
        self.options = method.read_options(name, options or {})
        self.ignores_worse_half = method.ignores_worse_half
        self.evaluations = 0
        self.best_cost = math.inf

        rng = np.random.default_rng(read_number("The seed", seed, int, Between(0)))
        self._space = space
        self._search = method.search(space, rng, self.horizon, **self.options)
        self._begin(next(self._search))
        self.best_x: Array = self._points[0].copy()

    def ask(self) -> Array:
        """The current generation's points that still lack a cost, (k, d); none when done."""
        return self._points[self._told :][: self.budget - self.evaluations].copy()

    def tell(self, costs: ArrayLike) -> None:
        """Give the costs of the first few, or all, of the points of `ask`. NaN counts as +inf."""
        told = np.fmin(np.asarray(costs, dtype=float).ravel(), math.inf)  # fmin drops a NaN
        waiting = min(len(self._points) - self._told, self.budget - self.evaluations)
        if len(told) > waiting:
            raise WorkbenchError(
                f"Got {len(told)} costs for {waiting} points. Tell one for each point of ask()."
            )
        if len(told) == 0:
            return
        best = told.argmin()
        if told[best] < self.best_cost:
            self.best_cost = float(told[best])
            self.best_x = self._points[self._told + best].copy()
        self._costs[self._told : self._told + len(told)] = told
        self._told += len(told)
        self.evaluations += len(told)
        if self._told == len(self._points) and self.evaluations < self.budget:
            self._begin(self._search.send(self._costs))

    def _begin(self, generation: Array) -> None:
        self._points = self._space.clip(generation)
        self._costs = np.empty(len(generation))
        self._told = 0
