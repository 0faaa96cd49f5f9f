"""The descent as a run sees it, with CMA-ES to go on where it ends."""

import dataclasses
import math

import numpy as np

from workbench.arrays import Array
from workbench.runs.plan import Plan
from workbench.runs.trial import INFEASIBLE, Outcome
from workbench.tasks.task import Task
from workbench.tuning.objective import PROBE, search_objective_of
from workbench.tuning.proposer import Replaying
from workbench.tuning.sqp.coordinates import Coordinates
from workbench.tuning.sqp.descent import Descent
from workbench.tuning.sqp.surrogate import Surrogate, Tried
from workbench.verdict.linear.linear_loop import COARSE
from workbench.verdict.linear.quick_margins import loop_of

_FINE_SIGMA, _WIDE_SIGMA = 0.004, 0.025  # CMA-ES's first steps, after a descent and after a stall


class SqpProposer:
    """It learns from the logged values, so a run resumes where another machine's steps differ."""

    def __init__(self, plan: Plan, task: Task) -> None:
        self._may_end = plan.options.get("until") == "converged" and plan.budget == plan.horizon
        self._plan = plan = plan.from_first_trial()
        joints = [joint.name for joint in task.robot.driven]
        objective = search_objective_of(plan)
        corners = objective.corners
        loops = [loop_of(task, p, corners, COARSE) for p in corners.extremes] if corners else []
        self._coordinates = Coordinates(plan.parameters, plan.fixed, joints)
        rng = np.random.default_rng(plan.seed)
        surrogate = Surrogate(self._coordinates, joints, objective.requirements, loops, corners)
        self._descent = Descent(self._coordinates, surrogate, rng)
        start = [parameter.default for parameter in plan.parameters]
        self._rounds = self._descent.rounds(self._coordinates.of(start))
        next(self._rounds)
        self._asked, self._count = np.array([start]), 0
        self._tried: list[Tried] = []
        self._best: tuple[float, list[float]] = math.inf, start
        self._successor: Replaying | None = None
        #: For the user, once CMA-ES has taken over.
        self.note = ""

    @property
    def cutoff(self) -> float:
        if self._successor:
            return self._successor.cutoff
        return PROBE if self._descent.is_probing else math.inf

    def upcoming(self) -> Array:
        if not self._successor and len(self._tried) == len(self._asked) > 0:
            self._next_round()
        if self._successor:
            return self._successor.upcoming()
        return self._asked[len(self._tried) :][: self._plan.budget - self._count]

    def accepts(self, values: list[float]) -> bool:
        is_open = len(self.upcoming()) > 0
        if self._successor:
            return self._successor.accepts(values)
        pairs = zip(self._plan.parameters, values, strict=True)
        return is_open and all(each.lower <= value <= each.upper for each, value in pairs)

    def tell(self, values: list[float], outcome: Outcome) -> None:
        self.upcoming()
        self._count += 1
        if self._successor:
            self._successor.tell(values, outcome)
        else:
            self._tried.append(Tried(self._coordinates.of(values), outcome))
            self._best = min(self._best, (outcome.score, values), key=lambda each: each[0])

    def _next_round(self) -> None:
        tried, self._tried = self._tried, []
        try:
            self._asked = self._coordinates.values(self._rounds.send(tried))
        except StopIteration:
            self._asked = self._asked[:0]
            self._hand_over()

    def _hand_over(self) -> None:
        score, values = self._best
        has_converged = score < INFEASIBLE
        if self._count >= self._plan.budget or (has_converged and self._may_end):
            return
        how = "has converged" if has_converged else "has found no gains that meet the requirements"
        self.note = f"After {self._count} trials sqp {how}, so CMA-ES goes on from its best."
        pairs = zip(self._plan.parameters, values, strict=True)
        self._successor = Replaying(
            dataclasses.replace(
                self._plan,
                parameters=tuple(dataclasses.replace(each, default=x) for each, x in pairs),
                optimizer="cma-es",
                options={"sigma": _FINE_SIGMA if has_converged else _WIDE_SIGMA},
                budget=self._plan.budget - self._count,
            )
        )
