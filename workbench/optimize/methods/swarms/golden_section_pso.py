"""Oh and Hori, "Development of Golden Section Search Driven Particle Swarm Optimization"."""

import math
from typing import Annotated

import numpy as np

from workbench.arrays import Array
from workbench.optimize.method import Between, Fraction, Search, Weight
from workbench.optimize.methods.swarms.swarm import Swarm, VelocityLimit
from workbench.optimize.space import Space

GOLDEN = (math.sqrt(5) - 1) / 2  # the paper's λ
SECTIONS = np.array([0, 1 - GOLDEN, GOLDEN, 1])  # eq. 5


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    population: Annotated[int, Between(3, 100_000)] = 10,
    inertia: Fraction = 0.9,
    cognitive: Weight = 0.4,
    social: Weight = 0.9,
    velocity_limit: VelocityLimit = 0.5,
    filter_rate: Annotated[float, Between(-1e12, 1e12)] = 0.0,
) -> Search:
    """A particle swarm that lends one or two particles to a golden-section line search."""
    swarm = Swarm.scattered(space, rng, population, velocity_limit)
    line, steepest = None, -math.inf
    lent = np.empty(0, dtype=int)
    while True:
        record = swarm.memory_cost.min()
        costs = yield swarm.position
        swarm.remember(costs)
        if line is not None:
            line.advance(costs[lent])

        best, lowest = swarm.memory[swarm.leader].copy(), swarm.memory_cost[swarm.leader]
        distances = np.linalg.norm((swarm.position - best) / space.width, axis=1)
        slopes = log_slopes(costs, lowest, distances, filter_rate)
        slopes[lent] = -math.inf
        # The line's own finds do not reset it, or it could never follow a slope downhill.
        if lowest < record and swarm.leader not in lent:
            line, steepest = None, -math.inf
        i = slopes.argmax()
        if slopes[i] > steepest:
            line, steepest = Line(swarm.position[i], costs[i], best, lowest), slopes[i]

        r1, r2 = rng.random((2, population, space.dimension))
        swarm.move(inertia, cognitive * r1, social * r2)
        wanted = np.empty((0, space.dimension)) if line is None else line.new_points()
        lent = costs.argsort(kind="stable")[population - len(wanted) :]
        swarm.position[lent] = space.clip(wanted)


def log_slopes(costs: Array, lowest: float, distances: Array, rate: float) -> Array:
    """The logarithm of each point's slope down to the best point; −inf where it has none.

    With a rate p other than 0, costs first pass the filter exp(p·f + q) of eq. 10. The filter
    keeps their order, so slopes are all that it changes, and q scales them all alike. In
    logarithms it cannot overflow.
    """
    with np.errstate(all="ignore"):
        rise = costs - lowest
        if rate:
            larger = np.maximum(rate * costs, rate * lowest)
            log_rise = larger + np.log(-np.expm1(-abs(rate) * rise))
        else:
            log_rise = np.log(rise)
        slopes = log_rise - np.log(distances)
    return np.where(np.isfinite(slopes), slopes, -math.inf)


class Line:
    """Four points in golden section along a line. A cost of NaN marks one not yet evaluated."""

    def __init__(self, first: Array, first_cost: float, last: Array, last_cost: float) -> None:
        self.points = first + SECTIONS[:, None] * (last - first)
        self.costs = np.array([first_cost, math.nan, math.nan, last_cost])

    def new_points(self) -> Array:
        return self.points[np.isnan(self.costs)]

    def advance(self, costs: Array) -> None:
        """Take the costs of the new points, then shrink about the lowest, or shift past it."""
        self.costs[np.isnan(self.costs)] = costs
        (x1, x2, x3, x4), (f1, f2, f3, f4) = self.points, self.costs
        if f4 < min(f1, f2, f3):  # type II, eqs. 8 and 9
            first, last, known = x2, x2 + (x4 - x2) / GOLDEN, [f2, math.nan, f4, math.nan]
        elif f1 < min(f2, f3):  # type II, mirrored
            first, last, known = x3 + (x1 - x3) / GOLDEN, x3, [math.nan, f1, math.nan, f3]
        elif f3 < f2:  # type I, eq. 6, with the labels that eq. 5 requires
            first, last, known = x2, x4, [f2, f3, math.nan, f4]
        else:  # type III, eq. 7, likewise
            first, last, known = x1, x3, [f1, math.nan, f2, f3]
        self.points = first + SECTIONS[:, None] * (last - first)
        self.costs = np.array(known)
