"""Sequential quadratic programming on a loop's gains, within a trust region.

A light joint's error depends on its own gains alone, and those hardly touch the others. So one
probe moves kp of all such joints at once, and gives each its slope. Only the few joints that make
most of the cost are probed apart. The sensitivity peak needs no trial at all, since the linear loop
has its exact gradient.
"""

import math
from collections.abc import Generator

import numpy as np

from workbench.arrays import Array
from workbench.runs.trial import INFEASIBLE
from workbench.tuning.sqp.coordinates import Coordinates
from workbench.tuning.sqp.step import best_step
from workbench.tuning.sqp.surrogate import Surrogate, Tried

_PROBE, _WIDE_PROBE = 0.1, 0.5  # in the logarithm of a gain
_RADIUS, _LEAST_RADIUS = 0.7, 0.03
_GAIN = 0.005  # of the cost: a round that gains less is idle
_PATIENCE, _ATTEMPTS = 2, 3  # idle rounds before the end, and steps in a round
_SHRINK, _GROWTH = 0.6, 1.3  # of a radius
_SHARES = np.linspace(0.25, 0.95, 8)  # of the way to a cheaper trial
_MISS = 0.1  # what a missed requirement adds to the logarithm of the cost, for each e-fold miss

Rounds = Generator[Array, list[Tried], None]


class Descent:
    """`rounds` yields points to try, is sent them as `Tried`, and ends where it gains no more."""

    def __init__(
        self, coordinates: Coordinates, surrogate: Surrogate, rng: np.random.Generator
    ) -> None:
        self._coordinates, self._surrogate, self._rng = coordinates, surrogate, rng
        self._radius = np.full(len(coordinates.upper), _RADIUS)
        self._lowest = math.inf
        self._finished: list[Tried] = []
        self.is_probing = False  # whether the points that are out need their episodes only

    def rounds(self, start: Array) -> Rounds:
        (self._centre,) = yield from self._trying(start[None])
        idle = 0
        while idle < _PATIENCE and self._lowest < math.inf:
            # If steps have not met the requirements, whole trials must show what does.
            is_stuck = self._lowest >= INFEASIBLE and len(self._finished) > 1
            before, self.is_probing = self._lowest, not is_stuck
            yield from self._trying(self._probes(_WIDE_PROBE if is_stuck else _PROBE))
            self.is_probing = False
            yield from self._stepping()
            idle = 0 if self._lowest < (1 - _GAIN) * before else idle + 1
        yield from self._salvaging()

    def _probes(self, size: float) -> Array:
        """For each kind of gain, one for each leading joint. The others go with the last."""
        point, acts_on = self._centre.point, self._coordinates.acts_on
        moved = self._coordinates.probes(point, size * self._rng.choice([-1, 1], len(point)))
        is_shared = acts_on.all(axis=0)
        groups = [acts_on[j] & ~is_shared for j in self._surrogate.leaders(self._centre)[:-1]]
        groups.append(~np.any([np.zeros_like(is_shared), *groups], axis=0))
        probes = np.vstack([np.where(group, moved, point) for group in groups])
        return probes[(probes != point).any(axis=1)]

    def _trying(self, points: Array) -> Generator[Array, list[Tried], list[Tried]]:
        tried = yield points
        self._finished += [each for each in tried if each.outcome.cost is not None]
        for each in tried:
            self._surrogate.learn(each)
            self._lowest = min(self._lowest, each.outcome.score)
        return tried

    def _stepping(self) -> Rounds:
        """After a step that is no better, the joints that are to blame step less far."""
        for _ in range(_ATTEMPTS):
            centre = self._centre
            lower = np.maximum(centre.point - self._radius, 0)
            upper = np.minimum(centre.point + self._radius, self._coordinates.upper)
            cost, constraints = self._surrogate.about(centre)
            point = best_step(cost, constraints, lower, upper)
            if centre.outcome.score < INFEASIBLE and cost.at(point)[0] > 1 - _GAIN:
                return
            if self._surrogate.finds_worse_poses(point):
                point = best_step(cost, constraints, lower, upper)
            (tried,) = yield from self._trying(point[None])
            self._centre = min(centre, tried, key=_merit)
            if self._centre is tried and tried.outcome.score < INFEASIBLE:
                self._radius = np.minimum(_GROWTH * self._radius, _RADIUS)
                return
            blamed = self._coordinates.acts_on[self._surrogate.to_blame(centre, tried)].any(axis=0)
            self._radius = np.maximum(np.where(blamed, _SHRINK, 1.0) * self._radius, _LEAST_RADIUS)

    def _salvaging(self) -> Rounds:
        """Points between the best trial and a cheaper one, which may have missed by bad luck."""
        if self._lowest >= INFEASIBLE:
            return
        best = min(self._finished, key=lambda each: each.outcome.score)
        cheapest = min(self._finished, key=lambda each: each.outcome.cost or 0.0)
        if (cheapest.outcome.cost or 0.0) < (1 - 2 * _GAIN) * self._lowest:
            yield from self._trying(best.point + np.outer(_SHARES, cheapest.point - best.point))


def _merit(tried: Tried) -> float:
    """A small miss may be luck, so a point that costs much less may lead in spite of one."""
    if tried.outcome.cost is None:
        return math.inf
    missed = max(0.0, tried.outcome.score / INFEASIBLE - 1)
    return math.log(max(tried.outcome.cost, 1e-300)) + _MISS * missed * (1 + missed)
