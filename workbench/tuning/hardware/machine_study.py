"""A hardware run that is open for writing: which trial comes next, and whether it has begun."""

import contextlib
import dataclasses
import functools
import itertools
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.errors import WorkbenchError, warn
from workbench.runs.log import TrialLog
from workbench.runs.run import Run
from workbench.runs.standings import Entry, standings, winner
from workbench.runs.storage import read_json, write_json, writing
from workbench.runs.trial import Outcome, Trial
from workbench.tuning.hardware.settings import Settings
from workbench.tuning.proposer import MachineProposer, proposer_for
from workbench.tuning.study import Study, open_log

if TYPE_CHECKING:
    from workbench.tuning.hardware.model import Model

_MOST_WITHHELD = 300  # candidates in a row
_ENOUGH = 3  # costs of one set of parameters, after which the repeats turn to its rivals


@dataclass(frozen=True)
class Pending:
    """The next trial. Once it is handed out it is stored, so no upgrade can change it."""

    trial: int
    params: dict[str, float]
    repeats: int | None = None  # as for a Trial
    withheld: int = 0
    begun: bool = False  # it has been sent to the program


class MachineStudy(Study):
    """One trial at a time. It withholds dangerous candidates, and ends by repeating the best."""

    def __init__(self, run: Run, log: TrialLog) -> None:
        self.trials: list[Trial] = []
        self.settings = Settings.of(run.plan)
        self._file = run.path / "pending.json"
        self._withheld = 0  # candidates that the optimiser has passed over since the last trial
        unlimited = dataclasses.replace(run.plan, budget=sys.maxsize)  # only trials count
        self._proposer: MachineProposer
        super().__init__(run, log, proposer_for(unlimited))
        self._pending = self._stored()

    @property
    def best(self) -> Trial | None:
        best = winner(self.trials)
        return best.typical if best else None

    @property
    def must_ask(self) -> bool:
        """Whether the user may hold other parameters for the next trial than it has now."""
        restart = self.run.plan.restart
        return bool(
            restart and restart.must_ask and restart.trial == self.count and not self._pending
        )

    def is_over(self) -> bool:
        return self.count >= self.run.plan.budget or self.on_target()

    def on_target(self) -> bool:
        """A cost that meets the target must do so again, in a run that has repeats."""
        if not super().on_target():
            return False
        best = winner(self.trials)
        assert best
        return not self._repeats or (best.confirmed and not best.suspect)

    def pending(self) -> list[dict[str, float]]:
        return [] if self.is_over() else [self._next().params]

    def hand_out(self, begun: bool = False) -> Pending | None:
        """The next trial, which is on the disk when this returns; None if the run is over."""
        if self.is_over():
            return None
        self._store(dataclasses.replace(self._next(), begun=begun))
        return self._pending

    def record(self, params: dict[str, float], outcome: Outcome) -> None:
        pending = self._next()
        self._add(Trial(self.count, params, outcome, pending.repeats, pending.withheld))
        self._pending = None
        with writing(self.run.path):
            self._log.sync()
            self._file.unlink(missing_ok=True)

    def abort_begun(self) -> None:
        """Log a trial that was begun and has no outcome, so that it is not sent again."""
        if not (self._pending and self._pending.begun and self._pending.trial == self.count):
            return
        self.record(self._pending.params, Outcome("aborted", reason="it was stopped while it ran"))
        warn(
            f"Trial {self.count - 1} was stopped while it ran, and is logged as aborted. Its "
            "parameters are not sent again, unless the next trial is made by `resume --retry`."
        )

    def retry(self) -> None:
        if not self.trials or self.trials[-1].outcome.status == "finished":
            raise WorkbenchError("--retry needs a last trial that gave no cost, and there is none.")
        if self.count >= self.run.plan.budget:
            with writing(self.run.path):
                self.run.replan(budget=self.count + 1)
        self._store(self._repeat_of(self.trials[-1]))

    @property
    def _repeats(self) -> int:
        return self.settings.repeats_in(self.run.plan.budget)

    @functools.cached_property
    def _model(self) -> "Model":
        from workbench.tuning.hardware.model import Model  # the simulator is slow to import

        return Model.of_hardware_run(self.run, wary=self.settings.stability_check)

    def _next(self) -> Pending:
        if not self._pending:
            leader = self._leader_to_repeat()
            self._pending = self._repeat_of(leader.trials[0]) if leader else self._candidate()
        return self._pending

    def _leader_to_repeat(self) -> Entry | None:
        """The best that still needs measuring; never one whose last trial gave no cost."""
        plan = self.run.plan
        latest = {_key(trial): trial.outcome.status for trial in self.trials}
        sound = [e for e in standings(self.trials) if latest[_key(e.typical)] == "finished"]
        leader = min(sound, key=lambda entry: len(entry.finished) >= _ENOUGH, default=None)
        if not leader or not self._repeats:
            return None
        claims_target = plan.target is not None and leader.typical.outcome.score <= plan.target
        return leader if claims_target or plan.budget - self.count <= self._repeats else None

    def _repeat_of(self, trial: Trial) -> Pending:
        first = trial.number if trial.repeats is None else trial.repeats
        return Pending(self.count, trial.params, repeats=first)

    def _candidate(self) -> Pending:
        """The optimiser's first choice that may be sent."""
        choices = self._proposer.alternatives(self._model.costs if self.settings.prior else None)
        objection = None
        for withheld, values in enumerate(itertools.islice(choices, _MOST_WITHHELD)):
            params = self._params(values.tolist())
            if not (objection := self._objection(params)):
                self._withheld = withheld
                return Pending(self.count, params, withheld=withheld)
        raise WorkbenchError(
            f"Stopped, since none of {_MOST_WITHHELD} candidates in a row could be sent to the "
            f"machine. The last: {objection}."
        )

    def _objection(self, params: dict[str, float]) -> str | None:
        for trial in self.trials:
            if trial.outcome.cost is None and trial.params == params:  # it may come back to one
                return f"it gave no cost in trial {trial.number}"
        return self._model.objection(params) if self.settings.stability_check else None

    def _catch_up(self, trial: Trial) -> None:
        """Have the optimiser pass over what was withheld before `trial`, if it has yet to."""
        while trial.number >= self._first and self._withheld < min(trial.withheld, _MOST_WITHHELD):
            self._proposer.withhold()
            self._withheld += 1

    def _has_result(self) -> bool:
        return False  # the machine's own measurements decide, after every trial

    def _logged(self) -> Iterator[Trial]:
        self.run.whole_index()
        return self.run.trials()

    def _follows(self, trial: Trial) -> bool:
        if trial.repeats is not None:
            return trial.params == self.trials[trial.repeats].params
        self._catch_up(trial)
        return super()._follows(trial)

    def _learn(self, trial: Trial) -> None:
        if trial.repeats is None and trial.number >= self._first:
            self._catch_up(trial)
            self._proposer.tell(self._values(trial), trial.outcome)
        elif trial.number >= self._first:
            self._proposer.tell_again(self._values(trial), trial.outcome.score)
        self.trials.append(trial)
        self.count, self._withheld = len(self.trials), 0

    def _store(self, pending: Pending) -> None:
        self._pending = pending
        with writing(self.run.path):
            write_json(self._file, dataclasses.asdict(pending), durable=True)

    def _stored(self) -> Pending | None:
        if not self._file.exists():
            return None
        try:
            pending = Pending(**read_json(self._file, "pending trial"))
        except TypeError:
            raise WorkbenchError(
                f"{self._file} is damaged. Deleting it lets trial {self.count} be sent, even if it "
                "was begun before."
            ) from None
        return pending if pending.trial == self.count else None  # else it is in the log already


def _key(trial: Trial) -> tuple[float, ...]:
    return tuple(trial.params.values())


@contextlib.contextmanager
def open_machine_study(run: Run, budget: int | None = None) -> Iterator[MachineStudy]:
    """As `open_study`, for a hardware run."""
    if run.plan.scenario:
        raise WorkbenchError(
            f"{run.path} is a simulated run. `workbench hardware {run.path}` starts one for the "
            "real machine from its result."
        )
    with open_log(run, budget) as log:
        yield MachineStudy(run, log)
