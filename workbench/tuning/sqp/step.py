"""One step: the best point of a model of the cost and the requirements, within a trust region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from workbench.arrays import Array


class Linearised(NamedTuple):
    """Constraints at a point. Each has an excess, which is to be 0 or less."""

    excess: Array
    gradients: Array  # (constraints, coordinates)
    joints: Array
    price: float  # of a unit of a joint's excess that is not avoided, in units of the whole cost


Constraints = Callable[[Array], list[Linearised]]

_PASSES, _NARROWING = 5, 0.35
_TOLERANCE = 0.002  # of an excess


@dataclass(frozen=True, eq=False)
class CostModel:
    """Each joint's share of the cost has a logarithm that is quadratic in each coordinate."""

    point: Array
    shares: Array  # (joints,), which add up to 1
    slopes: Array  # (joints, coordinates), of their logarithms
    curvatures: Array  # likewise

    def at(self, point: Array) -> tuple[float, Array]:
        """The cost and its gradient."""
        step = point - self.point
        shares = self.shares * np.exp(self.slopes @ step + self.curvatures @ step**2 / 2)
        return shares.sum(), shares @ (self.slopes + self.curvatures * step)


def best_step(cost: CostModel, constraints: Constraints, lower: Array, upper: Array) -> Array:
    """The constraints are linearised again at each answer, in an ever narrower box about it."""
    point, reach = cost.point, upper - lower
    for attempt in range(_PASSES):
        groups = constraints(point)
        dearest = max(groups, key=lambda group: group.price)
        if attempt >= 2 and dearest.excess.max(initial=0) < _TOLERANCE:
            break
        box = np.maximum(lower, point - reach), np.minimum(upper, point + reach)
        point = _solved(cost, point, groups, *box)
        reach = _NARROWING * np.minimum(reach, (upper - lower) / 2)
    return point


def _solved(
    cost: CostModel, start: Array, groups: list[Linearised], lower: Array, upper: Array
) -> Array:
    """By SLSQP. A joint has a slack in each group, for where no point meets all constraints."""
    size, joints = len(start), len(cost.shares)
    excess = np.concatenate([group.excess for group in groups])
    gradients = np.vstack([group.gradients for group in groups])
    slack_of = np.concatenate([k * joints + group.joints for k, group in enumerate(groups)])
    prices = np.repeat([group.price for group in groups], joints)
    may_bind = excess + np.abs(gradients) @ np.maximum(upper - start, start - lower) > 0
    excess, gradients = excess[may_bind], gradients[may_bind]
    needed, slack_of = np.unique(slack_of[may_bind], return_inverse=True)
    prices, count = prices[needed], len(needed)
    normals, offsets = np.hstack([-gradients, np.eye(count)[slack_of]]), gradients @ start - excess

    def objective(unknowns: Array) -> tuple[float, Array]:
        value, gradient = cost.at(unknowns[:size])
        return value + prices @ unknowns[size:], np.append(gradient, prices)

    slacks = np.zeros(count)
    np.maximum.at(slacks, slack_of, excess)
    result = minimize(
        objective,
        np.append(start, slacks),
        jac=True,
        method="SLSQP",
        bounds=[*zip(lower, upper, strict=True), *[(0, None)] * count],
        constraints={
            "type": "ineq",
            "fun": lambda x: normals @ x + offsets,
            "jac": lambda x: normals,
        },
        options={"ftol": 1e-4, "maxiter": 30},
    )
    return result.x[:size].clip(lower, upper) if np.isfinite(result.x).all() else start
