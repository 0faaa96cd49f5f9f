"""An optimiser as a run sees it: in the parameters' own units, and restored from the log."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from workbench.arrays import Array
from workbench.optimize import METHODS, Space
from workbench.optimize.methods.bayesian_process import Model
from workbench.parameters import values_at
from workbench.runs.plan import Plan
from workbench.runs.trial import INFEASIBLE, Outcome


class Proposer(Protocol):
    note: str  # for the user, once another method has taken over

    @property
    def cutoff(self) -> float:
        """A cost above this cannot matter. It follows from whole earlier generations only, so the
        trials do not depend on how many run at once."""

    def upcoming(self) -> Array:
        """The rest of this generation, or the whole of the next: (k, parameters)."""

    def accepts(self, values: list[float]) -> bool:
        """Whether a logged trial with these values can be the next one."""

    def tell(self, values: list[float], outcome: Outcome) -> None:
        """Give the next trial's outcome."""


class MachineProposer(Proposer, Protocol):
    """What a tuning on hardware needs besides."""

    def tell_again(self, values: list[float], score: float) -> None:
        """Give another score for an earlier trial's values."""

    def alternatives(self, model: Model | None) -> Iterator[Array]:
        """Choices for the next trial. Taking another withholds the one before.

        `model` gives simulated costs for points of the unit cube, to a method that can use them.
        """

    def withhold(self) -> None:
        """Pass over the next candidate, as `alternatives` did before a logged trial."""


def proposer_for(plan: Plan) -> MachineProposer:
    """It is told the trials from `plan.first_trial` on."""
    method, plan = METHODS.get(plan.optimizer), plan.from_first_trial()
    return Learning(plan) if method and method.learner else Replaying(plan)


class Replaying:
    """For a method with a state of its own. It must ask for the logged trials again."""

    def __init__(self, plan: Plan) -> None:
        self.cutoff, self.note = math.inf, ""
        self._plan, self._optimizer = plan, plan.new_optimizer()
        self._tolerance = 1e-7 * np.array([each.upper - each.lower for each in plan.parameters])
        self._generation = np.empty((0, len(plan.parameters)))
        self._scores: list[float] = []
        self._lowest = math.inf  # of whole generations

    def upcoming(self) -> Array:
        if len(self._scores) == len(self._generation):
            if self._scores:
                self._optimizer.tell(self._scores)
                if self._optimizer.ignores_worse_half and len(self._scores) > 1:
                    self._move_cutoff()
            first = not self._optimizer.evaluations
            self._generation = _values(self._plan, self._optimizer.ask(), first)
            self._scores = []
        return self._generation[len(self._scores) :]

    def accepts(self, values: list[float]) -> bool:
        expected = self.upcoming()
        return len(expected) > 0 and bool((np.abs(expected[0] - values) <= self._tolerance).all())

    def tell(self, values: list[float], outcome: Outcome) -> None:
        self.upcoming()
        self._scores.append(outcome.score)

    def tell_again(self, values: list[float], score: float) -> None:
        pass

    def alternatives(self, model: Model | None) -> Iterator[Array]:
        while True:
            yield self.upcoming()[0]
            self.withhold()

    def withhold(self) -> None:
        self.tell([], Outcome("stopped"))

    def _move_cutoff(self) -> None:
        """To the median. Once the requirements have been met, a trial stops at its first miss."""
        self._lowest = min(self._lowest, *self._scores)
        self.cutoff = sorted(self._scores)[len(self._scores) // 2]
        if self._lowest < INFEASIBLE < self.cutoff < math.inf:
            self.cutoff = INFEASIBLE


class Learning:
    """For a method that goes on from any trials, whichever version of it asked for them."""

    def __init__(self, plan: Plan) -> None:
        self.cutoff, self.note = math.inf, ""
        self._plan = plan
        method, start = METHODS[plan.optimizer], plan.start_point
        assert method.learner
        self._learner = method.learner(
            Space(np.zeros(len(start)), np.ones(len(start)), start=start),
            np.random.default_rng(plan.seed),
            plan.horizon,
            **method.read_options(plan.optimizer, plan.options),
        )
        self._points: list[list[float]] = []
        self._scores: list[float] = []

    def upcoming(self) -> Array:
        count = len(self._scores)
        if count >= self._plan.budget:
            return np.empty((0, len(self._plan.parameters)))
        points = self._learner.propose(np.array(self._points), np.array(self._scores))
        return _values(self._plan, points[: self._plan.budget - count], first=not count)

    def accepts(self, values: list[float]) -> bool:
        pairs = zip(self._plan.parameters, values, strict=True)
        return all(each.lower <= value <= each.upper for each, value in pairs)

    def tell(self, values: list[float], outcome: Outcome) -> None:
        pairs = zip(self._plan.parameters, values, strict=True)
        self._points.append([each.fraction(value) for each, value in pairs])
        self._scores.append(outcome.score)

    def tell_again(self, values: list[float], score: float) -> None:
        self.tell(values, Outcome.of_cost(score))

    def alternatives(self, model: Model | None) -> Iterator[Array]:
        trials = np.array(self._points), np.array(self._scores)
        for point in self._learner.alternatives(*trials, model):
            yield _values(self._plan, point[None], first=not self._scores)[0]

    def withhold(self) -> None:
        pass


def _values(plan: Plan, points: Array, first: bool) -> Array:
    values = values_at(plan.parameters, points)
    if first and np.array_equal(points[0], plan.start_point):
        values[0] = [each.default for each in plan.parameters]  # unrounded
    return values
