"""Subramaniam, Manju and Nigam 2010, "A Novel Stochastic Algorithm Using Pythagorean Means"."""

import math

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Count, Search
from workbench.optimize.space import Space

LARGEST_COST = 1e100  # beyond this the means would overflow; every draw lands on a bound anyway


def search(
    space: Space, rng: np.random.Generator, horizon: int, *, population: Count = 1
) -> Search:
    """Gaussian steps from the best point, sized by the three Pythagorean means in turn.

    The paper draws one point at a time. A larger population runs that many chains of draws about
    one shared best point, so that they can be evaluated in parallel.
    """
    draws = space.first_population(rng, population)
    best, lowest, evaluations = draws[0], math.inf, 0
    while True:
        points = space.clip(draws)
        costs = yield points
        i = costs.argmin()
        if costs[i] < lowest:
            best, lowest = points[i], costs[i]
        evaluations += population
        if evaluations == population or math.isinf(lowest):
            size = np.abs(draws) if math.isfinite(lowest) else space.width
        else:
            # The unclipped draw, because a point clipped to 0 would have no spread ever again.
            cost = min(abs(lowest), LARGEST_COST)
            size = spread(np.abs(draws), cost, phase=3 * evaluations // horizon)
        draws = best + size * rng.standard_normal(draws.shape)


def spread(x: Array, cost: float, phase: int) -> Array:
    """The phase's mean of the last draw's magnitude and the best cost's."""
    if phase == 0:
        return x / 2 + cost / 2  # eq. 3
    if phase == 1:
        return np.sqrt(x) * math.sqrt(cost)  # eq. 4
    return 2 * x * (cost / (x + cost)) if cost else np.zeros_like(x)  # eq. 5
