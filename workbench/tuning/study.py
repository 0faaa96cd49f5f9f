"""A run that is open for writing: its optimiser, restored from the log."""

import contextlib
from collections.abc import Iterator

from workbench.errors import WorkbenchError
from workbench.runs.log import TrialLog
from workbench.runs.result import Result, read_result, write_result
from workbench.runs.run import Run
from workbench.runs.storage import locked, writing
from workbench.runs.trial import Outcome, Trial
from workbench.tuning.proposer import Proposer, proposer_for
from workbench.tuning.renewal import renew


class Study:
    """Use `open_study`. Ask for `pending` trials, and `record` their outcomes in that order."""

    def __init__(self, run: Run, log: TrialLog, proposer: Proposer) -> None:
        self.run, self._log = run, log
        self.count = 0
        self._first = run.plan.first_trial
        self._best: Trial | None = None
        self._proposer = proposer
        self._names = [parameter.name for parameter in run.plan.parameters]
        self._saves_leader = not self._has_result()
        with writing(run.path):
            self._replay()

    @property
    def best(self) -> Trial | None:
        return self._best

    @property
    def cutoff(self) -> float:
        """A cost above this cannot matter to the pending trials."""
        return self._proposer.cutoff

    @property
    def note(self) -> str:
        """For the user, once another optimiser has taken over."""
        return self._proposer.note

    def pending(self) -> list[dict[str, float]]:
        """The parameters of the next trials, from trial `count` on. Empty when the run is over."""
        if self.on_target() or self.count >= self.run.plan.budget:
            return []
        return [self._params(row) for row in self._proposer.upcoming().tolist()]

    def on_target(self) -> bool:
        target = self.run.plan.target
        return self.best is not None and target is not None and self.best.outcome.score <= target

    def record(self, params: dict[str, float], outcome: Outcome) -> None:
        """Log the first pending trial, and only then use it."""
        self._add(Trial(self.count, params, outcome))

    def _add(self, trial: Trial) -> None:
        best = self.best
        with writing(self.run.path):
            self.run.index.note(trial, self._log.append(trial))
            self._learn(trial)
            if self.best is not best:
                self._save_best()

    def _params(self, values: list[float]) -> dict[str, float]:
        return dict(zip(self._names, values, strict=True)) | self.run.plan.fixed

    def _values(self, trial: Trial) -> list[float]:
        return [trial.params[name] for name in self._names]

    def _learn(self, trial: Trial) -> None:
        self.count += 1
        if trial.number < self._first:
            return
        self._proposer.tell(self._values(trial), trial.outcome)
        finished = trial.outcome.status == "finished"
        if finished and (not self.best or trial.outcome.score < self.best.outcome.score):
            self._best = trial

    def _follows(self, trial: Trial) -> bool:
        """Whether a logged trial can be the next one."""
        return trial.number < self._first or self._proposer.accepts(self._values(trial))

    def _has_result(self) -> bool:
        """Whether best.json is to stay as it is until another result has been confirmed."""
        result = read_result(self.run.path)
        return result is not None and (result.confirmed or self.run.plan.restart is not None)

    def _logged(self) -> Iterator[Trial]:
        """The trials to learn from. A renewal has read those that it has left behind."""
        self.count = len(self.run.index)
        return self.run.index.unread()

    def _replay(self) -> None:
        for trial in self._logged():
            try:
                follows = self._follows(trial)
            except (LookupError, TypeError, ValueError):
                follows = False
            if not follows:
                raise WorkbenchError(
                    f"{self.run.path / 'trials.jsonl'}, line {self.count + 1}, is not the trial "
                    "that the optimiser asks for there. Either the run was edited, or the "
                    "libraries differ from the versions in its run.json."
                )
            self._learn(trial)
        self._save_best()  # a kill may have come between the log and this file

    def _save_best(self) -> None:
        if self.best and self._saves_leader:
            write_result(self.run.path, self.run.plan.scenario, Result(self.best))


@contextlib.contextmanager
def open_study(run: Run, budget: int | None = None) -> Iterator[Study]:
    """Lock `run` and bring its optimiser up to date. A `budget` replaces the run's total."""
    with open_log(run, budget) as log:
        yield Study(run, log, _proposer_of(run))


def _proposer_of(run: Run) -> Proposer:
    if run.plan.optimizer == "sqp" and run.plan.scenario:
        from workbench.tuning.sqp.proposer import SqpProposer  # the simulator is slow to import

        return SqpProposer(run.plan, run.scenario().task.for_search)
    return proposer_for(run.plan)


@contextlib.contextmanager
def open_log(run: Run, budget: int | None) -> Iterator[TrialLog]:
    with contextlib.ExitStack() as stack:
        with writing(run.path):
            stack.enter_context(locked(run.path))
            run.reload()  # another process may have extended it since it was opened
            log = stack.enter_context(contextlib.closing(TrialLog(run.path / "trials.jsonl")))
            if budget is not None and budget < max(1, done := run.evaluations):
                raise WorkbenchError(
                    f"The budget is a run's total, and {run.path} has {done} trials already: "
                    f"give more than {done}."
                )
            if run.is_out_of_date:
                renew(run, budget or run.plan.budget)
            if budget is not None:
                run.replan(budget=budget, target=None)
            run.keep_inputs()
        yield log
