"""Choosing a search's result: its best candidates are tried again, in full and in PyBullet."""

import dataclasses
import functools
import math
from collections.abc import Iterator

from workbench.errors import WorkbenchError, warn
from workbench.runs.result import Result, read_result
from workbench.runs.run import Run
from workbench.runs.trial import INFEASIBLE, Outcome, Trial
from workbench.scenario.scenario import Scenario
from workbench.tasks.running.capabilities import can_compile, is_arm
from workbench.tuning.check import judge_of
from workbench.tuning.objective import Objective, evaluate, objective_of
from workbench.verdict.judge import Judge
from workbench.workers.executor import Executor, Lost

START = -1  # the number of a start that the optimiser never asked for
_RANKS = (0, 1, 2, 4, 7, 12, 20, 33, 54, 88, 143, 232, 376)  # near neighbours share their faults
_EARLIER = 3  # how many of the best trials under earlier rules are tried again
_AGREEMENT = 0.01  # of a cost, between the engines
_HANDICAP = 1.0  # a score on which they disagree counts as worse by this share of itself
_FRESH_PLANTS = 32  # on which a gait is confirmed, or fewer after a short search
_FAR_BEHIND = 0.25  # of the search's best cost
_UNSTABLE = 100  # faults
_UNSCORED = Outcome("stopped")  # of parameters that today's search has not tried


def confirm(run: Run, scenario: Scenario, executor: Executor) -> tuple[Result, Judge | None]:
    """The run's result, not stored yet; and its Judge, if that has begun on the verdict."""
    field = _Field(run, scenario, executor)
    leaders = list(field.leaders())
    winner = _winner([*leaders, *field.incumbents(leaders)], field.before.cost)
    if leaders and run.plan.robust:
        _warn_if_far_behind(winner, leaders[0])

    after, before = field.in_full(winner)
    if after.cost is None:
        raise WorkbenchError(f"The best parameters of {run.path} fail in full: {after.reason}.")
    result = Result(
        trial=Trial(field.number_of(winner), winner.trial.params, after),
        confirmed=True,
        start=dataclasses.replace(field.start.trial, outcome=before),
        chaos=_chaos_in_words(leaders[0], winner) if leaders and not leaders[0].agrees else "",
    )
    return result, winner.judge if run.plan.robust else None


def outcome_at_start(run: Run) -> Outcome:
    """How the parameters that a run started from fare. Most optimisers try them first."""
    if start := run.result().start:
        return start.outcome
    first = next(run.trials())
    if first.params == run.plan.start or not run.plan.scenario:
        return first.outcome
    return objective_of(run.plan).evaluate(run.scenario().task, run.plan.start)


def _winner(candidates: list["_Candidate"], start_cost: float | None) -> "_Candidate":
    """Of those with the fewest faults, the first by merit."""
    working = [each for each in candidates if each.outcome.cost is not None] or candidates
    ranked = sorted(working, key=lambda each: each.merit(start_cost))
    faultless = (each for each in ranked if not each.faults)  # faults are slow to find
    return next(faultless, None) or min(ranked, key=lambda each: each.faults)


class _Field:
    """A run's candidates for its result."""

    def __init__(self, run: Run, scenario: Scenario, executor: Executor) -> None:
        self.plan, self.scenario, self.executor = run.plan, scenario, executor
        self.objective = dataclasses.replace(objective_of(run.plan), on_excerpt=True)
        self.has_margins = "growth_rate" in self.objective.requirements.names
        self._index, self._last = run.whole_index(), read_result(run.path)
        self._ranked = self._index.ranked(first=run.plan.first_trial)
        self._candidate = functools.cache(self._new_candidate)
        is_logged = self._index[0].params == run.plan.start
        self.start = self._candidate(0 if is_logged else START)

    def leaders(self) -> Iterator["_Candidate"]:
        """The search's best and some behind it, up to one that is what the search took it for."""
        are_few = len(self._ranked) <= len(_RANKS)  # as the steps of `sqp` are: skip none
        for rank in range(len(self._ranked)) if are_few else _RANKS:
            if rank < len(self._ranked):
                leader = self._candidate(self._ranked[rank])
                if rank == 0:
                    self._try_beside_start(leader)
                yield leader
                if leader.is_as_searched:
                    return

    def incumbents(self, leaders: list["_Candidate"]) -> Iterator["_Candidate"]:
        """What the leaders have to beat."""
        numbers = self._index.ranked(end=self.plan.first_trial)[:_EARLIER]
        if self._last and self._last.confirmed and self._last.trial.number < len(self._index):
            numbers.insert(0, self._last.trial.number)
        if self.plan.robust and (limit := self.before.cost) is not None:
            costs = self._index.cost
            numbers += [number for number in self._ranked if costs[number] <= limit][:1]
        yield from map(self._candidate, numbers)
        if any(leader.is_surely_below(self.before.cost) for leader in leaders):
            return  # which spares a search for the start's worst poses, and its margins there
        if self.plan.robust or self.start.trial.number != START:  # else it is not the optimiser's
            yield self.start

    @functools.cached_property
    def before(self) -> Outcome:
        """The start's outcome in PyBullet, with the search's quick margins."""
        if not self.has_margins:
            return self.start.outcome
        return self.evaluated([(self.objective, self.start)])[0]

    def number_of(self, winner: "_Candidate") -> int:
        """Parameters that stay the result keep their number, and with it their verdict."""
        stays = self._last and self._last.trial.params == winner.trial.params
        return self._last.trial.number if self._last and stays else winner.trial.number

    def in_full(self, winner: "_Candidate") -> list[Outcome]:
        """Its outcome and the start's on the whole task, where the search has run an excerpt."""
        if self.scenario.task.for_search is self.scenario.task:
            return [winner.outcome, winner.outcome if winner is self.start else self.before]
        whole = objective_of(self.plan)
        return self.evaluated([(whole, winner), (whole, self.start)])

    def evaluated(self, jobs: list[tuple[Objective, "_Candidate"]]) -> list[Outcome]:
        items = [(objective, each.trial.params, math.inf) for objective, each in jobs]
        results = self.executor.map(evaluate, items)
        return [Outcome("error", reason=r.reason) if isinstance(r, Lost) else r for r in results]

    def _try_beside_start(self, leader: "_Candidate") -> None:
        """Both will be needed, and so may as well take a worker each."""
        if self.has_margins and leader is not self.start:
            jobs = [(leader.objective, leader), (self.objective, self.start)]
            leader.outcome, self.before = self.evaluated(jobs)

    @functools.cached_property
    def search_was_exact(self) -> bool:
        """Whether it ran in PyBullet, and took no short cut on the corners."""
        task = self.scenario.task
        was_compiled = self.plan.may_compile and can_compile(task)
        return not was_compiled and not self.objective.corners

    def _new_candidate(self, number: int) -> "_Candidate":
        if number == START:
            return _Candidate(self, Trial(START, self.plan.start, _UNSCORED))
        trial = self._index[number]
        if number < self.plan.first_trial:
            trial = dataclasses.replace(trial, outcome=_UNSCORED)
        return _Candidate(self, trial)


class _Candidate:
    """A trial of the search, and what a closer look at it finds."""

    def __init__(self, field: _Field, trial: Trial) -> None:
        self.trial, self._field = trial, field

    @functools.cached_property
    def judge(self) -> Judge:
        field = self._field
        corners = field.objective.corners
        return judge_of(
            field.scenario, self.trial.params, field.executor, field.plan, corners=corners
        )

    @property
    def objective(self) -> Objective:
        """With the margins of every corner."""
        if not self._field.has_margins:
            return self._field.objective
        return dataclasses.replace(self._field.objective, known=self.judge.loop_metrics())

    @functools.cached_property
    def outcome(self) -> Outcome:
        """In PyBullet."""
        if self.trial.outcome.status != "stopped" and self._field.search_was_exact:
            return self.trial.outcome
        return self._field.evaluated([(self.objective, self)])[0]

    @property
    def agrees(self) -> bool:
        ours, theirs = self.outcome.cost, self.trial.outcome.cost
        if ours is None or theirs is None:
            return ours is not None
        return math.isclose(ours, theirs, rel_tol=_AGREEMENT)

    @functools.cached_property
    def faults(self) -> int:
        """For robust gains, how many of the verdict's rules they break."""
        plan = self._field.plan
        if not plan.robust:
            return 0
        if is_arm(self._field.scenario.task):
            rules = self.judge.broken_rules() if plan.corners else set()
        else:  # a gait may be lucky with the five plants' shoves, and no margin shows that
            rules = self.judge.broken_rules(min(_FRESH_PLANTS, plan.budget // 10))
        return len(rules) + _UNSTABLE * ("unstable" in rules)

    @property
    def is_as_searched(self) -> bool:
        """Whether it is what the search took it for, so that none behind it is likely better."""
        if self.trial.outcome.score >= INFEASIBLE:
            return self.outcome.cost is not None and self.faults < _UNSTABLE
        return self.agrees and self.outcome.score < INFEASIBLE and not self.faults

    def is_surely_below(self, cost: float | None) -> bool:
        """Whether it beats any candidate of that cost, since no score is lower than its cost."""
        score = self.outcome.score
        return self.is_as_searched and score < INFEASIBLE and cost is not None and score < cost

    def merit(self, start_cost: float | None) -> tuple[bool, float]:
        """The lower the better.

        A missed requirement is scored with no regard to cost. So robust gains that miss one, and
        cost more than the start as well, come last.
        """
        score, cost = self.outcome.score, self.outcome.cost
        is_dearer = cost is not None and start_cost is not None and cost > start_cost
        is_in_vain = bool(self._field.plan.robust) and score >= INFEASIBLE and is_dearer
        return is_in_vain, score if self.agrees else score + _HANDICAP * abs(score)


def _warn_if_far_behind(winner: _Candidate, leader: _Candidate) -> None:
    cost, searched = winner.outcome.cost, leader.trial.outcome.score
    if cost is not None and leader.agrees and cost > searched + _FAR_BEHIND * abs(searched):
        warn(
            f"The search's best, trial {leader.trial.number}, cost {searched:.3g}, but broke a "
            f"limit on the verdict's further plants and poses. The result costs {cost:.3g}."
        )


def _chaos_in_words(leader: _Candidate, winner: _Candidate) -> str:
    again = "fails" if leader.outcome.cost is None else f"costs {leader.outcome.cost:.3g}"
    then = (
        f"The result is trial {winner.trial.number}, on which both agree."
        if winner.agrees
        else "They agree on no trial that is nearly as good, so expect the cost to vary that much."
    )
    return (
        f"The motion is chaotic: trial {leader.trial.number} cost {leader.trial.outcome.cost:.3g} "
        f"in compiled code, and {again} in PyBullet, though they differ only in rounding. {then}"
    )
