"""Choosing a search's result: its best candidates are tried again, in full and in PyBullet."""

import dataclasses
import functools
import heapq
import math
from collections.abc import Sequence
from typing import Any

from workbench.errors import WorkbenchError, warn
from workbench.runs.run import Run
from workbench.runs.storage import read_json, trial_from, trial_record, write_json
from workbench.runs.trial import INFEASIBLE, Outcome, Trial
from workbench.tuning.check import judge_of
from workbench.tuning.objective import Objective, evaluate, objective_of
from workbench.verdict.judge import Judge
from workbench.workers.executor import Executor, Lost

START = -1  # the number of a start that the optimiser never asked for
_RANKS = (0, 1, 2, 4, 7, 12, 20, 33, 54, 88, 143, 232, 376)  # near neighbours share their faults
_AGREEMENT = 0.01  # of a cost, between the engines
_WORTH = 2.0  # a candidate on which they agree is preferred, unless it costs this many times more
_UNSTABLE = 100  # faults


class _Candidate:
    """A trial of the search, and what a closer look at it finds."""

    def __init__(self, run: Run, executor: Executor, trial: Trial) -> None:
        self.trial, self._run, self._executor = trial, run, executor
        self._objective = dataclasses.replace(objective_of(run.plan), on_excerpt=True)
        self.judge = judge_of(
            run.scenario(), trial.params, executor, run.plan, corners=self._objective.corners
        )

    @functools.cached_property
    def outcome(self) -> Outcome:
        """In PyBullet, with the margins of every corner."""
        objective, searched = self._objective, self.trial.outcome
        if searched.status == "finished" and not objective.corners and not _compiles(self._run):
            return searched
        if "growth_rate" in objective.requirements.names:
            objective = dataclasses.replace(objective, known=self.judge.loop_metrics())
        return _evaluated(self._executor, objective, [self.trial])[0]

    @property
    def agrees(self) -> bool:
        ours, theirs = self.outcome.cost, self.trial.outcome.cost
        if ours is None or theirs is None:
            return ours is not None
        return math.isclose(ours, theirs, rel_tol=_AGREEMENT)

    @functools.cached_property
    def faults(self) -> int:
        """For robust gains, how many of the verdict's rules they break on the corners."""
        if not (self._run.plan.robust and self._objective.corners):
            return 0
        rules = {fault.rule for found in self.judge.at_corners for fault in found.faults}
        return len(rules) + _UNSTABLE * ("unstable" in rules)

    @property
    def is_as_searched(self) -> bool:
        """Whether it is what the search took it for, so that none behind it is likely better."""
        if self.trial.outcome.score >= INFEASIBLE:
            return self.outcome.cost is not None and self.faults < _UNSTABLE
        return self.agrees and self.outcome.score < INFEASIBLE and not self.faults

    @property
    def rank(self) -> tuple[bool, int, float]:
        return self.outcome.cost is None, self.faults, self.outcome.score


def confirm(run: Run, executor: Executor) -> Judge | None:
    """Put the run's result in best.json. Gives its Judge, if that has begun on the verdict."""
    tried = []
    for trial in _leaders(run):
        tried.append(_Candidate(run, executor, trial))
        if tried[-1].is_as_searched:
            break
    winner = _preferred(tried)

    start, before = _start(run, executor)
    if run.plan.robust and (winner.faults or before.score < winner.outcome.score):
        winner = min(winner, _Candidate(run, executor, start), key=lambda each: each.rank)
    elif start.number != START and before.score < winner.outcome.score:
        winner = _Candidate(run, executor, start)
    if run.plan.robust and winner.outcome.score >= INFEASIBLE and before.cost is not None:
        winner = _no_dearer(run, executor, winner, start, before.cost)

    after, task = winner.outcome, run.scenario().task
    if task.for_search is not task:
        after, before = _evaluated(executor, objective_of(run.plan), [winner.trial, start])
    if after.cost is None:
        raise WorkbenchError(f"The best parameters of {run.path} fail in full: {after.reason}.")
    chaos = "" if tried[0].agrees else _chaos_in_words(tried[0], winner)
    record = read_json(run.path / "best.json", "result")
    record |= trial_record(dataclasses.replace(winner.trial, outcome=after))
    record |= {"start": trial_record(dataclasses.replace(start, outcome=before)), "chaos": chaos}
    write_json(run.path / "best.json", record)
    if chaos:
        warn(chaos)
    return winner.judge if run.plan.robust else None


def outcome_at_start(run: Run) -> Outcome:
    """How the parameters that a run started from fare. Most optimisers try them first."""
    if start := _stored(run).get("start"):
        return trial_from(start).outcome
    first = next(run.trials())
    if first.params == run.plan.start or not run.plan.scenario:
        return first.outcome
    return objective_of(run.plan).evaluate(run.scenario().task, run.plan.start)


def chaos_of(run: Run) -> str:
    """Words for it, if the engines disagreed on the search's best."""
    return _stored(run).get("chaos", "")


def _stored(run: Run) -> dict[str, Any]:
    path = run.path / "best.json"
    return read_json(path, "result") if path.exists() else {}


def _leaders(run: Run) -> list[Trial]:
    finished = (trial for trial in run.trials() if trial.outcome.status == "finished")
    ranked = heapq.nsmallest(_RANKS[-1] + 1, finished, key=lambda trial: trial.outcome.score)
    return [ranked[rank] for rank in _RANKS if rank < len(ranked)]


def _preferred(tried: Sequence[_Candidate]) -> _Candidate:
    best, last = min(tried, key=lambda each: each.rank), tried[-1]
    allowed = best.outcome.score + (_WORTH - 1) * abs(best.outcome.score)
    is_close = last.rank[:2] == best.rank[:2] and last.outcome.score <= allowed
    return last if last.agrees and not best.agrees and is_close else best


def _no_dearer(
    run: Run, executor: Executor, winner: _Candidate, start: Trial, limit: float
) -> _Candidate:
    """Missed requirements are ranked with no regard to cost. Only fewer faults justify one above
    the start's, which is `limit`."""
    if winner.outcome.cost is None or winner.outcome.cost <= limit:
        return winner
    cheaper = (t for t in run.trials() if t.outcome.cost is not None and t.outcome.cost <= limit)
    rival = _Candidate(run, executor, min(cheaper, key=lambda t: t.outcome.score, default=start))
    return rival if rival.rank[:2] <= winner.rank[:2] else winner


def _start(run: Run, executor: Executor) -> tuple[Trial, Outcome]:
    """The start as a trial, and its outcome in PyBullet."""
    trial = next(run.trials())
    if trial.params != run.plan.start:
        trial = Trial(START, run.plan.start, Outcome("stopped"))
    elif not _compiles(run):
        return trial, trial.outcome
    objective = dataclasses.replace(objective_of(run.plan), on_excerpt=True)
    return trial, _evaluated(executor, objective, [trial])[0]


def _compiles(run: Run) -> bool:
    task = run.scenario().task
    law = task.kernel_form(run.plan.start, task.setup(run.scenario().conditions))
    return run.plan.engine == "auto" and law is not None


def _evaluated(executor: Executor, objective: Objective, trials: list[Trial]) -> list[Outcome]:
    results = executor.map(evaluate, [(objective, trial.params, math.inf) for trial in trials])
    return [Outcome("error", reason=r.reason) if isinstance(r, Lost) else r for r in results]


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
