"""From a candidate's margins and episodes to the score that ranks it."""

import contextlib
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from workbench.parameters import Params
from workbench.runs.plan import Plan
from workbench.runs.trial import INFEASIBLE, Outcome
from workbench.scenario.scenario import Scenario
from workbench.sim.closed_loop import Hopeless
from workbench.sim.conditions import Conditions
from workbench.tasks.episode import Episode
from workbench.tasks.running.simulation import reference_parts, simulate
from workbench.tasks.task import Task
from workbench.tasks.tracking import step_response
from workbench.tuning.joint_figures import joint_figures
from workbench.verdict.linear.margins import MARGIN_UNITS
from workbench.verdict.linear.quick_margins import (
    quick_disk_margin,
    quick_growth_rate,
    quick_margins,
)
from workbench.verdict.manoeuvres import REST_UNITS, manoeuvres_for
from workbench.verdict.plants import Corners
from workbench.verdict.requirements import LINEAR_UNITS, Requirements, needs_step

_SLACK = 0.01  # a search's quick margins keep this far inside their limits, so the full ones pass
PROBE = -math.inf
_NOT_PROBED = "sensitivity_peak", "growth_rate", *REST_UNITS
_ROWS = 1000  # of a long episode's trace: a score needs none


@dataclass(frozen=True)
class Objective:
    """The worst (or the mean) cost over `plants`, with `requirements` to hold on each.

    Requirements on the loop are tried on the hardest of the `corners`, unless its margins on all
    of them are `known`. With `on_excerpt`, a task that has an excerpt runs only that.
    """

    plants: tuple[Conditions, ...]
    requirements: Requirements
    mean: bool = False
    corners: Corners | None = None
    on_excerpt: bool = False
    compiled: bool = False
    known: dict[str, float] | None = None
    by_joint: bool = False  # whether to give each joint's part in the requirements too

    def evaluate(self, task: Task, params: Params, cutoff: float = math.inf) -> Outcome:
        """It goes from cheap to dear, and stops once the score is sure to be above `cutoff`.

        With the cutoff PROBE it stops after the episodes, and gives their metrics.
        """
        if cutoff == PROBE:
            probed = replace(self, requirements=self.requirements.without(_NOT_PROBED))
            outcome = probed.evaluate(task, params)
            return replace(outcome, status="stopped", score=math.inf, cost=None)
        task, tally = (
            task.for_search if self.on_excerpt else task,
            _Tally(self.requirements, self.by_joint),
        )
        try:
            for _ in self._stages(task, params, tally, cutoff):
                at_least = tally.score(-math.inf if self.mean else tally.last_cost)
                if at_least > cutoff:
                    return Outcome("stopped", at_least)
        except Hopeless as hopeless:
            return Outcome("stopped", hopeless.estimate)
        except _Failed as failed:
            return Outcome("failed", reason=str(failed))
        worst = max(tally.episodes, key=lambda episode: episode.cost)
        cost = fmean(episode.cost for episode in tally.episodes) if self.mean else worst.cost
        metrics = worst.metrics | (self.known or {}) | tally.reached
        return Outcome("finished", tally.score(cost), cost, metrics)

    def _stages(self, task: Task, params: Params, tally: "_Tally", cutoff: float) -> Iterator[None]:
        """Fills the tally, and pauses between the stages."""
        names, corners = self.requirements.names, self.corners
        linear = [name for name in names if name in MARGIN_UNITS]
        if self.known:
            tally.add(self.known)
        elif corners and linear:
            tally.add(quick_margins(task.for_search, params, corners, linear))

        for plant in self.plants:
            yield
            bound = math.inf if self.mean else cutoff
            episode = _finished(
                simulate(task, params, plant, bound, compiled=self.compiled, rows=_ROWS)
            )
            step = episode
            if needs_step(task, names):
                step = _finished(
                    simulate(_step_response(task), params, plant, compiled=self.compiled)
                )
            tally.episodes.append(episode)
            tally.add(step.metrics | episode.metrics)
            if self.by_joint:
                tally.add(joint_figures(task.robot, episode.trace, step.trace, names))

        if corners and "growth_rate" in names and not self.known:
            yield
            tally.add({"growth_rate": quick_growth_rate(task.for_search, params, corners)})
        if corners and "disk_margin" in names and not self.known:
            yield
            tally.add({"disk_margin": quick_disk_margin(task.for_search, params, corners)})
        if corners and any(name.partition(".")[0] in REST_UNITS for name in names):
            # The light plant is the first to oscillate, which margins show sooner if there are any.
            for plant in dict.fromkeys(
                [corners.sticky] if linear else [corners.sticky, corners.light]
            ):
                yield
                tally.add(self._at_rest(task.for_search, params, plant, corners))

    def _at_rest(
        self, task: Task, params: Params, plant: Conditions, corners: Corners
    ) -> dict[str, float]:
        """After a step in the most loaded pose. One that diverges misses its limits by far."""
        step = manoeuvres_for(task, corners)[0]
        episode = step.run(params, plant, self.compiled)
        joints = [joint.name for joint in task.robot.driven]
        diverged = dict.fromkeys(REST_UNITS, np.full(len(joints), 10.0))
        figures = {}
        for name, values in (diverged if episode.failure else step.at_rest(episode)).items():
            figures[name] = float(values.max())
            figures |= {f"{name}.{j}": float(x) for j, x in zip(joints, values, strict=True)}
        return figures


class _Tally:
    """The episodes so far, and the extremes of the metrics that have requirements."""

    def __init__(self, requirements: Requirements, by_joint: bool) -> None:
        self._requirements, self._by_joint = requirements, by_joint
        self._highest: dict[str, float] = {}
        self._lowest: dict[str, float] = {}
        self.episodes: list[Episode] = []

    def add(self, metrics: dict[str, float]) -> None:
        names = self._requirements.names
        for name, value in metrics.items():
            if name in names or (self._by_joint and name.partition(".")[0] in names):
                self._highest[name] = max(self._highest.get(name, -math.inf), value)
                self._lowest[name] = min(self._lowest.get(name, math.inf), value)

    @property
    def last_cost(self) -> float:
        return self.episodes[-1].cost if self.episodes else -math.inf

    @property
    def reached(self) -> dict[str, float]:
        """Each metric at its worst: its lowest, if it has no upper limit or misses its lower."""
        reached = dict(self._highest)
        for name, lowest in self._lowest.items():
            required = name if name in self._requirements.names else name.partition(".")[0]
            limit = self._requirements.lower.get(required)
            if limit is not None and (required not in self._requirements.upper or lowest < limit):
                reached[name] = lowest
        return reached

    def score(self, cost: float) -> float:
        missed = self._requirements.violation(self._highest, self._lowest)
        return INFEASIBLE * (1 + missed) if missed else cost


class _Failed(Exception):
    """An episode ended early."""


def _finished(episode: Episode) -> Episode:
    if episode.failure:
        raise _Failed(episode.failure)
    return episode


def objective_of(plan: Plan) -> Objective:
    """The one that gives a run's results, in PyBullet."""
    plants = tuple(Conditions(**fields) for fields in plan.plants)
    corners = Corners.of([Conditions(**each) for each in plan.corners]) if plan.corners else None
    requirements = Requirements(plan.requirements, plan.minimums)
    return Objective(plants, requirements, plan.robust == "mean", corners)


def search_objective_of(plan: Plan) -> Objective:
    """The one that ranks a run's candidates."""
    whole = objective_of(plan)

    def inside(limits: dict[str, float], factor: float) -> dict[str, float]:
        return {n: x * factor if n in LINEAR_UNITS else x for n, x in limits.items()}

    requirements = Requirements(
        inside(plan.requirements, 1 - _SLACK), inside(plan.minimums, 1 + _SLACK)
    )
    return replace(
        whole,
        requirements=requirements,
        on_excerpt=True,
        compiled=plan.may_compile,
        by_joint=plan.optimizer == "sqp",
    )


def evaluate(task: Task, item: tuple[Objective, Params, float]) -> Outcome:
    """`Objective.evaluate` in the form that an executor calls."""
    objective, params, cutoff = item
    return objective.evaluate(task, params, cutoff)


def warm_up(task: Task, item: tuple[Objective, Params, bool]) -> None:
    """Load what trials need, by beginning an episode in each engine.

    The item's last part is whether the compiled one comes first. Two workers that differ in it
    share the compiling of a first run.
    """
    objective, params, compiled_first = item
    task = task.for_search
    for compiled in (compiled_first, not compiled_first):
        with contextlib.suppress(Hopeless):
            simulate(task, params, objective.plants[0], 0.0, compiled=compiled, rows=_ROWS)
    if objective.corners:
        manoeuvres_for(task, objective.corners)


def default_timeout(scenario: Scenario, plants: int = 1) -> float:
    """Seconds after which a trial counts as hung: time to compile, and 5 ms for every step."""
    return round(60 + 0.005 * plants * reference_parts(scenario.task, scenario.defaults)[0])


@functools.lru_cache(maxsize=1)
def _step_response(task: Task) -> Task:
    return step_response(task)
