"""Levenberg-Marquardt for the mean absolute error of a replay, pulled towards the start.

The cost is N·log(error) + ½·|x|², as for N independent errors from a Laplace distribution of
unknown width. Absolute errors keep a stalled gripper or a knock from ruling the fit.
"""

import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.fitting.simulation.replay import Replay
from workbench.fitting.simulation.unknowns import Unknowns

_MEMORY = 0.5  # s after which a joint's error counts as a new one
_ROUNDING = 5e-4  # rad or m: errors below this count by their squares
_NUDGE = 0.02  # standard deviations; large enough to see past the steps that friction makes
_LONGEST_STEP = 1.5  # standard deviations
_ENOUGH = 0.002  # the share of the error that an iteration must gain
_DAMPING, _RETRIES = 0.01, 4


@dataclass(frozen=True, eq=False)
class Solver:
    unknowns: Unknowns
    replay: Replay

    def cost(self, x: Array) -> float:
        return self._cost(x, self._errors(x))

    def improved(self, x: Array, free: Array, iterations: int) -> Array:
        """A better guess, in which only the `free` unknowns have changed."""
        lower, upper = self.unknowns.lower, self.unknowns.upper
        errors, damping, idle = self._errors(x), _DAMPING, 0
        cost = self._cost(x, errors)
        nudges = np.full(len(x), _NUDGE)
        for _ in range(iterations):
            gradient, curvature = self._quadratic(x, errors, free, nudges)
            nudges = -np.sign(nudges) * np.minimum(_NUDGE, curvature.diagonal() ** -0.5)
            is_pinned = np.where(gradient > 0, x <= lower, x >= upper)
            moves = np.flatnonzero(free & ~is_pinned)
            matrix, before = curvature[np.ix_(moves, moves)], cost
            for _ in range(_RETRIES):
                step = np.zeros(len(x))
                damped = matrix + damping * np.diag(matrix.diagonal())
                step[moves] = -np.linalg.solve(damped, gradient[moves])
                x, errors, cost = self._along(x, errors, cost, step)
                damping = 0.2 * damping if cost < before else max(10 * damping, _DAMPING)
                if cost < before:
                    break
            idle = idle + 1 if before - cost < _ENOUGH * self._independent else 0
            if idle == 2:  # with nudges to either side
                break
            damping = min(damping, _DAMPING)
        return x

    def information(self, x: Array, free: Array) -> Array:
        """The inverse of the covariance of x. The start alone gives the identity."""
        errors = self._errors(x)
        slopes = self._slopes(x, errors, free, np.full(len(x), _NUDGE))
        weight = self._independent / self.replay.counts.sum() / self._size(errors) ** 2
        return weight * slopes @ slopes.T + np.eye(len(x))

    @property
    def _independent(self) -> float:
        return float(self.replay.counts.mean(axis=0).sum() * self.replay.duration / _MEMORY)

    def _errors(self, x: Array) -> Array:
        return self.replay.errors(*self.unknowns.model(x))

    def _size(self, errors: Array) -> float:
        return float(np.hypot(errors[self.replay.counts], _ROUNDING).mean())

    def _cost(self, x: Array, errors: Array) -> float:
        return self._independent * math.log(self._size(errors)) + float(x @ x) / 2

    def _along(
        self, x: Array, errors: Array, cost: float, step: Array
    ) -> tuple[Array, Array, float]:
        """The best of `x` and ever longer steps from it. Reweighting makes the first too short."""
        origin, longest = x, np.abs(step).max(initial=1e-9)
        for length in np.unique(np.minimum([1, 2, 4], _LONGEST_STEP / longest)):
            trial = (origin + length * step).clip(self.unknowns.lower, self.unknowns.upper)
            trial_errors = self._errors(trial)
            if not (trial_cost := self._cost(trial, trial_errors)) < cost:
                break
            x, errors, cost = trial, trial_errors, trial_cost
        return x, errors, cost

    def _quadratic(
        self, x: Array, errors: Array, free: Array, nudges: Array
    ) -> tuple[Array, Array]:
        """The cost's gradient, and its curvature as reweighted least squares has it."""
        slopes = self._slopes(x, errors, free, nudges)
        scale = self._independent / self.replay.counts.sum() / self._size(errors)
        weighted = slopes * (scale / np.hypot(errors, _ROUNDING)).ravel()
        return weighted @ errors.ravel() + x, weighted @ slopes.T + np.eye(len(x))

    def _slopes(self, x: Array, errors: Array, free: Array, nudges: Array) -> Array:
        """(unknowns, readings · driven), by forward differences."""
        slopes = np.zeros((len(x), *errors.shape))
        is_inside = (self.unknowns.lower <= x + nudges) & (x + nudges <= self.unknowns.upper)
        nudges = np.where(is_inside, nudges, -nudges)
        for together in self.unknowns.independent_sets(free):
            is_nudged = np.isin(np.arange(len(x)), [k for k, _ in together])
            change = self._errors(x + nudges * is_nudged) - errors
            for k, affected in together:
                slopes[k] = change * affected / nudges[k]
        return slopes.reshape(len(x), -1)
