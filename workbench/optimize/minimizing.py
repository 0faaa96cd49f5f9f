"""Minimise a Python function in one call."""

import math
import sys
import time
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.errors import WorkbenchError, require_positive, warn
from workbench.optimize.optimizer import Optimizer
from workbench.optimize.space import Space

EVALUATIONS_PER_VARIABLE = 1000


@dataclass(frozen=True)
class Result:
    """The best point found. `history[i]` is the lowest cost of the first i + 1 evaluations."""

    x: Array
    cost: float
    evaluations: int
    history: Array = field(repr=False)


def minimize(
    f: Callable[[Any], Any],
    bounds: ArrayLike | Space,
    optimizer: str = "cma-es",
    *,
    budget: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    vectorized: bool = False,
    x0: ArrayLike | None = None,
    deadline: float | None = None,
    target: float | None = None,
    revision: int | None = None,
) -> Result:
    """Find the x within `bounds` at which `f` is lowest.

    `bounds` is a (lower, upper) pair for each variable, or a `Space`, such as `Space.binary(20)`
    or `Space.permutation(12)`, whose points are integer arrays. `f` maps (d,) to a number or, if
    `vectorized`, (k, d) to (k,). `x0` is tried first.

    The search ends after `budget` evaluations, after `deadline` seconds or at a cost of `target`
    or less. The budget defaults to 1,000 for each variable, or to no limit if there is a deadline.
    `revision` is accepted for older programs, and has no effect.
    """
    if revision is not None:
        warn("`revision` has no effect: each optimiser has one behaviour, its latest.")
    space = _space(bounds, x0)
    usual = EVALUATIONS_PER_VARIABLE * space.dimension
    horizon = usual if budget is None else budget
    if deadline is not None:
        require_positive(deadline=deadline)
    if target is not None and (not isinstance(target, Real) or math.isnan(target)):
        raise WorkbenchError(f"The target must be a number, not {target!r}.")
    limit = sys.maxsize if budget is None and deadline is not None else horizon
    search = Optimizer(optimizer, space, budget=limit, seed=seed, options=options, horizon=horizon)

    end = math.inf if deadline is None else time.perf_counter() + deadline
    point_type = float if space.kind == "real" else int
    history = array("d")
    while len(points := search.ask().astype(point_type, copy=False)):
        costs = _costs(f(points), len(points)) if vectorized else _costs(f(points[0]), 1)
        search.tell(costs)
        history.frombytes(costs.tobytes())
        if (target is not None and search.best_cost <= target) or time.perf_counter() >= end:
            break

    if search.best_cost == math.inf:
        warn("Every cost was NaN or infinite, so the result is only the first point tried.")
    curve = np.minimum.accumulate(np.fmin(history, math.inf))
    return Result(search.best_x.astype(point_type), search.best_cost, search.evaluations, curve)


def _space(bounds: ArrayLike | Space, x0: ArrayLike | None) -> Space:
    if isinstance(bounds, Space):
        if x0 is None:
            return bounds
        initial = bounds.initial if bounds.kind == "real" else None
        return Space(bounds.lower, bounds.upper, bounds.kind, x0, initial)
    try:
        lower, upper = np.array(bounds, dtype=float, ndmin=2).T
    except (TypeError, ValueError):
        raise WorkbenchError(
            "The bounds must be a (lower, upper) pair for each variable, "
            f"such as [(-5, 5), (0, 1)], not {bounds!r}."
        ) from None
    return Space(lower, upper, start=x0)


def _costs(returned: Any, count: int) -> Array:
    try:
        costs = np.asarray([] if returned is None else returned, dtype=float).ravel()
    except (TypeError, ValueError):
        costs = np.empty(0)
    if len(costs) != count:
        got = f"{len(costs)} numbers" if len(costs) else repr(returned)
        raise WorkbenchError(
            f"The function returned {got} for {count} point(s). It must return one number for a "
            "point or, with vectorized=True, one for each row of its argument."
        )
    return costs
